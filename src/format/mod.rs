//! Patch formats: writing them, recognising them and applying them.

pub(crate) mod ajtai;
mod error;
mod reader;
pub(crate) mod unified;
mod vcdiff;

use std::borrow::Borrow;
use std::path::Path;

pub(crate) use error::PatchError;

use crate::delta::{Delta, Halt};
use crate::text::Sides;
use crate::trace::Progress;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Vcdiff,
    Unified,
    Ajtai,
}

#[derive(Debug, Clone)]
pub(crate) struct Options {
    pub unified: unified::Options,
    /// Leave out xdelta3's extensions to VCDIFF, which other decoders refuse.
    pub plain: bool,
}

pub(crate) struct Applied {
    pub bytes: Vec<u8>,
    /// What the user should know about how far the result can be trusted.
    pub caveat: Option<String>,
}

impl Applied {
    fn unverified(bytes: Vec<u8>) -> Applied {
        Applied { bytes, caveat: Some("the patch has no checksum, so the result could not be verified".into()) }
    }
}

impl Format {
    pub(crate) const ALL: [Format; 3] = [Format::Vcdiff, Format::Unified, Format::Ajtai];
    pub(crate) const DEFAULT: Format = Format::Vcdiff;

    pub(crate) fn name(self) -> &'static str {
        match self {
            Format::Vcdiff => "vcdiff",
            Format::Unified => "unified",
            Format::Ajtai => "ajtai",
        }
    }

    pub(crate) fn summary(self) -> &'static str {
        match self {
            Format::Vcdiff => "for xdelta3",
            Format::Unified => "for patch -p1, git apply",
            Format::Ajtai => "the paper's codewords",
        }
    }

    /// The usual one comes first.
    pub(crate) fn extensions(self) -> &'static [&'static str] {
        match self {
            Format::Vcdiff => &["vcdiff", "xdelta"],
            Format::Unified => &["patch", "diff"],
            Format::Ajtai => &["ajtai"],
        }
    }

    pub(crate) fn for_path(path: &Path) -> Option<Format> {
        let extension = path.extension()?.to_str()?.to_ascii_lowercase();
        Format::ALL.into_iter().find(|format| format.extensions().contains(&extension.as_str()))
    }

    /// Whether the patch is written from an algorithm's commands, rather than from lines.
    pub(crate) fn uses_delta(self) -> bool {
        self != Format::Unified
    }

    /// Writes a patch, and proves it by applying it. `delta` is called only if the format uses one.
    pub(crate) fn encode<D: Borrow<Delta>>(
        self,
        files: Sides<&[u8]>,
        delta: impl FnOnce() -> Result<D, Halt>,
        options: &Options,
        progress: &Progress,
    ) -> Result<Vec<u8>, PatchError> {
        let patch = match self {
            Format::Vcdiff => vcdiff::write(delta()?.borrow(), files, options.plain, progress)?,
            Format::Ajtai => ajtai::write(delta()?.borrow(), files),
            Format::Unified => unified::write(files, &options.unified, progress)?,
        };
        progress.begin("checking the patch");
        progress.check()?;
        match apply(files.old, &patch) {
            Ok(applied) if applied.bytes == files.new => Ok(patch),
            _ => Err(PatchError::FailedCheck),
        }
    }

    /// Advice for people who will apply this patch with another tool.
    pub(crate) fn advice(self, old: &[u8]) -> Option<&'static str> {
        let compressed = [&b"\x1f\x8b"[..], b"BZh", b"\xfd7zXZ"].iter().any(|magic| old.starts_with(magic));
        (self == Format::Vcdiff && compressed)
            .then_some("the old file is compressed, so xdelta3 needs -D to apply this")
    }
}

/// Applies a patch of any format, recognised by its content.
pub(crate) fn apply(old: &[u8], patch: &[u8]) -> Result<Applied, PatchError> {
    match patch {
        _ if patch.starts_with(vcdiff::MAGIC) => vcdiff::apply(old, patch),
        _ if ajtai::recognises(patch) => ajtai::apply(old, patch),
        _ => unified::apply(old, patch),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::catalog::Choice;
    use crate::testing::{any_choice, choice, related_pair, seeded};
    use crate::trace::Silent;

    fn encode(format: Format, choice: &Choice, old: &[u8], new: &[u8]) -> Vec<u8> {
        let progress = Progress::default();
        let options = Options { unified: unified::Options::for_name(b"f"), plain: false };
        format
            .encode(Sides { old, new }, || choice.run(Sides { old, new }, &mut Silent(&progress)), &options, &progress)
            .unwrap()
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn every_format_round_trips_from_every_algorithm(choice in any_choice(), (old, new) in related_pair()) {
            for format in Format::ALL {
                prop_assert_eq!(&apply(&old, &encode(format, &choice, &old, &new)).unwrap().bytes, &new);
            }
        }

        #[test]
        fn a_damaged_vcdiff_is_refused_or_still_right((old, new) in related_pair(), place: usize, bit in 0..8) {
            let mut patch = encode(Format::Vcdiff, &choice("dictionary seed=4"), &old, &new);
            let place = place % patch.len();
            prop_assert!(place == 0 || apply(&old, &patch[..place]).is_err());
            patch[place] ^= 1u8 << bit;
            prop_assert!(apply(&old, &patch).map_or(true, |applied| applied.bytes == new));
        }
    }
}
