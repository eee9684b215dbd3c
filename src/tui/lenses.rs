//! The lenses, and which of them is in front.

use super::action::Action;
use super::shared::Shared;
use super::views::Lens;
use super::views::delta::{CompareLens, DeltaLens};
use super::views::diff::DiffLens;
use super::views::stepper::Stepper;

/// A lens is known by the action that opens it.
pub(super) struct Tab {
    pub action: Action,
    pub name: &'static str,
    lens: Box<dyn Lens>,
}

pub(super) struct Lenses {
    pub tabs: Vec<Tab>,
    pub front: usize,
    /// Where leaving the stepper or the comparison goes back to.
    behind: usize,
}

impl Lenses {
    pub(super) fn new() -> Lenses {
        let tabs = vec![
            Tab { action: Action::DiffLens, name: "Diff", lens: Box::new(DiffLens::default()) },
            Tab { action: Action::DeltaLens, name: "Delta", lens: Box::new(DeltaLens::default()) },
            Tab { action: Action::Compare, name: "Compare", lens: Box::new(CompareLens::default()) },
            Tab { action: Action::Stepper, name: "Steps", lens: Box::new(Stepper::default()) },
        ];
        Lenses { tabs, front: 0, behind: 0 }
    }

    pub(super) fn front(&self) -> &dyn Lens {
        &*self.tabs[self.front].lens
    }

    pub(super) fn front_mut(&mut self) -> &mut dyn Lens {
        &mut *self.tabs[self.front].lens
    }

    pub(super) fn shows(&self, action: Action) -> bool {
        self.tabs[self.front].action == action
    }

    pub(super) fn open(&mut self, action: Action, shared: &mut Shared) {
        self.bring_forward(self.tabs.iter().position(|tab| tab.action == action).unwrap_or(self.front), shared);
    }

    pub(super) fn go_back(&mut self, shared: &mut Shared) {
        self.bring_forward(self.behind, shared);
    }

    pub(super) fn bring_forward(&mut self, index: usize, shared: &mut Shared) {
        let index = index % self.tabs.len();
        if index != self.front {
            self.front_mut().leave(shared);
            // Going back always leads towards the first tab, so that it cannot bounce between two.
            self.behind = if self.front < index { self.front } else { 0 };
            self.front = index;
        }
    }
}
