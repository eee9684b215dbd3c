//! The lenses, and which of them is in front.

use super::LensName;
use super::action::Action;
use super::shared::Shared;
use super::views::Lens;
use super::views::delta::{CompareLens, DeltaLens};
use super::views::diff::DiffLens;
use super::views::edits::{EditStepper, EditsLens};
use super::views::overview::Overview;
use super::views::size::SizeLens;
use super::views::stepper::Stepper;
use super::views::sync::{SyncLens, SyncStepper};
use crate::catalog::Family;

/// A lens is known by the action that opens it.
pub(super) struct Tab {
    pub action: Action,
    pub name: &'static str,
    /// The algorithms that `a`, `=`, `s` and `w` are about. The Overview and the stepper keep the last ones.
    subject: Option<Family>,
    lens: Box<dyn Lens>,
}

pub(super) struct Lenses {
    pub tabs: Vec<Tab>,
    pub front: usize,
    /// Where leaving the stepper or the comparison goes back to.
    behind: usize,
    /// The last tab holds the stepper of this family, and these are the others.
    stepped: Family,
    spare_steppers: Vec<(Family, Box<dyn Lens>)>,
}

impl Lenses {
    pub(super) fn new() -> Lenses {
        let delta = Some(Family::Delta);
        let tabs = vec![
            Tab { action: Action::DiffLens, name: "Diff", subject: delta, lens: Box::new(DiffLens::default()) },
            Tab { action: Action::DeltaLens, name: "Delta", subject: delta, lens: Box::new(DeltaLens::default()) },
            Tab {
                action: Action::IndelsLens,
                name: "Indels",
                subject: Some(Family::Indels),
                lens: Box::new(SyncLens::default()),
            },
            Tab {
                action: Action::ChunksLens,
                name: "Chunks",
                subject: Some(Family::Chunks),
                lens: Box::new(SyncLens::default()),
            },
            Tab {
                action: Action::EditsLens,
                name: "Edits",
                subject: Some(Family::Edits),
                lens: Box::new(EditsLens::default()),
            },
            Tab { action: Action::SizeLens, name: "Size", subject: delta, lens: Box::new(SizeLens::default()) },
            Tab { action: Action::Overview, name: "Overview", subject: None, lens: Box::new(Overview::default()) },
            Tab { action: Action::Compare, name: "Compare", subject: delta, lens: Box::new(CompareLens::default()) },
            Tab { action: Action::Stepper, name: "Steps", subject: None, lens: Box::new(Stepper::default()) },
        ];
        let spare_steppers: Vec<(Family, Box<dyn Lens>)> = vec![
            (Family::Indels, Box::new(SyncStepper::default())),
            (Family::Chunks, Box::new(SyncStepper::default())),
            (Family::Edits, Box::new(EditStepper::new())),
        ];
        Lenses { tabs, front: 0, behind: 0, stepped: Family::Delta, spare_steppers }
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

    /// The lens that shows the results of these algorithms.
    pub(super) fn open_for(&mut self, family: Family, shared: &mut Shared) {
        let action = match family {
            Family::Delta => Action::DeltaLens,
            Family::Indels => Action::IndelsLens,
            Family::Chunks => Action::ChunksLens,
            Family::Edits => Action::EditsLens,
        };
        self.open(action, shared);
    }

    pub(super) fn open_named(&mut self, name: LensName, shared: &mut Shared) {
        let action = match name {
            LensName::Overview => Action::Overview,
            LensName::Diff => Action::DiffLens,
            LensName::Delta => Action::DeltaLens,
            LensName::Indels => Action::IndelsLens,
            LensName::Chunks => Action::ChunksLens,
            LensName::Edits => Action::EditsLens,
            LensName::Size => Action::SizeLens,
            LensName::Compare => Action::Compare,
            LensName::Steps => Action::Stepper,
        };
        self.open(action, shared);
    }

    /// The Overview is passed over, since it needs the same key for its panes.
    pub(super) fn open_next(&mut self, shared: &mut Shared) {
        let is_overview = self.tabs.get(self.front + 1).is_some_and(|tab| tab.action == Action::Overview);
        self.bring_forward(self.front + 1 + usize::from(is_overview), shared);
    }

    pub(super) fn go_back(&mut self, shared: &mut Shared) {
        self.bring_forward(self.behind, shared);
    }

    pub(super) fn bring_forward(&mut self, index: usize, shared: &mut Shared) {
        let index = index % self.tabs.len();
        if index == self.front {
            return;
        }
        self.front_mut().leave(shared);
        // Going back always leads towards the first tab, so that it cannot bounce between two.
        self.behind = if self.front < index { self.front } else { 0 };
        self.front = index;
        shared.subject = self.tabs[index].subject.unwrap_or(shared.subject);
        let spare = self.spare_steppers.iter_mut().find(|spare| spare.0 == shared.subject);
        if let Some(((family, stepper), tab)) = spare.zip(self.tabs.last_mut()) {
            std::mem::swap(family, &mut self.stepped);
            std::mem::swap(stepper, &mut tab.lens);
        }
    }
}
