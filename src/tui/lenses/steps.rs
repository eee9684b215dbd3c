//! The stepper as a lens. Each family of algorithms keeps its own place in its run.

use std::time::Duration;

use ratatui::prelude::{Buffer, Position, Rect};

use super::analysis::Analyses;
use super::lens::{Lens, LensEntry};
use crate::base::{Progress, StepNumber};
use crate::delta::Halt;
use crate::steps::Track;
use crate::tui::keys::{Action, Hint, Pointer, Scope};
use crate::tui::state::Context;
use crate::tui::stepper::Stepper;
use crate::tui::theme::Role;

pub(crate) const LENS: LensEntry = LensEntry {
    name: "steps",
    title: "Steps",
    binding: (Action::Stepper, "s", ""),
    keeps_focus: true,
    open: |analyses| {
        let steppers = analyses.all.iter().map(|analysis| Stepper::new(analysis.clone().drawings())).collect();
        Box::new(StepsLens { analyses: analyses.clone(), steppers })
    },
};

struct StepsLens {
    analyses: Analyses,
    steppers: Vec<Stepper>,
}

impl StepsLens {
    fn stepper(&self) -> &Stepper {
        &self.steppers[self.analyses.focus.get()]
    }
}

impl Lens for StepsLens {
    fn scope(&self) -> Scope {
        Scope::Stepper
    }

    fn show(&mut self, buffer: &mut Buffer, area: Rect, context: &mut Context) {
        let choice = self.analyses.focused().run().choice().borrow().clone();
        self.steppers[self.analyses.focus.get()].show(buffer, area, choice, context);
    }

    fn leave(&mut self) {
        self.steppers[self.analyses.focus.get()].pause();
    }

    fn act(&mut self, action: Action, context: &mut Context) {
        self.steppers[self.analyses.focus.get()].act(action, context);
    }

    fn point(&mut self, pointer: Pointer, at: Position, context: &mut Context) {
        self.steppers[self.analyses.focus.get()].point(pointer, at, context);
    }

    fn status(&self, context: &Context) -> Vec<(Role, String)> {
        self.stepper().status().filter(|_| !context.hides_future).unwrap_or_default()
    }

    fn hints(&self, context: &Context) -> Vec<Hint> {
        self.stepper().hints(context)
    }

    fn progress(&self) -> Option<Progress> {
        self.stepper().progress()
    }

    fn position(&self) -> Option<StepNumber> {
        Some(self.stepper().position())
    }

    fn track(&self) -> Option<Track<'_>> {
        self.stepper().track()
    }

    fn narration(&self) -> Option<(String, String)> {
        self.stepper().narration()
    }

    fn failure(&self) -> Option<Halt> {
        self.stepper().failure()
    }

    fn next_frame_in(&self) -> Option<Duration> {
        self.stepper().next_frame_in()
    }
}
