//! One algorithm's delta for a pair, with the figures that the delta lens shows.

use std::borrow::Cow;
use std::cell::Cell;
use std::sync::Arc;

use crate::base::{Coverage, Progress, Sides, Silent};
use crate::catalog::{Choice, Recipe};
use crate::delta::{Command, Delta, Halt, Source};
use crate::format::{self, Format, PatchError};
use crate::size::GivenPatch;
use crate::tui::state::{BackgroundRun, Computed, Pair};

pub(crate) struct DeltaRun {
    pub pair: Arc<Pair>,
    pub algorithm: Choice,
    pub delta: Delta,
    pub add_count: usize,
    /// The bytes of the new file that the patch carries.
    pub added: Coverage,
    /// The bytes of the old file that some copy reads.
    pub reused: Coverage,
    /// The one that suits the algorithm, and the length of the checked patch in it.
    pub format: Format,
    pub patch_size: Result<usize, PatchError>,
}

/// The two algorithms that are compared. Every other lens uses the active one.
pub(crate) struct DeltaRuns {
    pub both: [BackgroundRun<DeltaRun>; 2],
    pub active: Cell<usize>,
}

impl DeltaRuns {
    pub(crate) fn new(choice: Choice) -> DeltaRuns {
        DeltaRuns { both: [choice.clone(), choice.rival()].map(BackgroundRun::new), active: Cell::new(0) }
    }

    pub(crate) fn active(&self) -> &BackgroundRun<DeltaRun> {
        &self.both[self.active.get()]
    }
}

type Found = (Delta, Format, Result<usize, PatchError>);

impl Computed for DeltaRun {
    fn compute(pair: Arc<Pair>, algorithm: Choice, progress: &Progress) -> Result<Self, Halt> {
        let (delta, format, patch_size) = match pair.route.patch.as_ref().filter(|_| algorithm.is_given()) {
            Some(given) => read(&pair, given, progress)?,
            None => run(&pair, &algorithm, progress)?,
        };
        progress.check()?;
        let (bytes, commands) = (pair.bytes(), || delta.commands().iter());
        let is_add = |command: &Command| command.source == Source::Add;
        Ok(DeltaRun {
            added: Coverage::new(
                commands().flat_map(|c| c.exact_parts(bytes)).filter(is_add).map(|c| c.range()).collect(),
            ),
            reused: Coverage::new(commands().filter_map(|command| command.old_range()).collect()),
            add_count: commands().copied().filter(is_add).count(),
            format,
            patch_size,
            pair,
            algorithm,
            delta,
        })
    }
}

fn run(pair: &Arc<Pair>, algorithm: &Choice, progress: &Progress) -> Result<Found, Halt> {
    let (recipe, delta) = (Recipe::natural(algorithm.clone()), algorithm.run(pair.bytes(), &mut Silent(progress))?);
    let size = patch_size(pair, &recipe, &delta, progress);
    Ok((delta, recipe.format, size))
}

/// Of the patch between the stored files, also where the pair and its `delta` are about their contents.
pub(super) fn patch_size(
    pair: &Arc<Pair>,
    recipe: &Recipe,
    delta: &Delta,
    progress: &Progress,
) -> Result<usize, PatchError> {
    let find = |files: Sides<&[u8]>| match files == pair.bytes() {
        true => Ok(Cow::Borrowed(delta)),
        false => recipe.choice.run(files, &mut Silent(progress)).map(Cow::Owned),
    };
    recipe.within(pair.route.limits).make_with(pair.stored().bytes(), find, progress).map(|made| made.patch.len())
}

fn read(pair: &Pair, given: &GivenPatch, progress: &Progress) -> Result<Found, Halt> {
    match format::examine(given.has_old.then_some(pair.bytes().old), &given.bytes, pair.route.limits, progress) {
        Ok(examined) if examined.unpacked.is_empty() => Ok((examined.delta, given.format, Ok(given.bytes.len()))),
        Ok(_) => Err(Halt::Failed("is about the unpacked contents of these files; 6 shows what each costs".into())),
        Err(PatchError::Halted(halt)) => Err(halt),
        Err(error) => Err(Halt::Failed(format!("cannot be read: {error}"))),
    }
}
