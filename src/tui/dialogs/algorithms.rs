//! The dialog that picks an algorithm.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::prelude::{Buffer, Position, Rect};

use super::{Dialog, Flow};
use crate::catalog::Algorithm;
use crate::tui::keys::{Action, Hint, Pointer, Scope};
use crate::tui::state::{Context, SharedChoice};
use crate::tui::theme::Role;
use crate::tui::widgets::{LineWriter, Menu, dialog};

pub(crate) struct AlgorithmPicker {
    choice: SharedChoice,
    offered: Vec<&'static Algorithm>,
    menu: Menu,
}

impl AlgorithmPicker {
    pub(crate) fn new(choice: SharedChoice) -> AlgorithmPicker {
        let offered: Vec<_> = choice.borrow().algorithm.family().algorithms().collect();
        let current = offered.iter().position(|algorithm| algorithm.name == choice.borrow().algorithm.name);
        AlgorithmPicker { menu: Menu::new(offered.len(), current.unwrap_or(0)), offered, choice }
    }

    fn pick(&self) -> Flow {
        self.choice.replace_with(|choice| choice.switched_to(self.offered[self.menu.selected]));
        Flow::Close
    }
}

impl Dialog for AlgorithmPicker {
    fn draw(&mut self, buffer: &mut Buffer, area: Rect, _: Rect, context: &Context) {
        let theme = &context.theme;
        let inside = dialog(buffer, area, (64, self.offered.len() + 2), "Algorithm", theme);
        let list = Rect { height: inside.height.saturating_sub(2), ..inside };
        self.menu.draw(buffer, list, theme, |index| {
            (format!("{:22}", self.offered[index].name), self.offered[index].cost.into())
        });
        LineWriter::new(buffer, inside, usize::from(list.height) + 1)
            .write_fitted(self.offered[self.menu.selected].summary, theme[Role::Text]);
    }

    fn key(&mut self, key: KeyEvent, context: &mut Context) -> Flow {
        match (key.code, context.action(key, Scope::Everywhere)) {
            (KeyCode::Enter, _) => return self.pick(),
            (_, Some(Action::Dismiss | Action::Quit | Action::PickAlgorithm)) => return Flow::Close,
            (_, Some(action)) => self.menu.act(action),
            _ => {}
        }
        Flow::Stay
    }

    fn point(&mut self, pointer: Pointer, at: Position, _: &mut Context) -> Flow {
        if self.menu.point(pointer, at) { self.pick() } else { Flow::Stay }
    }

    fn hints(&self) -> Vec<Hint> {
        vec![Hint::key("↓/↑", "choose"), Hint::key("enter", "run"), Hint::key("esc", "cancel")]
    }
}
