//! A handle shared between long work and the thread that waits for it.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};
use std::sync::{Arc, Mutex};

/// The run was told to stop before it finished.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Stopped;

#[derive(Clone, Default)]
pub(crate) struct Progress(Arc<Shared>);

#[derive(Default)]
struct Shared {
    cancelled: AtomicBool,
    is_waiting: AtomicBool,
    percent: AtomicU32,
    done: AtomicUsize,
    expected: AtomicUsize,
    bytes: AtomicUsize,
    stage: Mutex<&'static str>,
}

impl Progress {
    pub(crate) fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    pub(crate) fn check(&self) -> Result<(), Stopped> {
        if self.0.cancelled.load(Relaxed) { Err(Stopped) } else { Ok(()) }
    }

    /// Names the work that `advance` measures from here on.
    pub(crate) fn begin(&self, stage: &'static str) {
        if let Ok(mut current) = self.0.stage.lock() {
            *current = stage;
        }
        self.0.percent.store(0, Relaxed);
        self.0.done.store(0, Relaxed);
    }

    /// Within a stage, the figure shown never falls.
    pub(crate) fn advance(&self, done: usize, total: usize) -> Result<(), Stopped> {
        let percent = (done as u64 * 100).checked_div(total as u64).unwrap_or(0);
        self.0.percent.fetch_max(percent.min(100) as u32, Relaxed);
        self.check()
    }

    /// For a stage that several threads share: `more` of `total` is done.
    pub(crate) fn count(&self, more: usize, total: usize) -> Result<(), Stopped> {
        self.advance(self.0.done.fetch_add(more, Relaxed) + more, total)
    }

    /// Begins a stage whose workers do not know its whole size, and report with `step`.
    pub(crate) fn begin_steps(&self, stage: &'static str, total: usize) {
        self.begin(stage);
        self.0.expected.store(total, Relaxed);
    }

    pub(crate) fn step(&self, more: usize) -> Result<(), Stopped> {
        self.count(more, self.0.expected.load(Relaxed))
    }

    /// For work over a connection: more bytes have passed.
    pub(crate) fn count_bytes(&self, count: usize) {
        self.0.bytes.fetch_add(count, Relaxed);
    }

    /// While it is set, the stage is not what takes the time.
    pub(crate) fn set_waiting(&self, is_waiting: bool) {
        self.0.is_waiting.store(is_waiting, Relaxed);
    }

    pub(crate) fn stage(&self) -> &'static str {
        self.0.stage.lock().ok().map(|stage| *stage).filter(|stage| !stage.is_empty()).unwrap_or("working")
    }

    pub(crate) fn percent(&self) -> usize {
        self.0.percent.load(Relaxed) as usize
    }

    pub(crate) fn bytes(&self) -> usize {
        self.0.bytes.load(Relaxed)
    }

    /// The stage and how far it has come, as in `comparing lines 40%`.
    pub(crate) fn describe(&self) -> String {
        if self.0.is_waiting.load(Relaxed) {
            return "waiting for the other end".into();
        }
        format!("{} {}%", self.stage(), self.percent())
    }
}
