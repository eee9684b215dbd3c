//! The dialog that sets parameters. The lens behind it reruns at each change.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::prelude::{Buffer, Position, Rect};

use super::sweep::{MOST_BARS, Sweep};
use super::{Dialog, Flow};
use crate::base::Progress;
use crate::tui::keys::{Action, Hint, Pointer, Scope};
use crate::tui::state::{Context, SharedChoice};
use crate::tui::theme::Role;
use crate::tui::widgets::{LineWriter, Menu, dialog, wrap};

const WIDTH: usize = 36;
const HELP_ROWS: usize = 3;

pub(crate) struct Parameters {
    choice: SharedChoice,
    menu: Menu,
    /// The number or word typed for the selected parameter.
    typed: String,
    sweep: Sweep,
}

impl Parameters {
    pub(crate) fn new(choice: SharedChoice) -> Parameters {
        let menu = Menu::new(choice.borrow().algorithm.parameters.len(), 0);
        Parameters { choice, menu, typed: String::new(), sweep: Sweep::default() }
    }
}

impl Dialog for Parameters {
    fn update(&mut self, context: &mut Context) -> Flow {
        let choice = self.choice.borrow();
        if choice.algorithm.parameters.is_empty() {
            context.tell(format!("{} has no parameters", choice.algorithm.name));
            return Flow::Close;
        }
        self.sweep.update(&choice, self.menu.selected, context);
        Flow::Stay
    }

    fn progress(&self) -> Option<Progress> {
        self.sweep.progress()
    }

    fn draw(&mut self, buffer: &mut Buffer, area: Rect, _: Rect, context: &Context) {
        let (choice, theme, selected) = (self.choice.borrow(), &context.theme, self.menu.selected);
        let parameters = choice.algorithm.parameters;
        // At the right, so that the run which it changes stays in view.
        let width = area.width.min(WIDTH as u16 + 4);
        let right = Rect { x: area.right() - width, width, ..area };
        // A low window does without the plot.
        let has_plot = Sweep::suits(&choice) && usize::from(area.height) >= MOST_BARS + HELP_ROWS + 7;
        let plot_rows = if has_plot { 1 + MOST_BARS } else { 0 };
        let inside =
            dialog(buffer, right, (WIDTH, parameters.len() + 1 + HELP_ROWS + plot_rows), choice.algorithm.name, theme);
        let list = Rect { height: inside.height.saturating_sub((1 + HELP_ROWS + plot_rows) as u16), ..inside };
        let plot = Rect { y: inside.bottom().saturating_sub(plot_rows as u16), height: plot_rows as u16, ..inside };
        self.sweep.draw(buffer, plot, &choice, selected, context);
        self.menu.draw(buffer, list, theme, |index| {
            let value = if index == selected && !self.typed.is_empty() {
                self.typed.clone()
            } else {
                choice.value(index).to_string()
            };
            let is_default = choice.value(index) == parameters[index].default;
            (
                format!("{:15}{value:11}", parameters[index].name),
                if is_default { "default".into() } else { String::new() },
            )
        });
        let (role, text) = match parameters[selected].parse(&self.typed) {
            Err(problem) if !self.typed.is_empty() => (Role::Warning, problem),
            _ => (Role::Faint, parameters[selected].help.into()),
        };
        for (row, line) in wrap(&text, inside.width.into()).iter().take(HELP_ROWS).enumerate() {
            LineWriter::new(buffer, inside, usize::from(list.height) + 1 + row).write(line, theme[role]);
        }
    }

    fn key(&mut self, key: KeyEvent, context: &mut Context) -> Flow {
        let action = context.action(key, Scope::Everywhere);
        let (choice, index) = (&mut *self.choice.borrow_mut(), self.menu.selected);
        let Some(parameter) = choice.algorithm.parameters.get(index) else { return Flow::Close };
        let mut typed = std::mem::take(&mut self.typed);
        // h, j, k and l move, unless a word has been begun.
        let spells = |letter| {
            let so_far = format!("{typed}{letter}");
            !["h", "j", "k", "l"].contains(&&*so_far) && parameter.words.iter().any(|word| word.starts_with(&so_far))
        };
        match (key.code, action) {
            (KeyCode::Char(next), _) if next.is_ascii_digit() || spells(next) => self.typed = format!("{typed}{next}"),
            (KeyCode::Backspace, _) if typed.pop().is_some() => self.typed = typed,
            (KeyCode::Backspace | KeyCode::Delete | KeyCode::Char('d'), _) => choice.set_value(index, None),
            (KeyCode::Enter, _) | (_, Some(Action::Dismiss | Action::Quit | Action::SetParameters)) => {
                return Flow::Close;
            }
            (_, Some(action @ (Action::Left | Action::Right))) => {
                choice.set_value(index, Some(parameter.neighbour(choice.value(index), action == Action::Right)));
            }
            (_, Some(action)) => self.menu.act(action),
            _ => {}
        }
        if let Ok(value) = parameter.parse(&self.typed) {
            choice.set_value(index, Some(value));
        }
        Flow::Stay
    }

    fn point(&mut self, pointer: Pointer, at: Position, _: &mut Context) -> Flow {
        self.typed.clear();
        self.menu.point(pointer, at);
        Flow::Stay
    }

    fn hints(&self) -> Vec<Hint> {
        let keys = [("↓/↑", "parameter"), ("←/→", "change"), ("0-9 a-z", "type"), ("d", "default"), ("enter", "close")];
        keys.map(|(keys, label)| Hint::key(keys, label)).into()
    }
}
