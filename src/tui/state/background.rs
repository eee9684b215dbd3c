//! An algorithm that the user has chosen, and its latest run on the pair.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use super::context::Context;
use super::pair::{Pair, PairId};
use super::task::Task;
use crate::base::Progress;
use crate::catalog::Choice;
use crate::delta::Halt;
use crate::tui::keys::Action;

/// What a lens shows of one run.
pub(crate) trait Computed: Sized + Send + Sync + 'static {
    fn compute(pair: Arc<Pair>, choice: Choice, progress: &Progress) -> Result<Self, Halt>;
}

/// A dialog changes it, and the run follows at its next update.
pub(crate) type SharedChoice = Rc<RefCell<Choice>>;

/// A run, whatever it computes.
pub(crate) trait Run {
    fn choice(&self) -> &SharedChoice;
    /// Starts it for a new pair or choice, and collects its result.
    fn update(&self, context: &Context);
    /// Forgets its result, so that it runs again.
    fn restart(&self);
    fn pause(&self);
    /// Esc cancels it, and Enter starts a cancelled one again.
    fn act(&self, action: Action);
    fn progress(&self) -> Option<Progress>;
    fn failure(&self) -> Option<Halt>;
    /// What to show while there is no result.
    fn placeholder(&self) -> String;
}

/// The lens that owns it lends it to the Overview and the stepper, hence the cells.
pub(crate) struct BackgroundRun<Output> {
    choice: SharedChoice,
    task: RefCell<Task<(PairId, Choice), Outcome<Output>>>,
    /// It stays until the next run ends, so it may be of an earlier pair or choice.
    latest: RefCell<Option<Outcome<Output>>>,
}

type Outcome<Output> = Result<Arc<Output>, Halt>;

impl<Output: Computed> BackgroundRun<Output> {
    pub(crate) fn new(choice: Choice) -> Self {
        BackgroundRun { choice: Rc::new(choice.into()), task: RefCell::default(), latest: RefCell::default() }
    }

    pub(crate) fn result(&self) -> Option<Arc<Output>> {
        self.latest.borrow().clone()?.ok()
    }

    /// Puts the result in place of the one that is shown. Returns whether it is a new one.
    pub(crate) fn refresh(&self, shown: &mut Option<Arc<Output>>) -> bool {
        let before = std::mem::replace(shown, self.result());
        shown.as_ref().is_some_and(|now| before.is_none_or(|before| !Arc::ptr_eq(&before, now)))
    }

    pub(crate) fn mark_cancelled(&self) {
        self.latest.replace(Some(Err(Halt::Stopped)));
    }
}

impl<Output: Computed> Run for BackgroundRun<Output> {
    fn choice(&self) -> &SharedChoice {
        &self.choice
    }

    fn update(&self, context: &Context) {
        let (Some(pair), choice) = (context.pair.clone(), self.choice.borrow().clone()) else { return };
        let key = (pair.id(), choice.clone());
        let work = move |progress: &Progress| Ok(Output::compute(pair, choice, progress).map(Arc::new));
        let ended = self.task.borrow_mut().poll(key, &context.events, work);
        let kept = self.latest.take().filter(|old| old.is_ok() || self.progress().is_none());
        self.latest.replace(ended.or(kept));
    }

    fn restart(&self) {
        _ = (self.task.take(), self.latest.take());
    }

    fn pause(&self) {
        self.task.borrow_mut().pause();
    }

    fn act(&self, action: Action) {
        let is_cancelled = matches!(*self.latest.borrow(), Some(Err(Halt::Stopped)));
        match action {
            Action::Dismiss if self.task.borrow_mut().cancel() => self.mark_cancelled(),
            Action::Confirm if is_cancelled => self.restart(),
            _ => {}
        }
    }

    fn progress(&self) -> Option<Progress> {
        self.task.borrow().progress()
    }

    fn failure(&self) -> Option<Halt> {
        self.latest.borrow().clone()?.err()
    }

    fn placeholder(&self) -> String {
        let name = self.choice.borrow().algorithm.name;
        match &*self.latest.borrow() {
            None | Some(Ok(_)) => format!("Running {name}… Esc cancels."),
            Some(Err(Halt::Stopped)) => {
                format!("{name} was cancelled. Enter runs it again, and a picks another algorithm.")
            }
            Some(Err(Halt::Failed(cause))) => format!("{name} {cause}."),
            Some(Err(halt)) => format!("{name} {halt}. = sets parameters, and a picks an algorithm."),
        }
    }
}
