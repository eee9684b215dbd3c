//! Bytes as people read them: encodings, lines and glyphs, and which items of two sequences differ.

pub(crate) mod anchors;
mod codec;
mod dialect;
mod document;
mod encoding;
pub(crate) mod escapes;
pub(crate) mod glyph;
pub(crate) mod json;
mod leniency;
mod long_lines;
mod repetitive;
pub(crate) mod search;
pub(crate) mod sequence;
mod slider;
mod transcode;

pub(crate) use codec::{Codec, Unwritable};
pub(crate) use dialect::{Dialect, file_kind};
pub(crate) use document::{Document, GAP_MARK, Line, LineEnd, LineEnds};
pub(crate) use encoding::{Charset, encoding_named};
pub(crate) use leniency::Leniency;
