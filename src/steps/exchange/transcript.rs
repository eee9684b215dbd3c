//! Every event of one sync.

use super::bound::Bound;
use super::outcome::{Fate, Outcome};
use super::tree::{Mark, Tree};
use crate::base::memory::with_huge_pages;
use crate::base::{Collector, Progress, Side, Sides, StepNumber};
use crate::catalog::{Choice, Family};
use crate::delta::Halt;
use crate::steps::Track;
use crate::sync::{Cost, Event, Fault, Kind, run_locally};

/// About 100 bytes each. All are kept, because the lenses draw the whole tree of pieces or chunks.
const MOST_STEPS: usize = 4_000_000;

pub(crate) struct Transcript {
    pub choice: Choice,
    pub steps: Vec<Event>,
    pub cost: Cost,
    /// The step of each message, who sent it, and the cost up to and with it.
    pub messages: Vec<(StepNumber, Side, Cost)>,
    pub outcome: Outcome,
    pub tree: Tree,
    pub bound: Bound,
    decisions: Vec<StepNumber>,
    /// The sender's messages.
    rounds: Vec<StepNumber>,
}

fn is_decision(kind: &Kind) -> bool {
    !matches!(
        kind,
        Kind::Message { .. } | Kind::Cut(_) | Kind::Shingle { .. } | Kind::Backtracked { .. } | Kind::Placed
    )
}

impl Transcript {
    pub(crate) fn new(choice: Choice, files: Sides<&[u8]>, progress: &Progress) -> Result<Transcript, Halt> {
        let protocol = choice.protocol().ok_or_else(|| Halt::Failed("is not a sync protocol".into()))?;
        let mut collector = Collector::new(MOST_STEPS, progress);
        collector.events = with_huge_pages(Vec::with_capacity(MOST_STEPS.min(files.new.len() / 16)));
        let cost = run_locally(protocol, files, &mut collector).map_err(|fault| match fault {
            Fault::Stopped if progress.check().is_err() => Halt::Stopped,
            Fault::Stopped => {
                Halt::OverLimit("takes over four million steps here; larger chunks or pieces take fewer".into())
            }
            fault => fault.into(),
        })?;
        progress.begin("indexing steps");
        let steps = collector.events;
        let numbered = || steps.iter().enumerate().map(|(index, step)| (StepNumber(index), step));
        let message = |(number, step): (StepNumber, &Event)| match &step.kind {
            Kind::Message { from, cost, .. } => Some((number, *from, **cost)),
            _ => None,
        };
        let messages: Vec<_> = numbered().filter_map(message).collect();
        let (outcome, (tree, bound)) = rayon::join(
            || Outcome::new(&steps, files),
            || (Tree::new(&steps, choice.algorithm.family()), Bound::new(&steps, files.new)),
        );
        Ok(Transcript {
            decisions: numbered().filter(|(_, step)| is_decision(&step.kind)).map(|(number, _)| number).collect(),
            rounds: messages.iter().filter(|message| message.1 == Side::New).map(|message| message.0).collect(),
            outcome,
            tree,
            bound,
            choice,
            steps,
            cost,
            messages,
        })
    }

    pub(crate) fn family(&self) -> Family {
        self.choice.algorithm.family()
    }

    /// Every run has at least its messages.
    pub(crate) fn track(&self) -> Track<'_> {
        Track {
            last: StepNumber(self.steps.len() - 1),
            decisions: &self.decisions,
            landmarks: &self.rounds,
            landmark: "round",
        }
    }

    pub(crate) fn messages_until(&self, step: StepNumber) -> &[(StepNumber, Side, Cost)] {
        &self.messages[..self.messages.partition_point(|message| message.0 <= step)]
    }

    /// How a node of the tree stands at a step. A chunk that was only ever cut gets its verdict from the result.
    pub(crate) fn mark(&self, side: Side, level: usize, index: usize, until: StepNumber) -> Option<(Mark, &Event)> {
        let event = &self.steps[self.tree.latest(side, level, index, until)?.0];
        Some(match Mark::of(event) {
            Mark::Cut if until >= self.outcome.assembled_at => {
                let is_missing = self.outcome.extent(side, Fate::Missing).within(event.bytes(side)?) > 0;
                (if is_missing { Mark::Differs } else { Mark::Same }, event)
            }
            mark => (mark, event),
        })
    }

    /// The last decision about a byte of the new file, or with `old` about what was removed there.
    pub(crate) fn why(&self, new: usize, old: Option<usize>) -> StepNumber {
        let last_about = |is_wanted: fn(&Kind) -> bool| {
            let is_about =
                |step: &Event| is_wanted(&step.kind) && step.bytes(Side::New).is_some_and(|bytes| bytes.contains(&new));
            self.steps.iter().rposition(is_about).map(StepNumber)
        };
        let of_part = || self.outcome.index_at(new, old).map(|index| self.outcome.parts[index].step);
        let decided = || match self.family() {
            Family::Chunks => last_about(|kind| is_decision(kind) && !matches!(kind, Kind::Compressed { .. })),
            _ => None,
        };
        last_about(|kind| matches!(kind, Kind::Repaired { .. }))
            .or_else(decided)
            .or_else(of_part)
            .unwrap_or(self.track().last)
    }
}
