//! What goes into a merge, decoded, and what is needed to write its result.

use super::markers::{self, Markers};
use super::{Merge, Method};
use crate::text::glyph::printable;
use crate::text::{Codec, Unwritable};
use crate::trace::{Progress, Stopped};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Versions {
    pub base: String,
    /// Ours first.
    pub sides: Vec<String>,
}

impl Versions {
    pub(super) fn side_texts(&self) -> Vec<&str> {
        self.sides.iter().map(String::as_str).collect()
    }

    /// The base is 0.
    pub(crate) fn text(&self, index: usize) -> &str {
        index.checked_sub(1).map_or(&self.base, |side| &self.sides[side])
    }
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Unmergeable {
    /// The index of the file.
    #[error("it is binary, so it cannot be merged by lines")]
    Binary(usize),
    #[error("some of its bytes are in no encoding, and the result is to be UTF-16")]
    Stranded(usize),
    #[error(transparent)]
    Markers(#[from] markers::BadMarkers),
    #[error("cancelled")]
    Stopped,
}

impl From<Stopped> for Unmergeable {
    fn from(_: Stopped) -> Self {
        Unmergeable::Stopped
    }
}

/// Files that have been decoded and merged.
#[derive(Debug, Clone)]
pub(crate) struct Inputs {
    pub versions: Versions,
    pub merge: Merge,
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

    /// `files` is the base and its sides, or one file that holds conflict markers, whose size and labels are then kept.
    pub(crate) fn new(
        files: &[&[u8]],
        method: Method,
        markers: &Markers,
        progress: &Progress,
    ) -> Result<Inputs, Unmergeable> {
        let (codecs, mut texts): (Vec<Codec>, Vec<String>) =
            Codec::decode_all(files).map_err(Unmergeable::Binary)?.into_iter().unzip();
        if let [only] = &texts[..] {
            let (merge, versions, markers) = markers::parse(only)?;
            let (Method::Careful(grain) | Method::Converge(grain)) = method;
            let (codec, count) = (codecs[0], 1 + versions.sides.len());
            return Ok(Inputs {
                merge: merge.refined(grain, progress)?,
                versions,
                markers,
                codecs: vec![codec; count],
                codec,
                has_empty_side: false,
            });
        }
        // The encoding is merged like the text: a side that changed it wins. An empty file has none.
        let mut stated = codecs.iter().zip(files).filter(|(_, file)| !file.is_empty()).map(|(&codec, _)| codec);
        let first = stated.next().unwrap_or(codecs[0]);
        let codec = stated.find(|&codec| codec != first).filter(|_| !files[0].is_empty()).unwrap_or(first);
        if let Some(side) = (1..files.len()).find(|&index| codecs[index].is_stranded(&texts[index], codec)) {
            return Err(Unmergeable::Stranded(side));
        }
        let labels = markers.labels.iter().map(|label| codec.writable(&printable(label))).collect();
        let has_empty_side = files[1..].iter().any(|file| file.is_empty());
        let versions = Versions { sides: texts.split_off(1), base: texts.remove(0) };
        let markers = Markers { labels, line_end: markers::usual_line_end(&versions), ..markers.clone() };
        Ok(Inputs { merge: Merge::new(&versions, method, progress)?, versions, markers, codecs, codec, has_empty_side })
    }
}
