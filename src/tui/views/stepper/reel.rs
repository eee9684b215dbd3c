//! The recording behind the stepper, and the window of its steps that is in memory.

use std::sync::Arc;

use crate::catalog::Choice;
use crate::delta::Halt;
use crate::steps::{Recording, Step};
use crate::trace::{Progress, StepNumber, Window};
use crate::tui::contender::excuse;
use crate::tui::event::Events;
use crate::tui::pair::{Pair, PairId};
use crate::tui::shared::Shared;
use crate::tui::task::Task;

/// At some 400 bytes a step, about 60 MB. The tests use few, so that they leave the window.
const WINDOW: usize = if cfg!(test) { 64 } else { 160_000 };
/// This close to an end of the window, the next one is fetched ahead.
const EDGE: usize = WINDOW / 16;

struct Loaded {
    pair: Arc<Pair>,
    recording: Arc<Recording>,
    window: Window<Step>,
}

#[derive(Default)]
pub(super) struct Reel {
    recording: Task<(PairId, Choice), Result<Loaded, Halt>>,
    replaying: Task<usize, Window<Step>>,
    /// The first step of the window being replayed.
    awaited: Option<usize>,
    /// It stays on screen until the next recording is ready.
    loaded: Option<Result<Loaded, Halt>>,
}

impl Reel {
    /// Keeps the recording in step with the pair and the choice. Returns whether a new one has arrived.
    pub(super) fn record(&mut self, shared: &Shared) -> bool {
        let Some(pair) = shared.pair.clone() else { return false };
        let choice = shared.choice().clone();
        let ended = self.recording.poll((pair.id(), choice.clone()), &shared.events, move |progress| {
            let recorded = Recording::new(choice, pair.versions.map(|version| version.bytes.clone()), WINDOW, progress);
            Ok(recorded.map(|(recording, window)| Loaded { pair, recording: Arc::new(recording), window }))
        });
        if ended.is_some() || self.recording.progress().is_some() {
            (self.replaying, self.awaited) = (Task::default(), None);
            self.loaded.take_if(|loaded| loaded.is_err());
        }
        ended.map(|ended| self.loaded = Some(ended)).is_some()
    }

    pub(super) fn load_around(&mut self, position: StepNumber, events: &Events) {
        let Some(Ok(Loaded { recording, window, .. })) = &mut self.loaded else { return };
        let count = recording.last().0 + 1;
        let needed = position.0.saturating_sub(EDGE)..count.min(position.0 + EDGE);
        let covers = |first: usize, end: usize| first <= needed.start && needed.end <= end;
        if covers(window.range().start, window.range().end) {
            (self.replaying, self.awaited) = (Task::default(), None);
            return;
        }
        let centred = position.0.saturating_sub(WINDOW / 2).min(count.saturating_sub(WINDOW));
        let first = self.awaited.filter(|&first| (first..first + WINDOW).contains(&position.0)).unwrap_or(centred);
        let recording = recording.clone();
        self.awaited = Some(first);
        if let Some(replayed) =
            self.replaying.poll(first, events, move |progress| recording.replay(first..first + WINDOW, progress))
        {
            (*window, self.replaying, self.awaited) = (replayed, Task::default(), None);
        }
    }

    /// The recording of the present pair and choice, once it is there.
    pub(super) fn current(&self) -> Option<&Arc<Recording>> {
        Some(&self.loaded()?.recording).filter(|_| self.recording.progress().is_none())
    }

    pub(super) fn shown(&self) -> Option<(&Arc<Pair>, &Recording)> {
        self.loaded().map(|loaded| (&loaded.pair, &*loaded.recording))
    }

    pub(super) fn step(&self, number: StepNumber) -> Option<&Step> {
        self.loaded()?.window.get(number)
    }

    fn loaded(&self) -> Option<&Loaded> {
        self.loaded.as_ref()?.as_ref().ok()
    }

    pub(super) fn excuse(&self, choice: &Choice) -> String {
        excuse(choice, self.loaded.as_ref().and_then(|loaded| loaded.as_ref().err()))
    }

    pub(super) fn progress(&self) -> Option<&Progress> {
        self.recording.progress().or(self.replaying.progress())
    }

    pub(super) fn pause(&mut self) {
        self.recording.pause();
        self.replaying.pause();
    }

    pub(super) fn cancel(&mut self) {
        if self.recording.cancel() || self.replaying.cancel() {
            self.loaded = Some(Err(Halt::Stopped));
        }
    }

    pub(super) fn retry(&mut self) {
        if matches!(self.loaded, Some(Err(Halt::Stopped))) {
            self.recording = Task::default();
        }
    }
}
