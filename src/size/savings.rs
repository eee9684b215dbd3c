//! What would make a patch smaller. Each saving is the difference between two patches that were really made.

use super::breakdown::root;
use super::causes::{BUILD_IDS, DEBUG_INFO, PACKING, Suspects, TIMESTAMPS};
use super::{Breakdown, Measured, Method, Subject};
use crate::base::{Progress, Side, Sides};
use crate::catalog::Recipe;
use crate::container::Contents;
use crate::delta::Effort;
use crate::files::tree::Archive;
use crate::format::{Format, Options, PatchError};

/// A cause is tried only if it takes one part in this many of the patch.
const SMALLEST_SHARE: usize = 50;
/// `max` is tried only on a patch that is smaller than this, since its time goes by what has changed.
const LARGEST_FOR_MAX: usize = 1 << 20;
/// A quick search tries it only on a new file of less than this, once that is unpacked.
const LARGEST_QUICK: usize = 1 << 20;

/// How much time goes into further patches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Trials {
    None,
    Quick,
    All,
}

pub(crate) struct Saving {
    /// What to do, as the start of a sentence.
    pub measure: &'static str,
    pub bytes: usize,
}

/// The largest first. Only a native patch has any.
pub(crate) fn savings(
    subject: &Subject,
    (method, measured): (&Method, &Measured),
    breakdown: &Breakdown,
    trials: Trials,
    progress: &Progress,
) -> Result<Vec<Saving>, PatchError> {
    let Some(recipe) = method.recipe().filter(|recipe| recipe.format == Format::Native && trials != Trials::None)
    else {
        return Ok(Vec::new());
    };
    let is_costly = |cause: &str| {
        let mut parts = breakdown.causes.iter().flat_map(|causes| &causes.parts);
        parts.any(|part| part.name == cause && part.bytes * SMALLEST_SHARE >= measured.bytes)
    };
    let mut savings = Vec::new();
    let mut note =
        |measure, before: usize, after: usize| savings.push(Saving { measure, bytes: before.saturating_sub(after) });
    let is_held_back = recipe.options.effort == Effort::Fast || recipe.options.version == 1;
    if is_held_back && !measured.left_packed.is_empty() {
        let usual = Method::usual().measure(subject, progress)?.bytes;
        note("Use the default effort and format version", measured.bytes, usual);
    } else if recipe.options.effort < Effort::Max
        && measured.bytes < LARGEST_FOR_MAX
        && (trials == Trials::All || breakdown.unpacked_len < LARGEST_QUICK)
    {
        let max = Recipe::hybrid(Format::Native, Options { effort: Effort::Max, ..recipe.options.clone() });
        note("Use --effort max, which is slower to apply", measured.bytes, subject.patch(&max, progress)?.patch.len());
    }
    let remedies = [
        (TIMESTAMPS, "Give the members fixed timestamps"),
        (BUILD_IDS, "Build without build ids"),
        (DEBUG_INFO, "Strip the debug information"),
    ];
    let is_packed = is_costly(PACKING) || !measured.left_packed.is_empty();
    if is_packed || remedies.iter().any(|remedy| is_costly(remedy.0)) {
        let trial = Trial::new(subject, recipe, progress)?;
        let unpacked = trial.size_without(None, progress)?;
        if is_packed && !subject.is_tree() {
            note("Ship the contents uncompressed, which makes the full download larger", measured.bytes, unpacked);
        }
        for (cause, measure) in remedies.into_iter().filter(|remedy| is_costly(remedy.0)) {
            note(measure, unpacked, trial.size_without(Some(cause), progress)?);
        }
    }
    savings.retain(|saving| saving.bytes * SMALLEST_SHARE >= measured.bytes);
    savings.sort_by_key(|saving| std::cmp::Reverse(saving.bytes));
    Ok(savings)
}

/// Both files with everything unpacked, in which the fields of one cause can be blanked.
struct Trial<'a> {
    recipe: Recipe,
    contents: Sides<Contents<'a>>,
    suspects: Sides<Suspects>,
}

impl<'a> Trial<'a> {
    fn new(subject: &'a Subject, recipe: &Recipe, progress: &Progress) -> Result<Trial<'a>, PatchError> {
        progress.begin("unpacking");
        let files = subject.compared_by(Some(recipe)).files();
        let unpack = |side: Side| Contents::new(files[side], subject.limits, progress);
        let contents = Sides { old: unpack(Side::Old)?, new: unpack(Side::New)? };
        let suspects = Sides::from_fn(|side| {
            let (levels, members) =
                (contents[side].levels(), subject.is_tree().then(|| Archive::members_of(files[side])));
            Suspects::of(&root(&levels, members.flatten().as_deref()), &levels, &|_| true)
        });
        let mut recipe = recipe.within(subject.limits);
        recipe.options.limits.max_nesting = 0;
        Ok(Trial { recipe, contents, suspects })
    }

    fn size_without(&self, cause: Option<&str>, progress: &Progress) -> Result<usize, PatchError> {
        let files = Sides::from_fn(|side| {
            let mut file = self.contents[side].innermost().to_vec();
            for (_, field) in self.suspects[side].fields.iter().filter(|field| Some(field.0) == cause) {
                file.get_mut(field.clone()).unwrap_or_default().fill(0);
            }
            file
        });
        Ok(self.recipe.make(files.map(Vec::as_slice), progress)?.len())
    }
}
