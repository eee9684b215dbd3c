//! The dialog that picks an algorithm.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::{Dialog, Flow, Pointer};
use crate::catalog::Algorithm;
use crate::tui::action::{Action, Hint, Scope};
use crate::tui::shared::Shared;
use crate::tui::theme::Role;
use crate::tui::widgets::menu::Menu;
use crate::tui::widgets::panel::dialog;
use crate::tui::widgets::pen::Pen;

pub(in crate::tui) struct AlgorithmPicker {
    offered: Vec<&'static Algorithm>,
    menu: Menu,
}

impl AlgorithmPicker {
    pub(in crate::tui) fn new(shared: &Shared) -> AlgorithmPicker {
        let offered: Vec<_> = shared.subject.algorithms().collect();
        let current = offered.iter().position(|algorithm| algorithm.name == shared.choice().algorithm.name);
        AlgorithmPicker { menu: Menu::new(offered.len(), current.unwrap_or(0)), offered }
    }

    fn pick(&self, shared: &mut Shared) -> Flow {
        *shared.choice_mut() = shared.choice().switched_to(self.offered[self.menu.selected]);
        Flow::Close
    }
}

impl Dialog for AlgorithmPicker {
    fn draw(&mut self, buffer: &mut Buffer, area: Rect, _: Rect, shared: &Shared) {
        let theme = &shared.theme;
        let inside = dialog(buffer, area, (64, self.offered.len() + 2), "Algorithm", theme);
        let list = Rect { height: inside.height.saturating_sub(2), ..inside };
        self.menu.draw(buffer, list, theme, |index| {
            (format!("{:22}", self.offered[index].name), self.offered[index].cost.into())
        });
        Pen::new(buffer, inside, usize::from(list.height) + 1)
            .write_fitted(self.offered[self.menu.selected].summary, theme[Role::Text]);
    }

    fn key(&mut self, key: KeyEvent, shared: &mut Shared) -> Flow {
        match (key.code, shared.action(key, Scope::Everywhere)) {
            (KeyCode::Enter, _) => return self.pick(shared),
            (_, Some(Action::Dismiss | Action::Quit | Action::PickAlgorithm)) => return Flow::Close,
            (_, Some(action)) => self.menu.act(action),
            _ => {}
        }
        Flow::Stay
    }

    fn point(&mut self, pointer: Pointer, at: Position, shared: &mut Shared) -> Flow {
        if self.menu.point(pointer, at) { self.pick(shared) } else { Flow::Stay }
    }

    fn hints(&self) -> Vec<Hint> {
        vec![Hint::key("↓/↑", "choose"), Hint::key("enter", "run"), Hint::key("esc", "cancel")]
    }
}
