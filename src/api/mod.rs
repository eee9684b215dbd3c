//! The library's functions. These work on bytes in memory, and [`Applier`] on paths and readers.

mod applier;
mod error;

use std::ops::ControlFlow;
use std::sync::Arc;

pub use applier::{Applier, Monitor};
pub use error::Error;
use error::public;

use crate::base::{Limits, Progress, Sides, Stopped};
use crate::catalog::{Choice, Family, Recipe};
use crate::compare::Grain;
use crate::delta::Effort;
use crate::format::native::LATEST_VERSION;
use crate::format::{self, Format, Options};
use crate::merge::{Inputs, Method, Settings};
use crate::steps::{self, TracedStep};

/// How [`patch`] works. Start from the default and set fields, since more may be added.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PatchOptions {
    /// The default is the native one.
    pub format: Format,
    /// How much time to spend on a smaller patch.
    pub effort: Effort,
    /// The largest files, and how deep their containers are opened.
    pub limits: Limits,
    /// The latest version of the native format that the receiver can apply. `None` is this release's.
    pub format_version: Option<u8>,
}

/// Makes a patch that turns `old` into `new`, and checks it by applying it.
///
/// ```
/// let mut options = deltaview::PatchOptions::default();
/// options.format = deltaview::Format::Unified;
/// let diff = deltaview::patch(b"tea\n", b"coffee\n", &options)?;
/// assert!(diff.ends_with(b"-tea\n+coffee\n"));
/// # Ok::<(), deltaview::Error>(())
/// ```
pub fn patch(old: &[u8], new: &[u8], options: &PatchOptions) -> Result<Vec<u8>, Error> {
    let PatchOptions { format, effort, limits, format_version } = *options;
    let version = format_version.unwrap_or(LATEST_VERSION);
    if !(1..=LATEST_VERSION).contains(&version) {
        return Err(Error::BadArgument(format!("the native format has no version {version}")));
    }
    let recipe = Recipe::hybrid(format, Options { effort, limits, version, ..Options::default() });
    recipe.make(Sides { old, new }, &Progress::default()).map_err(public)
}

/// Applies a patch of any format, which may be compressed. Not every format can notice a wrong old file.
///
/// ```
/// let patch = deltaview::patch(b"tea", b"coffee", &Default::default())?;
/// assert_eq!(deltaview::apply(b"tea", &patch)?, b"coffee");
/// assert_eq!(deltaview::apply(b"coffee", &patch), Err(deltaview::Error::AlreadyPatched));
/// # Ok::<(), deltaview::Error>(())
/// ```
pub fn apply(old: &[u8], patch: &[u8]) -> Result<Vec<u8>, Error> {
    apply_within(old, patch, &Limits::default())
}

/// As [`apply`], for a patch from a stranger, which could declare a huge result.
///
/// ```
/// let (patch, mut limits) = (deltaview::patch(b"", &[0; 5000], &Default::default())?, deltaview::Limits::default());
/// limits.max_size = 1000;
/// assert!(matches!(deltaview::apply_within(b"", &patch, &limits), Err(deltaview::Error::TooLarge(_))));
/// # Ok::<(), deltaview::Error>(())
/// ```
pub fn apply_within(old: &[u8], patch: &[u8], limits: &Limits) -> Result<Vec<u8>, Error> {
    let patch = format::unwrapped(patch, *limits).map_err(public)?;
    // A download that failed is far likelier than the empty diff of two equal files.
    if patch.is_empty() {
        return Err(Error::BadPatch("the patch is empty".into()));
    }
    format::apply(old, &patch, *limits, &Progress::default()).map(|applied| applied.bytes).map_err(public)
}

/// How [`merge`] works. Start from the default and set fields, since more may be added.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MergeOptions {
    /// Changes conflict if they overlap or touch at this unit. The default is lines, as in git.
    pub granularity: Grain,
    /// Whether to keep every edit of every side, so that nothing conflicts.
    pub converge: bool,
    /// Whether to show the base between the markers.
    pub diff3: bool,
    /// The names in the markers: of the base, and then of each side.
    pub labels: Vec<String>,
}

/// The result of a [`merge`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Merged {
    /// The text in its encoding, with git's markers around each conflict.
    pub bytes: Vec<u8>,
    /// How many conflicts are marked in it.
    pub conflicts: usize,
}

/// Merges the changes that two or more sides made to a text.
///
/// ```
/// let (base, sides): (_, [&[u8]; 2]) = (b"hot tea\n", [b"iced tea\n", b"hot coffee\n"]);
/// let mut options = deltaview::MergeOptions::default();
/// assert_eq!(deltaview::merge(base, &sides, &options)?.conflicts, 1);
/// options.granularity = deltaview::Granularity::Word;
/// assert_eq!(deltaview::merge(base, &sides, &options)?.bytes, b"iced coffee\n");
/// # Ok::<(), deltaview::Error>(())
/// ```
pub fn merge(base: &[u8], sides: &[&[u8]], options: &MergeOptions) -> Result<Merged, Error> {
    if sides.len() < 2 {
        return Err(Error::BadArgument("a merge needs two or more sides".into()));
    }
    let method = if options.converge { Method::Converge } else { Method::Careful }(options.granularity);
    let usual =
        |index: usize| ["base", "ours", "theirs"].get(index).map_or(format!("side {index}"), |name| name.to_string());
    let labels = (0..=sides.len()).map(|index| options.labels.get(index).cloned().unwrap_or_else(|| usual(index)));
    let settings = Settings { method, labels: labels.collect(), shows_base: options.diff3, ..Settings::default() };
    let inputs = Inputs::new(&[&[base], sides].concat(), &settings, &Progress::default());
    let inputs = inputs.map_err(|cause| Error::Unsupported(cause.to_string()))?;
    let bytes = inputs.encode(&inputs.markers.render(&inputs.merge));
    Ok(Merged {
        bytes: bytes.map_err(|cause| Error::Unsupported(cause.to_string()))?,
        conflicts: inputs.merge.conflicts().count(),
    })
}

/// Runs a delta algorithm or a sync protocol, and shows each of its steps to `observe` until that breaks off.
///
/// `algorithm` is a name from `deltaview algorithms`, followed by any settings.
///
/// ```
/// let mut kinds = Vec::new();
/// deltaview::trace(b"a cup of tea", b"one cup of tea", "greedy seed=4", |step| {
///     kinds.push(step.kind());
///     std::ops::ControlFlow::Continue(())
/// })?;
/// assert!(kinds.contains(&"encode") && kinds.last() == Some(&"finish"));
/// # Ok::<(), deltaview::Error>(())
/// ```
pub fn trace(
    old: &[u8],
    new: &[u8],
    algorithm: &str,
    mut observe: impl FnMut(&TracedStep) -> ControlFlow<()>,
) -> Result<(), Error> {
    let choice = Choice::parse(algorithm).filter(|choice| choice.algorithm.family() != Family::Edits);
    let choice =
        choice.ok_or_else(|| Error::BadArgument(format!("{algorithm:?} is not an algorithm with its settings")))?;
    let observe = |step: &TracedStep| observe(step).continue_value().ok_or(Stopped);
    steps::trace(&choice, Sides { old, new }.map(|file| Arc::new(file.to_vec())), &Progress::default(), observe)
        .map_err(|halt| Error::Unsupported(format!("{} {halt}", choice.algorithm.name)))
}
