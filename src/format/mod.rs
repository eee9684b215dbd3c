//! Patch formats: writing them, recognising them, applying them and accounting for their bytes.

mod account;
pub(crate) mod ajtai;
mod bsdiff;
mod buffers;
mod costs;
mod error;
mod git;
mod meter;
pub(crate) mod native;
mod object_id;
mod rdiff;
mod reading;
mod signature;
mod target;
#[cfg(test)]
mod tests;
pub(crate) mod unified;
mod vcdiff;
mod wrapper;
mod zstd;

use std::borrow::Borrow;
use std::path::Path;

use crate::base::{Limits, Progress, Sides, size};
use crate::delta::{Delta, Effort, Halt};

pub(crate) use costs::Costs;
pub(crate) use error::PatchError;
pub(crate) use native::{LeftPacked, unpack};
pub(crate) use object_id::ObjectFormat;
pub(crate) use reading::{Examined, apply, apply_in_parts, examine};
#[cfg(test)]
pub(crate) use target::Applied;
pub(crate) use wrapper::unwrapped;

/// A patch format.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// deltaview's own, which is the smallest and checks both files.
    #[default]
    Native,
    /// RFC 3284, for xdelta3.
    Vcdiff,
    /// For `patch` and `git apply`.
    Unified,
    /// git's binary patch.
    Git,
    /// BSDIFF40, for bspatch.
    Bsdiff,
    /// For `zstd --patch-from`.
    Zstd,
    /// librsync's delta.
    Rdiff,
    /// The codewords of Ajtai et al.
    Ajtai,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Options {
    pub unified: unified::Options,
    /// Leave out xdelta3's checksum and header, which other decoders of VCDIFF refuse.
    pub plain: bool,
    /// Compress VCDIFF's sections as xdelta3 does.
    pub lzma: bool,
    pub effort: Effort,
    pub in_place: bool,
    /// Of the ids in a git patch.
    pub object_format: ObjectFormat,
    /// The files are archives of directories.
    pub is_tree: bool,
    /// Of an old directory's entries, those that its archive has. Without it, the archive has them all.
    pub listing: Option<Vec<u8>>,
    /// The latest version of the native format that may be written.
    pub version: u8,
    /// The bytes by which opening containers may enlarge a file.
    pub room_to_unpack: usize,
    pub limits: Limits,
}

pub(crate) struct Made {
    pub patch: Vec<u8>,
    pub left_packed: Vec<LeftPacked>,
}

impl Default for Options {
    fn default() -> Self {
        let header = unified::Header::new(Sides::from_fn(|_| Path::new("file")));
        Options {
            unified: unified::Options::new(header),
            plain: false,
            lzma: false,
            effort: Effort::default(),
            in_place: false,
            object_format: ObjectFormat::Sha1,
            is_tree: false,
            listing: None,
            version: native::LATEST_VERSION,
            room_to_unpack: 1 << 30,
            limits: Limits::default(),
        }
    }
}

impl Format {
    pub(crate) const ALL: [Format; 8] = {
        use Format::*;
        [Native, Vcdiff, Unified, Git, Bsdiff, Zstd, Rdiff, Ajtai]
    };

    /// Those that can name files.
    pub(crate) const FOR_TREES: [Format; 3] = [Format::Native, Format::Unified, Format::Git];

