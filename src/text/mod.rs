//! Bytes as people read them: encodings, lines, glyphs, syntax and comparisons.

pub(crate) mod bytes;
mod codec;
mod coverage;
pub(crate) mod diff;
mod document;
mod encoding;
pub(crate) mod glyph;
pub(crate) mod json;
mod long_lines;
pub(crate) mod quantity;
pub(crate) mod ranges;
pub(crate) mod search;
mod sides;
pub(crate) mod syntax;
mod transcode;

pub(crate) use codec::{Codec, Unwritable};
pub(crate) use coverage::Coverage;
pub(crate) use document::{Document, LineEnd, LineEnds};
pub(crate) use encoding::{Charset, encoding_named};
pub(crate) use sides::{Side, Sides};
