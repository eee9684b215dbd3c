//! The explorer's lenses, and which of them is in front.

use std::rc::Rc;

use crate::catalog::{Choice, Family, Recipe};
use crate::tui::keys::{Action, Scope};
use crate::tui::lenses::LENSES;
use crate::tui::lenses::analysis::Analyses;
use crate::tui::lenses::lens::Lens;

pub(super) struct Tabs {
    /// In the order of the list.
    lenses: Vec<Box<dyn Lens>>,
    pub analyses: Analyses,
    /// For each analysis, the lens that owns it.
    owners: Vec<usize>,
    pub front: usize,
    /// Where leaving the stepper or the comparison goes back to.
    behind: usize,
}

impl Tabs {
    pub(super) fn new(asked: Choice) -> Tabs {
        let analyses = Analyses { all: Vec::new(), focus: Rc::default(), asked };
        let mut tabs = Tabs { lenses: Vec::new(), analyses, owners: Vec::new(), front: 0, behind: 0 };
        for (index, entry) in LENSES.iter().enumerate() {
            tabs.lenses.push((entry.open)(&mut tabs.analyses));
            tabs.owners.resize(tabs.analyses.all.len(), index);
        }
        tabs
    }

    pub(super) fn front(&self) -> &dyn Lens {
        &*self.lenses[self.front]
    }

    pub(super) fn front_mut(&mut self) -> &mut dyn Lens {
        &mut *self.lenses[self.front]
    }

    pub(super) fn shows(&self, action: Action) -> bool {
        LENSES[self.front].binding.0 == action
    }

    /// How the patch is made whose commands are on screen, if any are.
    pub(super) fn recipe_shown(&self) -> Option<Recipe> {
        let shows_commands = self.front == self.owners[0]
            || self.shows(Action::Compare)
            || self.front().scope() == Scope::Overview
            || self.shows(Action::Stepper) && self.analyses.focus.get() == 0;
        let choice = self.analyses.all[0].run().choice().borrow().clone();
        (shows_commands && !choice.is_given()).then(|| Recipe::natural(choice))
    }

    pub(super) fn open(&mut self, action: Action) {
        self.bring_forward(LENSES.iter().position(|lens| lens.binding.0 == action).unwrap_or(self.front));
    }

    /// The lens that shows the results of these algorithms.
    pub(super) fn open_for(&mut self, family: Family) {
        let found =
            self.analyses.all.iter().position(|analysis| analysis.run().choice().borrow().algorithm.family() == family);
        self.bring_forward(found.map_or(self.front, |analysis| self.owners[analysis]));
    }

    pub(super) fn open_focused(&mut self) {
        self.bring_forward(self.owners[self.analyses.focus.get()]);
    }

    /// The Overview is passed over, since it needs the same key for its panes.
    pub(super) fn open_next(&mut self) {
        let is_overview = self.lenses.get(self.front + 1).is_some_and(|lens| lens.scope() == Scope::Overview);
        self.bring_forward(self.front + 1 + usize::from(is_overview));
    }

    pub(super) fn go_back(&mut self) {
        self.bring_forward(self.behind);
    }

    /// A lens without algorithms of its own is about the first analysis, which is that of patches.
    pub(super) fn bring_forward(&mut self, index: usize) {
        let index = index % self.lenses.len();
        if index == self.front {
            return;
        }
        self.front_mut().leave();
        // Going back always leads towards the first tab, so that it cannot bounce between two.
        (self.behind, self.front) = (if self.front < index { self.front } else { 0 }, index);
        if !LENSES[index].keeps_focus {
            self.analyses.focus.set(self.owners.iter().position(|&owner| owner == index).unwrap_or(0));
        }
    }
}
