//! Unified diffs, as GNU patch and `git apply` take them. Lines are bytes up to and including LF.

mod apply;
mod excerpt;
mod header;
mod hunk;
mod message;
mod names;
mod parse;
mod placement;
mod stream;
#[cfg(test)]
mod tests;
mod transport;
mod write;

pub(crate) use apply::check_series_is_new;
pub(crate) use excerpt::Excerpt;
pub(crate) use header::{Header, LINK_MODE, PLAIN_MODE, Relation, SUBMODULE_MODE, git_mode};
pub(crate) use parse::{Diffs, FileDiff};
pub(crate) use stream::{Piece, Pieces};
pub(crate) use write::write;

use super::PatchError;
use super::target::Target;
use crate::text::Leniency;

pub(crate) const EMPTY_CAVEAT: &str = "the patch is empty, so nothing changed";

/// Gives the diffs of a patch to `work`. An empty patch has none.
pub(crate) fn with_diffs<T>(patch: &[u8], work: impl FnOnce(&Diffs) -> T) -> Result<T, PatchError> {
    let text = transport::restore(patch)?;
    Ok(work(&if text.is_empty() { Diffs::default() } else { parse::diffs(lines(&text))? }))
}

pub(super) fn read(patch: &[u8], target: &mut Target) -> Result<(), PatchError> {
    with_diffs(patch, |diffs| {
        if diffs.files.is_empty() {
            target.caveat = Some(EMPTY_CAVEAT.into());
            return target.copy(0, target.old.map_or(0, <[u8]>::len));
        }
        diffs.apply_to_one_file(target)
    })?
}

/// Whether it has the lines that start a diff, whole or not.
pub(super) fn recognises(patch: &[u8]) -> bool {
    let starts_diff = |lines: &[&[u8]]| {
        lines[0].starts_with(b"diff --git ") || lines[0].starts_with(b"+++ ") && lines[1].starts_with(b"@@ -")
    };
    transport::restore(patch).is_ok_and(|text| lines(&text).windows(2).any(starts_diff))
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Options {
    pub header: Header,
    /// Unchanged lines around each change.
    pub context: usize,
    /// With any, the diff is for reading, and no longer makes the new file.
    pub leniency: Leniency,
    /// Whether each hunk names the function that it is in.
    pub names_functions: bool,
}

impl Options {
    pub(crate) const USUAL_CONTEXT: usize = 3;

    pub(crate) fn new(header: Header) -> Options {
        Options { header, context: Self::USUAL_CONTEXT, leniency: Leniency::default(), names_functions: false }
    }
}

pub(super) fn lines(bytes: &[u8]) -> Vec<&[u8]> {
    let mut start = 0;
    let ends = memchr::memchr_iter(b'\n', bytes).map(|at| at + 1).chain([bytes.len()]);
    ends.map(|end| &bytes[std::mem::replace(&mut start, end)..end]).filter(|line| !line.is_empty()).collect()
}
