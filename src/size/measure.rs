//! One way of bringing the old file up to date, and what it really takes.

use std::io::Write;
use std::sync::Arc;
use std::time::Instant;

use super::Subject;
use crate::base::{Progress, Sides, Silent};
use crate::catalog::{self, Choice, Recipe};
use crate::delta::{Effort, Halt};
use crate::format::{self, Format, LeftPacked, Options, PatchError, native};
use crate::sync::{Cost, run_locally};

/// What `zstd -9` would make of the new file is the size to beat.
const ALONE_LEVEL: i32 = 9;

/// A patch that was made elsewhere.
#[derive(Debug, PartialEq)]
pub(crate) struct GivenPatch {
    pub bytes: Vec<u8>,
    pub format: Format,
    /// Otherwise a stand-in takes the old file's place.
    pub has_old: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Method {
    Patch(Box<Recipe>),
    Sync(Choice),
    /// The new file, compressed without the old.
    Alone,
    Given(Arc<GivenPatch>),
}

#[derive(Default)]
pub(crate) struct Measured {
    pub bytes: usize,
    pub seconds: f64,
    pub patch: Option<Arc<Vec<u8>>>,
    pub left_packed: Vec<LeftPacked>,
    pub exchange: Option<Cost>,
    /// For directories that are patched file by file.
    pub by_file: Vec<(String, usize)>,
}

/// What the receiver spends, apart from reading and writing.
#[derive(Clone, Copy)]
pub(crate) struct Applying {
    pub seconds: f64,
    /// It is worked out from the patch, and not measured.
    pub memory: usize,
}

impl From<Recipe> for Method {
    fn from(recipe: Recipe) -> Method {
        Method::Patch(recipe.into())
    }
}

impl Method {
    /// What `deltaview patch` writes without flags.
    pub(crate) fn usual() -> Method {
        Recipe::hybrid(Format::default(), Options::default()).into()
    }

    /// As its lens measures it.
    pub(crate) fn natural(choice: Choice) -> Method {
        if choice.protocol().is_some() { Method::Sync(choice) } else { Recipe::natural(choice).into() }
    }

    /// The default patch comes first. `everything` adds the slow and the unpromising.
    pub(crate) fn table(is_text: bool, everything: bool) -> Vec<Method> {
        let hybrid =
            |format, effort, lzma| Recipe::hybrid(format, Options { effort, lzma, ..Options::default() }).into();
        let usual = |format| hybrid(format, Effort::Balanced, false);
        let quick = |format| hybrid(format, if everything { Effort::Balanced } else { Effort::Fast }, false);
        let by = |choice, format| Recipe::new(choice, format, Options::default()).into();
        let mut methods: Vec<Method> =
            vec![usual(Format::Native), hybrid(Format::Native, Effort::Fast, false), Method::Alone];
        methods.splice(1..1, everything.then(|| hybrid(Format::Native, Effort::Max, false)));
        methods.extend([
            usual(Format::Bsdiff),
            usual(Format::Vcdiff),
            usual(Format::Zstd),
            quick(Format::Git),
            quick(Format::Rdiff),
        ]);
        methods.extend(is_text.then(|| usual(Format::Unified)));
        methods.push(by(catalog::Family::Delta.usual(), Format::Ajtai));
        if everything {
            methods.push(hybrid(Format::Vcdiff, Effort::Balanced, true));
            let others = catalog::ALGORITHMS.iter().filter(|algorithm| algorithm.name != catalog::HYBRID);
            methods.extend(others.map(|algorithm| by(Choice::new(algorithm), Format::Vcdiff)));
        }
        let protocols =
            catalog::PROTOCOLS.iter().filter(|protocol| everything || ["auto", "rsync"].contains(&protocol.name));
        methods.extend(protocols.map(|protocol| Method::Sync(Choice::new(protocol))));
        methods
    }

    /// Scripts depend on these two names.
    pub(crate) fn algorithm(&self) -> &'static str {
        match self {
            Method::Patch(recipe) => recipe.algorithm_name(),
            Method::Sync(choice) => choice.algorithm.name,
            Method::Alone => "new-file-alone",
            Method::Given(_) => catalog::GIVEN.name,
        }
    }

