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
