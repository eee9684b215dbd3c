//! Every step of Algorithm 1 on each site's log, and then of their merge.

use super::LogHistory;
use crate::base::{Collector, Progress, StepNumber};
use crate::delta::Halt;
use crate::edit_log::sort::{self, Rewrite, Rule};
use crate::edit_log::{Choice, Operation, Sites, normalize};
use crate::steps::Track;

/// Algorithm 1 is quadratic, and each step holds its operations.
const MOST_STEPS: usize = 300_000;

pub(crate) enum Move {
    Rewrite { site: usize, rewrite: Rewrite },
    Choice(Choice),
    Finish,
}

pub(crate) struct Working {
    /// Each with where in the source it happens. The last is the finish.
    pub steps: Vec<(Move, Option<usize>)>,
    /// The first step that is no rewrite.
    pub merge_start: usize,
    decisions: Vec<StepNumber>,
    cancellations: Vec<StepNumber>,
}

impl Working {
    pub(crate) fn new(history: &LogHistory, progress: &Progress) -> Result<Working, Halt> {
        progress.begin("sorting");
        let halt = |_| match progress.check() {
            Ok(()) => Halt::Failed(
                "takes over 300,000 steps on this log, since Algorithm 1 is quadratic; the lens needs none".into(),
            ),
            Err(_) => Halt::Stopped,
        };
        let (mut steps, mut entries, sites) = (Vec::new(), history.entries.iter(), &history.logs.sites);
        for (site, log) in sites.iter().enumerate() {
            let mut places: Vec<usize> =
                entries.by_ref().take(log.operations.len()).map(|entry| entry.fate.place).collect();
            let mut rewrites = Collector::new(MOST_STEPS - steps.len(), progress);
            sort::normalize(&log.operations, &mut rewrites).map_err(halt)?;
            for rewrite in rewrites.events {
                let place = follow(&mut places, &rewrite);
                steps.push((Move::Rewrite { site, rewrite }, place));
            }
        }
        let merge_start = steps.len();
        if sites.len() > 1 {
            let logs: Vec<_> = sites.iter().map(|site| normalize(&site.operations)).collect();
            let mut choices = Collector::new(MOST_STEPS, progress);
            Sites { logs: &logs, precedence: history.logs.precedence }.merge(&mut choices).map_err(halt)?;
            for choice in choices.events {
                let place = choice.source.start;
                steps.push((Move::Choice(choice), Some(place)));
            }
        }
        steps.push((Move::Finish, None));
        let those = |is_wanted: fn(Option<Rule>) -> bool| {
            let rule = |step: &Move| if let Move::Rewrite { rewrite, .. } = step { Some(rewrite.rule) } else { None };
            (0..steps.len()).filter(|&index| is_wanted(rule(&steps[index].0))).map(StepNumber).collect()
        };
        let (decisions, cancellations) = (
            those(|rule| !matches!(rule, Some(Rule::InOrder | Rule::Pass(_)))),
            those(|rule| rule == Some(Rule::Cancel)),
        );
        Ok(Working { steps, merge_start, decisions, cancellations })
    }

    pub(crate) fn track(&self) -> Track<'_> {
        Track {
            last: StepNumber(self.steps.len() - 1),
            decisions: &self.decisions,
            landmarks: &self.cancellations,
            landmark: "cancellation",
        }
    }

    /// Takes each site's log from how it stood after `from` steps to how it stands after `to`.
    pub(crate) fn wind(&self, logs: &mut [Vec<Operation>], from: usize, to: usize) {
        let mut replace = |step: usize, is_forward: bool| {
            if let Move::Rewrite { site, rewrite: Rewrite { index, before, after, .. } } = &self.steps[step].0 {
                let (old, new) = if is_forward { (before, after) } else { (after, before) };
                logs[*site].splice(*index..index + old.len(), new.iter().cloned());
            }
        };
        (from..to).for_each(|step| replace(step, true));
        (to..from).rev().for_each(|step| replace(step, false));
    }

    /// The last step about a change of the normal form.
    pub(crate) fn why(&self, history: &LogHistory, change: Option<usize>) -> StepNumber {
        let is_about = |(_, place): &(Move, Option<usize>)| {
            change.is_some() && place.and_then(|place| history.change_at(place)) == change
        };
        self.steps.iter().rposition(is_about).map_or(self.track().last, StepNumber)
    }
}

/// Keeps each operation's place in the source beside it, and returns that of the one that moves.
fn follow(places: &mut Vec<usize>, Rewrite { rule, index, before, after }: &Rewrite) -> Option<usize> {
    let touched = *index..index + before.len();
    let (first, last) = (*places[touched.clone()].first()?, places[touched.end - 1]);
    match rule {
        Rule::InsertionFirst | Rule::DeletionFirst => places.swap(*index, index + 1),
        _ => drop(places.splice(touched, after.iter().map(|_| first))),
    }
    Some(last)
}
