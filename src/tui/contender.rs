//! An algorithm that the user has chosen, and its latest run on the pair.

use std::sync::Arc;

use super::action::Action;
use super::event::Events;
use super::pair::{Pair, PairId};
use super::task::Task;
use crate::catalog::Choice;
use crate::delta::Halt;
use crate::trace::Progress;

/// What a lens shows of one run.
pub(super) trait Computed: Sized + Send + 'static {
    fn compute(pair: Arc<Pair>, choice: Choice, progress: &Progress) -> Result<Self, Halt>;
}

pub(super) struct Contender<Output> {
    pub choice: Choice,
    task: Task<(PairId, Choice), Result<Output, Halt>>,
    /// It stays until the next run ends, so it may be of an earlier pair or choice.
    latest: Option<Result<Arc<Output>, Halt>>,
}

impl<Output: Computed> Contender<Output> {
    pub(super) fn new(choice: Choice) -> Self {
        Contender { choice, task: Task::default(), latest: None }
    }

    pub(super) fn update(&mut self, pair: &Arc<Pair>, events: &Events) {
        let (input, choice) = (pair.clone(), self.choice.clone());
        let ended = self.task.poll((pair.id(), choice.clone()), events, move |p| Ok(Output::compute(input, choice, p)));
        let is_running = self.task.progress().is_some();
        self.latest =
            ended.map(|ended| ended.map(Arc::new)).or(self.latest.take().filter(|old| old.is_ok() || !is_running));
    }

    pub(super) fn result(&self) -> Option<&Arc<Output>> {
        self.latest.as_ref()?.as_ref().ok()
    }

    /// Why there is no result.
    pub(super) fn excuse(&self) -> String {
        excuse(&self.choice, self.latest.as_ref().and_then(|latest| latest.as_ref().err()))
    }

    pub(super) fn progress(&self) -> Option<&Progress> {
        self.task.progress()
    }

    pub(super) fn pause(&mut self) {
        self.task.pause();
    }

    /// Esc cancels the run, and Enter starts a cancelled one again.
    pub(super) fn act(&mut self, action: Action) {
        match action {
            Action::Dismiss => self.cancel(),
            Action::Confirm => self.retry(),
            _ => {}
        }
    }

    pub(super) fn cancel(&mut self) {
        if self.task.cancel() {
            self.latest = Some(Err(Halt::Stopped));
        }
    }

    pub(super) fn retry(&mut self) {
        if matches!(self.latest, Some(Err(Halt::Stopped))) {
            self.task = Task::default();
        }
    }
}

/// What to show in place of a run that is still going, or that halted.
pub(super) fn excuse(choice: &Choice, halt: Option<&Halt>) -> String {
    let name = choice.algorithm.name;
    match halt {
        None => format!("Running {name}… Esc cancels."),
        Some(Halt::Stopped) => format!("{name} was cancelled. Enter runs it again, and a picks another algorithm."),
        Some(Halt::Failed(cause)) => format!("{name} {cause}."),
        Some(halt) => format!("{name} {halt}. = sets parameters, and a picks an algorithm."),
    }
}