    pub(crate) fn format(&self) -> &'static str {
        match self {
            Method::Patch(recipe) => recipe.format.name(),
            Method::Sync(_) => "sync",
            Method::Alone => Format::Zstd.name(),
            Method::Given(given) => given.format.name(),
        }
    }

    /// The format with whatever else sets this row apart, as in `native max`.
    pub(crate) fn form(&self) -> String {
        let variant = if let Method::Patch(recipe) = self { recipe.variant() } else { String::new() };
        format!("{} {variant}", self.format()).trim_end().into()
    }

    pub(super) fn recipe(&self) -> Option<&Recipe> {
        if let Method::Patch(recipe) = self { Some(recipe) } else { None }
    }

    /// `None` for a method that makes no single patch.
    /// It applies the patch itself, since the run that finds the costs is slower than a receiver's.
    pub(super) fn applying(
        &self,
        subject: &Subject,
        measured: &Measured,
        progress: &Progress,
    ) -> Result<Option<Applying>, PatchError> {
        let Some((recipe, patch)) = self.recipe().zip(measured.patch.as_deref()).filter(|it| !it.1.is_empty()) else {
            return Ok(None);
        };
        let (files, start) = (subject.compared_by(Some(recipe)).files(), Instant::now());
        format::apply_in_parts(files.old, patch, &mut |_| Ok(()), subject.limits, progress)?;
        let seconds = start.elapsed().as_secs_f64();
        let memory = match recipe.format {
            Format::Native => native::memory_to_apply(patch, subject.limits)?,
            _ => files.old.len() + patch.len() + files.new.len(),
        };
        Ok(Some(Applying { seconds, memory }))
    }

    pub(crate) fn measure(&self, subject: &Subject, progress: &Progress) -> Result<Measured, PatchError> {
        let start = Instant::now();
        let mut measured = Measured::default();
        match self {
            Method::Patch(recipe) if subject.is_tree() && recipe.format != Format::Native => {
                let size = |files: Sides<&[u8]>, header, progress: &Progress| {
                    recipe.within(subject.limits).headed(header).make(files, progress).map(|patch| patch.len())
                };
                measured.by_file = subject.for_each_change(progress, size)?;
                measured.bytes = measured.by_file.iter().map(|file| file.1).sum();
            }
            Method::Patch(recipe) => {
                let made = subject.patch(recipe, progress)?;
                (measured.patch, measured.left_packed) = (Some(made.patch.into()), made.left_packed);
            }
            Method::Given(given) => measured.patch = Some(given.bytes.clone().into()),
            Method::Sync(choice) => {
                let files = subject.compared_by(None).files();
                let largest = files.old.len().max(files.new.len());
                subject.limits.check_size("the size of the larger file", largest)?;
                measured.bytes = measured.exchange.insert(exchange(choice, files, progress)?).total_bytes()
            }
            Method::Alone => measured.bytes = compressed_len(subject.compared_by(None).files().new, progress)?,
        }
        let bytes = measured.patch.as_ref().map_or(measured.bytes, |patch| patch.len());
        Ok(Measured { bytes, seconds: start.elapsed().as_secs_f64(), ..measured })
    }
}

fn exchange(choice: &Choice, files: Sides<&[u8]>, progress: &Progress) -> Result<Cost, Halt> {
    let protocol = choice.protocol().ok_or_else(|| Halt::Failed("is not a sync protocol".into()))?;
    Ok(run_locally(protocol, files, &mut Silent(progress))?)
}

fn compressed_len(file: &[u8], progress: &Progress) -> Result<usize, PatchError> {
    progress.begin("compressing");
    let (mut encoder, mut len) = (zstd::Encoder::new(Vec::new(), ALONE_LEVEL).map_err(PatchError::out_of_memory)?, 0);
    for chunk in file.chunks(1 << 20) {
        encoder.write_all(chunk).map_err(PatchError::out_of_memory)?;
        len += std::mem::take(encoder.get_mut()).len();
        progress.count(chunk.len(), file.len())?;
    }
    Ok(len + encoder.finish().map_err(PatchError::out_of_memory)?.len())
}
