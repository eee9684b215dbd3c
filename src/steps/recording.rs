//! A whole run that can be visited at any step.

use std::ops::Range;
use std::sync::Arc;

use super::{Step, StepBuilder, Track};
use crate::base::{Progress, Sides, StepNumber, Stopped, Timeline, Window};
use crate::catalog::Choice;
use crate::delta::{Delta, Halt};

pub(crate) struct Recording {
    pub choice: Choice,
    files: Sides<Arc<Vec<u8>>>,
    timeline: Timeline<StepBuilder>,
    pub decisions: Vec<StepNumber>,
    pub corrections: Vec<StepNumber>,
    /// The bytes that each edit gave a new command, in the order of the run.
    settlements: Vec<(Range<usize>, StepNumber)>,
}

impl Recording {
    /// Also returns the first `capacity` steps, and the run's result.
    pub(crate) fn new(
        choice: Choice,
        files: Sides<Arc<Vec<u8>>>,
        capacity: usize,
        progress: &Progress,
    ) -> Result<(Recording, Window<Step>, Delta), Halt> {
        let (mut decisions, mut corrections, mut settlements) = (Vec::new(), Vec::new(), Vec::new());
        let inspect = |number, step: &Step| {
            decisions.extend(step.is_decision().then_some(number));
            corrections.extend(step.event.kind.is_correction().then_some(number));
            settlements.extend(step.event.kind.edit().map(|edit| (edit.settled.clone(), number)));
        };
        let (timeline, window, outcome) =
            Timeline::record(StepBuilder::new(files.clone()), capacity, progress, inspect, |recorder| {
                choice.run(files.map(|bytes| bytes.as_slice()), recorder)
            });

        Ok((Recording { choice, files, timeline, decisions, corrections, settlements }, window, outcome?))
    }

    /// Every run has at least its finishing step.
    pub(crate) fn last(&self) -> StepNumber {
        StepNumber(self.timeline.step_count - 1)
    }

    pub(crate) fn track(&self) -> Track<'_> {
        Track { last: self.last(), decisions: &self.decisions, landmarks: &self.corrections, landmark: "correction" }
    }

    /// The step that gave this byte of the new file its final command.
    pub(crate) fn why(&self, offset: usize) -> StepNumber {
        self.settlements
            .iter()
            .rfind(|(bytes, _)| bytes.contains(&offset))
            .map_or(self.last(), |settlement| settlement.1)
    }

    pub(crate) fn replay(&self, steps: Range<usize>, progress: &Progress) -> Result<Window<Step>, Stopped> {
        // The run is expected to end early, when the window is full.
        self.timeline
            .replay(steps, progress, |recorder| _ = self.choice.run(self.files.map(|bytes| bytes.as_slice()), recorder))
    }
}
