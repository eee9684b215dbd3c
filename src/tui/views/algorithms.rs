//! The dialog that picks an algorithm.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::{Dialog, Flow, Pointer};
use crate::catalog::ALGORITHMS;
use crate::tui::action::{Action, Hint, Scope};
use crate::tui::shared::Shared;
use crate::tui::theme::Role;
use crate::tui::widgets::menu::Menu;
use crate::tui::widgets::panel::dialog;
use crate::tui::widgets::pen::Pen;

pub(in crate::tui) struct AlgorithmPicker(Menu);

impl AlgorithmPicker {
    pub(in crate::tui) fn new(shared: &Shared) -> AlgorithmPicker {
        let current = ALGORITHMS.iter().position(|algorithm| algorithm.name == shared.choice().algorithm.name);
        AlgorithmPicker(Menu::new(ALGORITHMS.len(), current.unwrap_or(0)))
    }

    fn pick(&self, shared: &mut Shared) -> Flow {
        shared.contender_mut().choice = shared.choice().switched_to(&ALGORITHMS[self.0.selected]);
        Flow::Close
    }
}

impl Dialog for AlgorithmPicker {
    fn draw(&mut self, buffer: &mut Buffer, area: Rect, _: Rect, shared: &Shared) {
        let theme = &shared.theme;
        let inside = dialog(buffer, area, (64, ALGORITHMS.len() + 2), "Algorithm", theme);
        let list = Rect { height: inside.height.saturating_sub(2), ..inside };
        self.0.draw(buffer, list, theme, |index| {
            (format!("{:22}", ALGORITHMS[index].name), ALGORITHMS[index].cost.into())
        });
        Pen::new(buffer, inside, usize::from(list.height) + 1)
            .write_fitted(ALGORITHMS[self.0.selected].summary, theme[Role::Text]);
    }

    fn key(&mut self, key: KeyEvent, shared: &mut Shared) -> Flow {
        match (key.code, Action::for_key(key, Scope::Everywhere)) {
            (KeyCode::Enter, _) => return self.pick(shared),
            (_, Some(Action::Dismiss | Action::Quit | Action::PickAlgorithm)) => return Flow::Close,
            (_, Some(action)) => self.0.act(action),
            _ => {}
        }
        Flow::Stay
    }

    fn point(&mut self, pointer: Pointer, at: Position, shared: &mut Shared) -> Flow {
        if self.0.point(pointer, at) { self.pick(shared) } else { Flow::Stay }
    }

    fn hints(&self) -> Vec<Hint> {
        vec![Hint::key("↓/↑", "choose"), Hint::key("enter", "run"), Hint::key("esc", "cancel")]
    }
}
