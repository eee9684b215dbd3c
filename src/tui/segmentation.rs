//! One algorithm's delta for a pair, with the figures that the delta lens shows.

use std::sync::Arc;

use super::contender::Computed;
use super::pair::Pair;
use crate::catalog::Choice;
use crate::delta::{Command, Delta, Halt, Source};
use crate::format::{self, Format, PatchError, unified};
use crate::text::Coverage;
use crate::trace::{Progress, Silent};

pub(super) struct Segmentation {
    pub pair: Arc<Pair>,
    pub algorithm: Choice,
    pub delta: Delta,
    pub add_count: usize,
    /// The bytes of the new file that the patch carries.
    pub added: Coverage,
    /// The bytes of the old file that some copy reads.
    pub reused: Coverage,
    /// The length of the checked patch in the default format.
    pub patch_size: Result<usize, PatchError>,
}

impl Computed for Segmentation {
    fn compute(pair: Arc<Pair>, algorithm: Choice, progress: &Progress) -> Result<Self, Halt> {
        let bytes = pair.bytes();
        let delta = algorithm.run(bytes, &mut Silent(progress))?;
        let patch = Format::DEFAULT.encode(bytes, || Ok(&delta), &export_options(&pair), progress);
        progress.check()?;
        let commands = || delta.commands().iter();
        let is_add = |command: &Command| command.source == Source::Add;
        Ok(Segmentation {
            added: Coverage::new(
                commands().flat_map(|c| c.exact_parts(bytes)).filter(is_add).map(|c| c.range()).collect(),
            ),
            reused: Coverage::new(commands().filter_map(|command| command.old_range()).collect()),
            patch_size: patch.map(|patch| patch.len()),
            add_count: commands().copied().filter(is_add).count(),
            pair,
            algorithm,
            delta,
        })
    }
}

pub(super) fn export_options(pair: &Pair) -> format::Options {
    let header = unified::Header::new(pair.paths());
    format::Options { unified: unified::Options { header, context: unified::Options::USUAL_CONTEXT }, plain: false }
}
