//! What a lens is, and what most of them have in common.

use std::sync::Arc;
use std::time::Duration;

use ratatui::prelude::{Buffer, Position, Rect};

use super::analysis::Analyses;
use crate::base::{Progress, StepNumber, grouped};
use crate::delta::Halt;
use crate::files::Version;
use crate::size::{Measured, Method};
use crate::steps::Track;
use crate::tui::keys::{Action, Binding, Hint, Pointer, Scope};
use crate::tui::state::Context;
use crate::tui::theme::Role;

/// A line of the list of lenses.
pub(crate) struct LensEntry {
    /// For `--lens` and the configuration.
    pub name: &'static str,
    /// On its tab.
    pub title: &'static str,
    /// The action that opens it, its usual key, and its line in the help.
    pub binding: Binding,
    /// Whether it stays with the algorithms that the lens before it was about.
    pub keeps_focus: bool,
    /// A lens with algorithms of its own adds them to the analyses, which the lenses after it may use.
    pub open: fn(&mut Analyses) -> Box<dyn Lens>,
}

/// One way of looking at the pair.
pub(crate) trait Lens {
    fn scope(&self) -> Scope {
        Scope::Everywhere
    }
    /// Collects and starts background work, catches up with the shared cursor, and draws.
    fn show(&mut self, buffer: &mut Buffer, area: Rect, context: &mut Context);
    /// Another lens is taking the screen.
    fn leave(&mut self);
    fn act(&mut self, action: Action, context: &mut Context);
    fn point(&mut self, pointer: Pointer, at: Position, context: &mut Context);
    /// The phrases of the status line, the most important first.
    fn status(&self, context: &Context) -> Vec<(Role, String)>;
    fn hints(&self, context: &Context) -> Vec<Hint>;
    fn progress(&self) -> Option<Progress>;
    /// Whether keys can act now. Otherwise they wait for the work that is running.
    fn is_ready(&self) -> bool {
        self.progress().is_none()
    }
    /// For a stepper: the current step.
    fn position(&self) -> Option<StepNumber> {
        None
    }
    /// For a stepper, once the run of the present pair and choice is there.
    fn track(&self) -> Option<Track<'_>> {
        None
    }
    /// For a stepper: the current step's sentence and figures.
    fn narration(&self) -> Option<(String, String)> {
        None
    }
    /// For a stepper: why it has no run.
    fn failure(&self) -> Option<Halt> {
        None
    }
    /// The way to send the update that is selected, the version that it starts from, and what it measured.
    fn selected_method(&self) -> Option<(Method, Version, Option<Arc<Measured>>)> {
        None
    }
    /// For a lens that moves by itself.
    fn next_frame_in(&self) -> Option<Duration> {
        None
    }
}

/// The first hints of any lens: `n` and `p` mean matches during a search.
pub(crate) fn next_hints(context: &Context, otherwise: &'static str) -> Vec<Hint> {
    let next = [Action::Next, Action::Previous];
    if context.is_searching() {
        let changes = Hint::new(&[Action::NextChange, Action::PreviousChange], otherwise);
        vec![Hint::new(&next, "match"), Hint::new(&[Action::Dismiss], "end search"), changes]
    } else {
        vec![Hint::new(&next, otherwise)]
    }
}

pub(super) fn run_hints() -> [Hint; 3] {
    [
        Hint::new(&[Action::Why], "why?"),
        Hint::new(&[Action::PickAlgorithm], "algorithm"),
        Hint::new(&[Action::SetParameters], "parameters"),
    ]
}

/// In the base that the panes beside it use.
pub(super) fn offset_text(offset: usize, context: &Context) -> String {
    if context.shows_hex() { format!("{offset:#x}") } else { grouped(offset) }
}