    /// Its name, a few words on it, and its extensions, of which the usual one comes first.
    fn entry(self) -> (&'static str, &'static str, &'static [&'static str]) {
        match self {
            Format::Native => ("native", "for deltaview apply", &["dv"]),
            Format::Vcdiff => ("vcdiff", "for xdelta3", &["vcdiff", "xdelta"]),
            Format::Unified => ("unified", "for patch -p1, git apply", &["patch", "diff"]),
            Format::Git => ("git", "binary, for git apply", &["gitpatch"]),
            Format::Bsdiff => ("bsdiff", "for bspatch", &["bsdiff"]),
            Format::Zstd => ("zstd", "for zstd -d --patch-from", &["zst"]),
            Format::Rdiff => ("rdiff", "for rdiff patch", &["rdiff"]),
            Format::Ajtai => ("ajtai", "the paper's codewords", &["ajtai"]),
        }
    }

    pub(crate) fn name(self) -> &'static str {
        self.entry().0
    }

    fn names() -> String {
        Format::ALL.map(Format::name).join(", ")
    }

    pub(crate) fn summary(self) -> &'static str {
        self.entry().1
    }

    pub(crate) fn extensions(self) -> &'static [&'static str] {
        self.entry().2
    }

    pub(crate) fn for_path(path: &Path) -> Option<Format> {
        let extension = path.extension()?.to_str()?.to_ascii_lowercase();
        Format::ALL.into_iter().find(|format| format.extensions().contains(&extension.as_str()))
    }

    /// What finds its matches, if that is not one of our algorithms.
    pub(crate) fn own_matcher(self) -> Option<&'static str> {
        match self {
            Format::Unified => Some("lines"),
            Format::Zstd => Some("zstd"),
            _ => None,
        }
    }

    /// Whether the format and the tool that applies it can take files of these lengths.
    pub(crate) fn check_limits(self, lengths: Sides<usize>, limits: Limits) -> Result<(), PatchError> {
        limits.check_size("the size of the larger file", lengths.old.max(lengths.new))?;
        let (length, most) = match self {
            Format::Git => (lengths.old, u32::MAX as usize),
            Format::Zstd => (lengths.old.max(lengths.new), zstd::LARGEST_FILE),
            _ => return Ok(()),
        };
        let cause =
            format!("the {} format takes files of up to {}; native and vcdiff take more", self.name(), size(most));
        if length <= most { Ok(()) } else { Err(PatchError::Refused(cause)) }
    }

    /// Writes a patch, and proves it by applying it. `find` is called only if the format takes a delta.
    pub(crate) fn encode<D: Borrow<Delta>>(
        self,
        files: Sides<&[u8]>,
        mut find: impl FnMut(Sides<&[u8]>) -> Result<D, Halt>,
        options: &Options,
        progress: &Progress,
    ) -> Result<Made, PatchError> {
        self.check_limits(files.map(|file| file.len()), options.limits)?;
        if self == Format::Native {
            return native::write(files, find, options, progress)
                .map(|(patch, left_packed)| Made { patch, left_packed });
        }
        let delta = self.own_matcher().is_none().then(|| find(files)).transpose()?;
        progress.begin("writing the patch");
        let patch = match (self, delta.as_ref().map(Borrow::borrow)) {
            (Format::Vcdiff, Some(delta)) => vcdiff::write(delta, files, options, progress)?,
            (Format::Git, Some(delta)) => {
                let header = options.unified.header.clone().with_ids(options.object_format);
                [header.with_index_line(files), git::write(delta, files)?].concat()
            }
            (Format::Bsdiff, Some(delta)) => bsdiff::write(delta, files)?,
            (Format::Rdiff, Some(delta)) => rdiff::write(delta, files),
            (_, Some(delta)) => ajtai::write(delta, files),
            (Format::Zstd, None) => wrapper::marked_if_mistakable(zstd::write(files, options.effort, progress)?),
            (_, None) => unified::write(files, &options.unified, progress)?,
        };
        progress.begin("checking the patch");
        let is_bare_header = self == Format::Unified && files.old == files.new;
        match apply(files.old, &patch, options.limits, progress) {
            Ok(applied) if applied.bytes == files.new => {}
            Err(error @ (PatchError::Halted(_) | PatchError::TooLarge | PatchError::OverLimit(_))) => {
                return Err(error);
            }
            _ if is_bare_header => {}
            _ => return Err(PatchError::FailedCheck),
        }
        Ok(Made { patch, left_packed: Vec::new() })
    }

    /// Advice for people who will apply this patch with another tool.
    pub(crate) fn advice(self, files: Sides<&[u8]>) -> Option<&'static str> {
        let is_compressed = [&b"\x1f\x8b"[..], b"BZh", b"\xfd7zXZ"].iter().any(|magic| files.old.starts_with(magic));
        match self {
            Format::Vcdiff if is_compressed => Some("the old file is compressed, so xdelta3 needs -D to apply this"),
            Format::Zstd if files.new.len() > files.old.len().max(zstd::USUAL_WINDOW) => {
                Some("the new file is large, so zstd needs --long=31 to apply this")
            }
            _ => None,
        }
    }
}
