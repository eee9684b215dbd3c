//! What one edit inserts or deletes, and how a file is cut into that.
//!
//! Both ends cut words and lines alike, so these rules are part of the wire.

use std::borrow::Cow;
use std::ops::Range;

use memchr::memchr;

use crate::base::memory::with_huge_pages;
use crate::sync::Fault;
use crate::sync::fault::check_memory;
use crate::sync::fingerprint::hash;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Symbol {
    Line,
    Word,
    Byte,
    Bit,
}

impl Symbol {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Symbol::Line => "line",
            Symbol::Word => "word",
            Symbol::Byte => "byte",
            Symbol::Bit => "bit",
        }
    }

    /// Whether it has many bytes, for which one byte of their hash stands in the code.
    pub(crate) fn is_token(self) -> bool {
        self < Symbol::Byte
    }

    /// The bits that the code sees of one.
    pub(super) fn width(self) -> usize {
        if self == Symbol::Bit { 1 } else { 8 }
    }

    /// For bits and bytes.
    pub(super) fn count_in(self, bytes: usize) -> usize {
        bytes * (8 / self.width())
    }

    /// Each symbol in a part of a file: its place, and its value in the code. Places count bits for bits.
    pub(crate) fn cut(self, file: &[u8], part: Range<usize>) -> impl Iterator<Item = (Range<usize>, u8)> + Clone {
        let mut next = part.start;
        std::iter::from_fn(move || {
            let start = Some(next).filter(|&start| start < part.end)?;
            next += match self {
                Symbol::Line => memchr(b'\n', &file[start..part.end]).map_or(part.end - start, |end| end + 1),
                Symbol::Word => word_length(&file[start..part.end]),
                Symbol::Byte | Symbol::Bit => 1,
            };
            let value = match self {
                Symbol::Line | Symbol::Word => hash(&file[start..next], 0) as u8,
                Symbol::Byte => file[start],
                Symbol::Bit => file[start / 8] >> (7 - start % 8) & 1,
            };
            Some((start..next, value))
        })
    }

    /// For bits and bytes: one symbol in each byte. Bits come high bit first.
    pub(super) fn unpack(self, bytes: &[u8]) -> Result<Cow<'_, [u8]>, Fault> {
        if self == Symbol::Byte {
            return Ok(bytes.into());
        }
        let mut bits = zeroed(8 * bytes.len())?;
        for (bits, byte) in bits.as_chunks_mut::<8>().0.iter_mut().zip(bytes) {
            *bits = std::array::from_fn(|place| byte >> (7 - place) & 1);
        }
        Ok(bits.into())
    }

    pub(super) fn pack(self, symbols: Vec<u8>) -> Vec<u8> {
        match self {
            Symbol::Bit => symbols.chunks(8).map(|bits| bits.iter().fold(0, |byte, bit| byte << 1 | bit)).collect(),
            _ => symbols,
        }
    }
}

/// A run of letters and digits, a run of blanks, or one other character.
fn word_length(text: &[u8]) -> usize {
    // Characters of three bytes and more stand alone: most belong to scripts without spaces.
    let is_letter = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | 0x80..0xe0);
    let continues = |&&byte: &&u8| match text[0] {
        b' ' | b'\t' => matches!(byte, b' ' | b'\t'),
        0xe0.. => byte & 0xc0 == 0x80,
        first => is_letter(first) && is_letter(byte),
    };
    1 + text[1..].iter().take_while(continues).count()
}

pub(super) fn zeroed(length: usize) -> Result<Vec<u8>, Fault> {
    check_memory(length).map(|()| with_huge_pages(vec![0; length]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_and_lines_cover_the_text() {
        let text = "let größe_2  =漢字;\r\nend";
        let cut =
            |symbol: Symbol| symbol.cut(text.as_bytes(), 0..text.len()).map(|(at, _)| &text[at]).collect::<Vec<_>>();
        assert_eq!(cut(Symbol::Word), ["let", " ", "größe_2", "  ", "=", "漢", "字", ";", "\r", "\n", "end"]);
        assert_eq!(cut(Symbol::Line), ["let größe_2  =漢字;\r\n", "end"]);
    }
}
