//! What goes into a merge, decoded, and what is needed to write its result.

use super::markers::{self, Markers};
use super::read_markers::{self, BadMarkers};
use super::{Basis, Conflict, Merge, Method, Versions};
use crate::base::{Progress, Stopped};
use crate::text::glyph::printable;
use crate::text::{Codec, Unwritable};

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Unmergeable {
    /// The index of the file.
    #[error("it is binary, so it cannot be merged by lines")]
    Binary(usize),
    #[error("some of its bytes are in no encoding, and the result is to be UTF-16")]
    Stranded(usize),
    #[error("its encoding differs from another version's and cannot be told; convert it to UTF-8 first")]
    Doubtful(usize),
    #[error(transparent)]
    Markers(#[from] BadMarkers),
    #[error("cancelled")]
    Stopped,
}

impl From<Stopped> for Unmergeable {
    fn from(_: Stopped) -> Self {
        Unmergeable::Stopped
    }
}

/// How to merge, and how to mark what is left.
#[derive(Debug, Clone, Default)]
pub(crate) struct Settings {
    pub method: Method,
    pub basis: Basis,
    /// What to call two sides where "ours" and "theirs" would mislead.
    pub side_names: Option<[&'static str; 2]>,
    /// Of the base, and then of each side.
    pub labels: Vec<String>,
    /// Markers that are written or read have at least this size.
    pub marker_size: Option<usize>,
    pub shows_base: bool,
}

impl Settings {
    /// With labels that the result's encoding can write.
    pub(crate) fn markers(&self, codec: Codec, line_end: &'static str) -> Markers {
        let labels = self.labels.iter().map(|label| codec.writable(&printable(label))).collect();
        Markers { size: self.marker_size.unwrap_or(markers::USUAL_SIZE), labels, shows_base: self.shows_base, line_end }
    }
}

/// Files that have been decoded and merged.
#[derive(Debug, Clone)]
pub(crate) struct Inputs {
    pub versions: Versions,
    pub merge: Merge,
    pub method: Method,
    pub basis: Basis,
    side_names: [&'static str; 2],
    pub markers: Markers,
    /// Of the base, and then of each side.
    pub codecs: Vec<Codec>,
    /// Of the result.
    pub codec: Codec,
    has_empty_side: bool,
}

impl Inputs {
    /// A side that emptied the file took its byte-order mark too.
    pub(crate) fn encode(&self, result: &str) -> Result<Vec<u8>, Unwritable> {
        if result.is_empty() && self.has_empty_side { Ok(Vec::new()) } else { self.codec.encode(result) }
    }

    /// As proposals call it. With more than two sides, those are the files' labels.
    pub(crate) fn side_name(&self, side: usize) -> &str {
        if self.versions.sides.len() == 2 { self.side_names[side] } else { &self.markers.labels[side + 1] }
    }

    /// What a base that was guessed has in a conflict's place.
    pub(crate) fn guessed_base(&self, conflict: &Conflict) -> Option<&str> {
        (self.basis == Basis::Guessed).then(|| &self.versions.base[conflict.places[0].clone()])
    }

    pub(crate) fn with_merge(&self, merge: Merge) -> Inputs {
        Inputs { merge, ..self.clone() }
    }

    /// `files` is the base and its sides, or one file that holds conflict markers, whose size and labels are then kept.
    pub(crate) fn new(files: &[&[u8]], settings: &Settings, progress: &Progress) -> Result<Inputs, Unmergeable> {
        let (codecs, mut texts): (Vec<Codec>, Vec<String>) =
            Codec::decode_all(files).map_err(Unmergeable::Binary)?.into_iter().unzip();
        let (method, basis, side_names) =
            (settings.method, settings.basis, settings.side_names.unwrap_or(["ours", "theirs"]));
        if let [only] = &texts[..] {
            let (merge, versions, markers) = read_markers::parse(only, settings.marker_size)?;
            let (merge, codec) = (merge.refined(method.grain(), progress)?, codecs[0]);
            let codecs = vec![codec; 1 + versions.sides.len()];
            return Ok(Inputs {
                merge,
                versions,
                method,
                basis,
                side_names,
                markers,
                codecs,
                codec,
                has_empty_side: false,
            });
        }

        let codec = merged_codec(files, &codecs, &texts);
        if let Some(side) = (1..files.len()).find(|&index| codecs[index].is_stranded(&texts[index], codec)) {
            return Err(Unmergeable::Stranded(side));
        }
        let is_doubtful = |&index: &usize| {
            let others =
                || codecs.iter().zip(&texts).filter(|(other, _)| **other != codecs[index]).map(|(_, text)| text);
            (codec != codecs[index] || others().any(|text| !text.is_ascii()))
                && codecs[index].is_doubtful(&texts[index], |character| others().any(|text| text.contains(character)))
        };
        if let Some(side) = (1..files.len()).find(is_doubtful) {
            return Err(Unmergeable::Doubtful(side));
        }
        let has_empty_side = files[1..].iter().any(|file| file.is_empty());
        unify_line_ends(&mut texts);
        let versions = Versions { sides: texts.split_off(1), base: texts.remove(0) };
        let mut merge = Merge::new(&versions, method, basis, progress)?;
        // Markers that show the base need it whole.
        if !settings.shows_base {
            merge = merge.with_additions_split(progress)?;
        }
        let markers = settings.markers(codec, markers::usual_line_end(&versions)).distinct_in(&merge);
        Ok(Inputs { merge, versions, method, basis, side_names, markers, codecs, codec, has_empty_side })
    }
}

/// Line ends are merged like the encoding. Where a text mixes them, they may be content, and all stay as they are.
fn unify_line_ends(texts: &mut [String]) {
    let counts = Vec::from_iter(texts.iter().map(|text| (text.matches('\n').count(), text.matches("\r\n").count())));
    let has_returns = Vec::from_iter(counts.iter().map(|&(all, with_return)| (all > 0).then_some(with_return > 0)));
    let is_mixed = counts.iter().any(|&(all, with_return)| with_return > 0 && with_return < all)
        || texts.iter().any(|text| text.contains("\r\r\n"));
    let stated = || has_returns[1..].iter().flatten();
    let Some(&wanted) = stated().find(|&&own| Some(own) != has_returns[0]).filter(|_| !is_mixed) else { return };
    for (text, _) in texts.iter_mut().zip(&has_returns).filter(|(_, own)| **own == Some(!wanted)) {
        *text = if wanted { text.replace('\n', "\r\n") } else { text.replace("\r\n", "\n") };
    }
}

/// The encoding is merged like the text: a side that changed it wins, if it can write what the others wrote.
fn merged_codec(files: &[&[u8]], codecs: &[Codec], texts: &[String]) -> Codec {
    // An empty file has no encoding.
    let mut stated: Vec<Codec> =
        codecs.iter().zip(files).filter(|(_, file)| !file.is_empty()).map(|(&codec, _)| codec).collect();
    stated.sort_by_key(|&codec| codec == codecs[0] && !files[0].is_empty());
    let writes_all = |&codec: &Codec| {
        codecs.iter().zip(texts).skip(1).all(|(&own, text)| own == codec || codec.encode(text).is_ok())
    };
    stated.iter().copied().find(writes_all).or(stated.first().copied()).unwrap_or(codecs[0])
}
