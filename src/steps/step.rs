//! One event, together with what earlier events left behind.

use std::sync::Arc;

use crate::base::{Narrator, Sides};
use crate::delta::{Command, Edit, Event, Kind, Structure};
use crate::format::ajtai;

const TAIL_LENGTH: usize = 6;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Step {
    /// Its structure has moved to the field below.
    pub event: Event,
    /// The latest that any event showed.
    pub structure: Option<Arc<Structure>>,
    /// The last few commands of the delta so far.
    pub tail: Arc<[Command]>,
    /// The length of an `ajtai` patch of the commands so far, whose codewords simply add up.
    pub patch_size: usize,
    /// What this step added to `patch_size`.
    pub growth: isize,
}

impl Step {
    /// Whether the algorithm chose something here, as opposed to looking around.
    pub(crate) fn is_decision(&self) -> bool {
        self.event.kind.edit().is_some() || matches!(self.event.kind, Kind::Slide | Kind::Meet { .. })
    }

    /// Its name in traces. Scripts depend on these.
    pub(crate) fn kind_name(&self) -> &'static str {
        match &self.event.kind {
            Kind::Table { .. } => "table",
            Kind::Index(tally) | Kind::Miss(tally) if tally.positions == 1 && tally.false_footprints > 0 => {
                "false-footprint"
            }
            Kind::Index(tally) | Kind::Miss(tally) if tally.positions == 1 && tally.blocked > 0 => "blocked-footprint",
            Kind::Index(_) => "index",
            Kind::Miss(_) => "miss",
            Kind::Seed => "seed",
            Kind::Longest { .. } => "longest",
            Kind::Extend { .. } => "extend",
            Kind::Encode(_) => "encode",
            Kind::TailCorrection(_) => "tail-correction",
            Kind::GeneralCorrection(_) => "general-correction",
            Kind::NoCorrection(_) => "no-correction",
            Kind::Flush => "flush",
            Kind::Slide => "slide",
            Kind::Sorted => "sort",
            Kind::Narrow { .. } => "narrow",
            Kind::Align { .. } => "align",
            Kind::Tolerate { .. } => "tolerate",
            Kind::Abandon => "abandon",
            Kind::Correlate { .. } => "correlate",
            Kind::Graph { .. } => "graph",
            Kind::Advance { .. } => "advance",
            Kind::Meet { .. } => "meet",
            Kind::Snake => "diagonal",
            Kind::TooShort => "too-short",
            Kind::Sketch { .. } => "sketch",
            Kind::Deepen { .. } => "deepen",
            Kind::Weigh { .. } => "weigh",
            Kind::Finish(_) => "finish",
            Kind::Cycle { .. } => "break-cycle",
            Kind::Place { .. } => "order-copy",
            Kind::InPlace { .. } => "in-place",
        }
    }
}

/// Carries the patch size, the last commands and the last structure from event to event.
#[derive(Clone)]
pub(crate) struct StepBuilder {
    files: Sides<Arc<Vec<u8>>>,
    structure: Option<Arc<Structure>>,
    tail: Arc<[Command]>,
    patch_size: usize,
}

impl StepBuilder {
    pub(crate) fn new(files: Sides<Arc<Vec<u8>>>) -> StepBuilder {
        StepBuilder { files, structure: None, tail: Arc::new([]), patch_size: ajtai::EMPTY_LEN }
    }

    fn take_in(&mut self, edit: &Edit) -> isize {
        let files = self.files.map(|bytes| bytes.as_slice());
        let size =
            |commands: &[Command]| commands.iter().map(|&command| ajtai::encoded_len(command, files)).sum::<usize>();
        let growth = size(&edit.after) as isize - size(&edit.before) as isize;
        self.patch_size = self.patch_size.saturating_add_signed(growth);
        // A general correction leaves the commands after it as they were, and may not reach the tail at all.
        let end = edit.after.last().map_or(usize::MAX, Command::end);
        if self.tail.first().is_none_or(|first| first.at <= end) {
            let later = self.tail.iter().filter(|command| command.end() > end);
            let tail: Vec<Command> = edit.context.iter().chain(&edit.after).chain(later).copied().collect();
            self.tail = tail[tail.len().saturating_sub(TAIL_LENGTH)..].into();
        }
        growth
    }
}

impl Narrator for StepBuilder {
    type Event = Event;
    type Step = Step;

    fn narrate(&mut self, mut event: Event) -> Step {
        self.structure = event.structure.take().map(Arc::from).or(self.structure.take());
        let growth = event.kind.edit().map_or(0, |edit| self.take_in(edit));
        Step { event, structure: self.structure.clone(), tail: self.tail.clone(), patch_size: self.patch_size, growth }
    }
}
