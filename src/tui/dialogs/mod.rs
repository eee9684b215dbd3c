//! What opens over a screen.

pub(crate) mod algorithms;
pub(crate) mod export;
pub(crate) mod exportable;
pub(crate) mod help;
pub(crate) mod parameters;
pub(crate) mod prompt;
mod sweep;

use crossterm::event::KeyEvent;
use ratatui::prelude::{Buffer, Position, Rect};

use super::keys::type_ahead::Timing;
use super::keys::{Action, Hint, Pointer};
use super::theme::Role;
use crate::base::Progress;
use crate::tui::state::Context;
use crate::tui::widgets::bars;

/// Takes all keys while it is open.
pub(crate) trait Dialog {
    /// Collects and starts background work.
    fn update(&mut self, _context: &mut Context) -> Flow {
        Flow::Stay
    }
    /// `line` is the status line, which a prompt uses instead of `area`.
    fn draw(&mut self, buffer: &mut Buffer, area: Rect, line: Rect, context: &Context);
    fn key(&mut self, key: KeyEvent, context: &mut Context) -> Flow;
    /// `action` is what the key would do without the dialog.
    fn timing(&self, action: Option<Action>) -> Timing {
        Timing::of(action.filter(|&action| action != Action::Quit), true)
    }
    fn paste(&mut self, _text: &str, _context: &mut Context) {}
    fn point(&mut self, _pointer: Pointer, _at: Position, _context: &mut Context) -> Flow {
        Flow::Stay
    }
    fn hints(&self) -> Vec<Hint>;
    fn progress(&self) -> Option<Progress> {
        None
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flow {
    Stay,
    Close,
}

/// It lies over `area` or on the status line, and takes the footer for its own keys.
pub(crate) fn draw(buffer: &mut Buffer, dialog: &mut dyn Dialog, [area, status, keys]: [Rect; 3], context: &Context) {
    dialog.draw(buffer, area, status, context);
    keys.positions().for_each(|at| buffer[at].reset());
    buffer.set_style(keys, context.theme[Role::Text]);
    bars::footer(buffer, keys, &dialog.hints(), &[], context);
}
