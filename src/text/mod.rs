//! Bytes as people read them: encodings, lines and glyphs, and which items of two sequences differ.

pub(crate) mod anchors;
mod codec;
mod document;
mod encoding;
pub(crate) mod glyph;
pub(crate) mod json;
mod long_lines;
pub(crate) mod search;
pub(crate) mod sequence;
mod transcode;

pub(crate) use codec::{Codec, Unwritable};
pub(crate) use document::{Document, LineEnd, LineEnds};
pub(crate) use encoding::{Charset, encoding_named};
