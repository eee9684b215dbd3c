//! Ranks the proposals for a conflict, and says how likely each is to be what a person would commit.
//!
//! A proposal's score is the sum of the weights of its traits, and its likelihood is e^score over the sum of those of
//! all proposals and 1. That 1 stands for a result that no proposal has. `benches/fit-ranking.py` fits the weights to
//! how people settled real conflicts.

use std::sync::{Arc, LazyLock, OnceLock};

use foldhash::HashMap;
use rayon::prelude::*;

use super::proposals::{Proposal, UNSOUND, propose};
use super::surroundings::Surroundings;
use super::{Conflict, Inputs, Region};
use crate::base::{Progress, Stopped};

/// Each line has a trait and its weight.
static WEIGHTS: LazyLock<HashMap<&str, f64>> = LazyLock::new(|| {
    let weight =
        |line: &'static str| line.split_once('\t').and_then(|(name, weight)| Some((name, weight.parse().ok()?)));
    include_str!("weights.tsv").lines().filter_map(weight).collect()
});

/// Proposals are checked in the order of their ranks until this many are sound.
const MOST_SOUND: usize = 2;
/// Each check reads the whole file, so there are none if its size times its conflicts is more than this.
const MOST_CHECKED_BYTES: usize = 16 << 20;
/// Nor are there any in a file so large that a key would have to wait for them.
const LARGEST_CHECKED: usize = 1 << 20;

/// How many faults a parser finds in a whole file, such as errors of syntax and repeated keys. `None` if it cannot tell.
pub(crate) type Check = Arc<dyn Fn(&str) -> Option<usize> + Send + Sync>;

pub(crate) struct Ranker {
    check: Option<Check>,
    /// They take a pass over the whole file, and so wait until a conflict is ranked.
    surroundings: OnceLock<Surroundings>,
    /// The most that a side has. A proposal that leaves no more is sound.
    faults: OnceLock<Option<usize>>,
}

impl Ranker {
    pub(crate) fn new(inputs: &Inputs, check: Option<Check>) -> Ranker {
        let length = inputs.versions.sides[0].len();
        let is_small =
            length <= LARGEST_CHECKED && length.saturating_mul(inputs.merge.conflicts().count()) <= MOST_CHECKED_BYTES;
        Ranker { check: check.filter(|_| is_small), surroundings: OnceLock::new(), faults: OnceLock::new() }
    }

    /// For each conflict, the best first. Each is checked among the best of those before it.
    pub(crate) fn rank_all(&self, inputs: &Inputs, progress: &Progress) -> Result<Vec<Vec<Proposal>>, Stopped> {
        progress.begin("ranking proposals");
        let conflicts = Vec::from_iter(inputs.merge.conflicts());
        let scored = |conflict: &&Conflict| {
            progress.count(1, conflicts.len()).and_then(|()| self.scored(inputs, conflict, progress))
        };
        let mut all: Vec<Vec<Proposal>> = conflicts.par_iter().map(scored).collect::<Result<_, _>>()?;
        for index in 0..all.len() {
            progress.check()?;
            let (earlier, own) = all.split_at_mut(index);
            self.demote_unsound(inputs, index, &mut own[0], |other| Some(&earlier.get(other)?.first()?.text));
        }
        Ok(all)
    }

    /// `settled` gives the text of another conflict, if that is known.
    pub(crate) fn rank<'a>(
        &self,
        inputs: &Inputs,
        index: usize,
        settled: impl Fn(usize) -> Option<&'a str>,
    ) -> Vec<Proposal> {
        let scored = inputs
            .merge
            .conflicts()
            .nth(index)
            .and_then(|conflict| self.scored(inputs, conflict, &Progress::default()).ok());
        let mut proposals = scored.unwrap_or_default();
        self.demote_unsound(inputs, index, &mut proposals, settled);
        proposals
    }

    fn scored(&self, inputs: &Inputs, conflict: &Conflict, progress: &Progress) -> Result<Vec<Proposal>, Stopped> {
        let proposals =
            propose(inputs, conflict, self.surroundings.get_or_init(|| Surroundings::new(inputs)), progress)?;
        let odds =
            |proposal: &Proposal| proposal.traits.iter().filter_map(|name| WEIGHTS.get(&**name)).sum::<f64>().exp();
        let mut scored = Vec::from_iter(proposals.into_iter().map(|proposal| (odds(&proposal), proposal)));
        // A stable sort leaves the plainer of two equals first.
        scored.sort_by(|a, b| b.1.is_preferred.cmp(&a.1.is_preferred).then(b.0.total_cmp(&a.0)));
        let total = 1.0 + scored.iter().map(|scored| scored.0).sum::<f64>();
        // The weights were fitted to conflicts of two sides with a base, and say little of any other.
        let is_calibrated = conflict.base.is_some() && conflict.rivals().len() == 2;
        Ok(scored
            .into_iter()
            .map(|(odds, proposal)| Proposal { likelihood: is_calibrated.then_some(odds / total), ..proposal })
            .collect())
    }

    fn demote_unsound<'a>(
        &self,
        inputs: &Inputs,
        index: usize,
        proposals: &mut [Proposal],
        settled: impl Fn(usize) -> Option<&'a str>,
    ) {
        let Some(check) = &self.check else { return };
        let of_sides = || inputs.versions.sides.iter().try_fold(0, |most, side| Some(check(side)?.max(most)));
        let Some(allowed) = *self.faults.get_or_init(of_sides) else { return };
        let faults = |text: &str, side: usize| {
            let (mut file, mut numbers) = (String::new(), 0..);
            for region in &inputs.merge.regions {
                file += match (region, matches!(region, Region::Conflict(_)).then(|| numbers.next()).flatten()) {
                    (Region::Text(text), _) => text,
                    (_, Some(number)) if number == index => text,
                    (Region::Conflict(conflict), number) => number.and_then(&settled).unwrap_or(&conflict.sides[side]),
                };
            }
            check(&file).unwrap_or(0)
        };
        // A bracket that one conflict opens may close in a later one, so the open ones are tried as either side.
        let has_open = (0..inputs.merge.conflicts().count()).any(|other| other != index && settled(other).is_none());
        let (mut sound, mut unsound) = (0, Vec::new());
        for (at, proposal) in proposals.iter().enumerate() {
            match (0..1 + usize::from(has_open)).any(|side| faults(&proposal.text, side) <= allowed) {
                true if sound + 1 == MOST_SOUND => break,
                true => sound += 1,
                false => unsound.push(at),
            }
        }
        for at in unsound {
            proposals[at].traits.push(UNSOUND.into());
            proposals[at].likelihood = proposals[at].likelihood.map(|_| 0.0);
        }
        proposals.sort_by_key(Proposal::is_unsound);
    }
}
