//! Time travel by replay. Only a window of steps is kept; any other is got by running again.

use std::ops::Range;

use super::{Observer, Progress, Stopped};

/// The narrator is saved this often, so that a replay need not build the events that it passes.
const BOOKMARK_EVERY: usize = 1024;

/// Counted from 0, and shown from 1.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct StepNumber(pub usize);

/// Turns events into steps that stand alone, by carrying along whatever earlier events left.
pub(crate) trait Narrator: Clone {
    type Event;
    type Step;

    fn narrate(&mut self, event: Self::Event) -> Self::Step;
}

type Sink<'a, N> = dyn FnMut(StepNumber, <N as Narrator>::Step, &N) -> Result<(), Stopped> + 'a;

/// The recording observer. Its sink gets each step, and the narrator as that step left it.
pub(crate) struct Recorder<'a, N: Narrator> {
    narrator: N,
    next: usize,
    first_wanted: usize,
    progress: &'a Progress,
    sink: &'a mut Sink<'a, N>,
}

impl<'a, N: Narrator> Recorder<'a, N> {
    pub(crate) fn new(narrator: N, progress: &'a Progress, sink: &'a mut Sink<'a, N>) -> Self {
        Recorder { narrator, next: 0, first_wanted: 0, progress, sink }
    }
}

impl<N: Narrator> Observer<N::Event> for Recorder<'_, N> {
    fn event(&mut self, describe: impl FnOnce() -> N::Event) -> Result<(), Stopped> {
        let number = StepNumber(self.next);
        self.next += 1;
        if number.0 < self.first_wanted {
            return Ok(());
        }
        let step = self.narrator.narrate(describe());
        (self.sink)(number, step, &self.narrator)
    }

    fn progress(&self) -> &Progress {
        self.progress
    }
}

/// Consecutive steps.
pub(crate) struct Window<Step> {
    first: usize,
    steps: Vec<Step>,
}

impl<Step> Window<Step> {
    pub(crate) fn get(&self, number: StepNumber) -> Option<&Step> {
        self.steps.get(number.0.checked_sub(self.first)?)
    }

    pub(crate) fn range(&self) -> Range<usize> {
        self.first..self.first + self.steps.len()
    }
}

pub(crate) struct Timeline<N> {
    pub step_count: usize,
    bookmarks: Vec<N>,
}

impl<N: Narrator> Timeline<N> {
    /// Runs to the end, shows every step to `inspect`, and keeps the first `capacity` of them.
    pub(crate) fn record<Outcome>(
        narrator: N,
        capacity: usize,
        progress: &Progress,
        mut inspect: impl FnMut(StepNumber, &N::Step),
        run: impl FnOnce(&mut Recorder<N>) -> Outcome,
    ) -> (Timeline<N>, Window<N::Step>, Outcome) {
        let mut timeline = Timeline { step_count: 0, bookmarks: vec![narrator.clone()] };
        let mut steps = Vec::new();
        let mut sink = |number: StepNumber, step, narrator: &N| {
            inspect(number, &step);
            steps.extend((number.0 < capacity).then_some(step));
            timeline.step_count += 1;
            if timeline.step_count.is_multiple_of(BOOKMARK_EVERY) {
                timeline.bookmarks.push(narrator.clone());
            }
            Ok(())
        };
        let outcome = run(&mut Recorder::new(narrator, progress, &mut sink));
        (timeline, Window { first: 0, steps }, outcome)
    }

    /// `run` must repeat the recorded run. It is stopped after the last wanted step.
    pub(crate) fn replay(
        &self,
        wanted: Range<usize>,
        progress: &Progress,
        run: impl FnOnce(&mut Recorder<N>),
    ) -> Result<Window<N::Step>, Stopped> {
        let bookmark = (wanted.start / BOOKMARK_EVERY).min(self.bookmarks.len() - 1);
        let mut steps = Vec::new();
        let mut sink = |number: StepNumber, step, _: &N| {
            steps.extend(wanted.contains(&number.0).then_some(step));
            if number.0 + 1 < wanted.end { Ok(()) } else { Err(Stopped) }
        };
        let mut recorder = Recorder::new(self.bookmarks[bookmark].clone(), progress, &mut sink);
        recorder.first_wanted = bookmark * BOOKMARK_EVERY;
        run(&mut recorder);
        progress.check()?;
        Ok(Window { first: wanted.start, steps })
    }
}
