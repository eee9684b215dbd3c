//! Copies one change to the other side.

use std::ops::Range;

use crate::base::{Side, Sides};
use crate::text::{Document, LineEnd, LineEnds};

/// The file on side `to` with the other side's part of a change, whose raw offsets are given.
/// The error is the reason to show to the user.
pub(crate) fn copied(files: Sides<&Document>, change: &Sides<Range<usize>>, to: Side) -> Result<Vec<u8>, &'static str> {
    let (source, target) = (files[to.other()], files[to]);
    let (before, after) = (&target.raw()[..change[to].start], &target.raw()[change[to].end..]);
    let part = &source.raw()[change[to.other()].clone()];
    let (Some(from), Some(into)) = (source.charset(), target.charset()) else {
        return Ok([before, part, after].concat());
    };
    let decoded =
        &source.text()[source.text_offset(change[to.other()].start)..source.text_offset(change[to.other()].end)];
    let mut text = decoded.to_vec();
    if let (LineEnds::All(own), LineEnds::All(wanted)) = (source.line_ends(), target.line_ends()) {
        let pieces = text.split_inclusive(|&byte| Some(&byte) == spelling(own).last());
        text = pieces
            .flat_map(|line| line.strip_suffix(spelling(own)).map_or([line, b""], |open| [open, spelling(wanted)]))
            .flatten()
            .copied()
            .collect();
    }
    if text == decoded && from.encoding == into.encoding {
        return Ok([before, part, after].concat());
    }
    // ASCII is taken for UTF-8, but it fits any code page.
    let encoding =
        if target.raw().is_ascii() && into.encoding == encoding_rs::UTF_8 && from.encoding.is_ascii_compatible() {
            from.encoding
        } else {
            into.encoding
        };
    let encoded = match str::from_utf8(&text) {
        _ if encoding == encoding_rs::UTF_8 && from.encoding == encoding => text,
        Ok(text) if text.contains('\u{fffd}') => return Err("this change has bytes that do not decode"),
        Ok(text) if encoding == encoding_rs::UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        Ok(text) if encoding == encoding_rs::UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        Ok(text) => match encoding.encode(text) {
            (bytes, _, false) => bytes.into_owned(),
            _ => return Err("the other side's encoding lacks a character of this change"),
        },
        Err(_) => return Err("this change has bytes that do not decode"),
    };
    Ok([before, &encoded, after].concat())
}

fn spelling(end: LineEnd) -> &'static [u8] {
    match end {
        LineEnd::Lf => b"\n",
        LineEnd::CrLf => b"\r\n",
        LineEnd::Cr => b"\r",
        LineEnd::None => b"",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The new side's second line takes the place of the old side's.
    fn second_line(old: &[u8], new: &[u8]) -> Result<Vec<u8>, &'static str> {
        let files = Sides { old: &Document::of(old), new: &Document::of(new) };
        copied(files, &files.map(|file| file.line_offset(1)..file.line_offset(2)), Side::Old)
    }

    #[test]
    fn a_change_takes_the_line_ends_and_the_encoding_of_the_file_that_it_enters() {
        assert_eq!(second_line(b"a\r\nb\r\nc\r\n", b"A\nB\nC\n").unwrap(), b"a\r\nB\r\nc\r\n");
        let wide = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
        assert_eq!(second_line(&wide("\u{feff}a\nb\n"), "a\né\n".as_bytes()).unwrap(), wide("\u{feff}a\né\n"));
        assert_eq!(
            second_line(b"caf\xe9 cr\xe8me\nb\n", "a\nthé\n".as_bytes()).unwrap(),
            b"caf\xe9 cr\xe8me\nth\xe9\n"
        );
        assert!(second_line(b"caf\xe9 cr\xe8me\nb\n", "a\n茶\n".as_bytes()).is_err());
    }
}
