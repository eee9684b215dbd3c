//! Work off the UI thread. The newest request wins, and the one before it is cancelled.

use std::sync::mpsc::{self, Receiver};

use crate::base::{Progress, Stopped};
use crate::tui::terminal::event::{Event, Events};

/// `Key` is everything that the result depends on.
pub(crate) struct Task<Key, Output> {
    key: Option<Key>,
    running: Option<Running<Output>>,
}

struct Running<Output> {
    progress: Progress,
    result: Receiver<Output>,
}

impl<Output> Drop for Running<Output> {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

impl<Key, Output> Default for Task<Key, Output> {
    fn default() -> Self {
        Task { key: None, running: None }
    }
}

impl<Key: PartialEq, Output: Send + 'static> Task<Key, Output> {
    /// Starts `work` unless `key` was the last request, and gives the result once when it is ready.
    pub(crate) fn poll(
        &mut self,
        key: Key,
        events: &Events,
        work: impl FnOnce(&Progress) -> Result<Output, Stopped> + Send + 'static,
    ) -> Option<Output> {
        if self.key.as_ref() != Some(&key) {
            *self = Task::started(key, events, work);
        }
        self.finished()
    }

    pub(crate) fn started(
        key: Key,
        events: &Events,
        work: impl FnOnce(&Progress) -> Result<Output, Stopped> + Send + 'static,
    ) -> Self {
        let (sender, result) = mpsc::channel();
        let (progress, events) = (Progress::default(), events.clone());
        let running = Some(Running { progress: progress.clone(), result });
        std::thread::spawn(move || {
            if work(&progress).is_ok_and(|output| sender.send(output).is_ok()) {
                events.send(Event::Wake);
            }
        });
        Task { key: Some(key), running }
    }

    /// For a result that its owner has got in another way.
    pub(crate) fn done(key: Key) -> Self {
        Task { key: Some(key), running: None }
    }

    /// The result, once.
    pub(crate) fn finished(&mut self) -> Option<Output> {
        let output = self.running.as_ref()?.result.try_recv().ok()?;
        self.running = None;
        Some(output)
    }

    pub(crate) fn progress(&self) -> Option<Progress> {
        self.running.as_ref().map(|running| running.progress.clone())
    }

    /// Stops running work until another key is asked for. Returns whether there was any.
    pub(crate) fn cancel(&mut self) -> bool {
        self.running.take().is_some()
    }

    /// Stops running work. The next `poll` starts it again.
    pub(crate) fn pause(&mut self) {
        if self.cancel() {
            self.key = None;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_newer_request_cancels_the_older() {
        let (sender, woken) = mpsc::channel();
        let events = Events(sender);
        let (stopped_sender, stopped) = mpsc::channel();
        let mut task = Task::default();
        task.poll(1, &events, move |progress| {
            while progress.check().is_ok() {
                std::thread::yield_now();
            }
            stopped_sender.send(()).unwrap();
            Ok("older")
        });
        let early = task.poll(2, &events, |_| Ok("newer"));
        stopped.recv().unwrap();
        woken.recv().unwrap();
        assert_eq!(early.or_else(|| task.poll(2, &events, |_| Ok("again"))), Some("newer"));
    }
}
