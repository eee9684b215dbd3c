//! The receiver that every algorithm is written against.

use super::{Progress, Stopped};

pub(crate) trait Observer<Event> {
    /// False lets the compiler drop whatever an algorithm does only to describe itself.
    const LISTENS: bool = true;

    /// Reports one event. It is built only if the observer wants it.
    fn event(&mut self, describe: impl FnOnce() -> Event) -> Result<(), Stopped>;

    fn progress(&self) -> &Progress;
}

/// Ignores every event, which leaves the algorithm's fast path.
pub(crate) struct Silent<'a>(pub &'a Progress);

impl<Event> Observer<Event> for Silent<'_> {
    const LISTENS: bool = false;

    #[inline(always)]
    fn event(&mut self, _: impl FnOnce() -> Event) -> Result<(), Stopped> {
        Ok(())
    }

    fn progress(&self) -> &Progress {
        self.0
    }
}

/// Keeps every event, and stops the run when there are too many.
pub(crate) struct Collector<'a, Event> {
    pub events: Vec<Event>,
    most: usize,
    progress: &'a Progress,
}

impl<'a, Event> Collector<'a, Event> {
    pub(crate) fn new(most: usize, progress: &'a Progress) -> Self {
        Collector { events: Vec::new(), most, progress }
    }
}

impl<Event> Observer<Event> for Collector<'_, Event> {
    fn event(&mut self, describe: impl FnOnce() -> Event) -> Result<(), Stopped> {
        self.events.push(describe());
        if self.events.len() < self.most { Ok(()) } else { Err(Stopped) }
    }

    fn progress(&self) -> &Progress {
        self.progress
    }
}
