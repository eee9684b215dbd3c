//! One version's bytes with their decoded text and its lines.
//!
//! Raw offsets count the file's bytes and are what lenses share. Text offsets count the decoded
//! UTF-8. The two differ by the byte-order mark, or by a table when the file is not UTF-8.

use std::ops::Range;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8};
use memchr::{memchr, memchr_iter};

use super::Charset;
use super::long_lines::{self, LONGEST_WHOLE_LINE};
use super::transcode::Transcoded;

/// It has letters, so that the changes on either side of it are not taken for one.
pub(crate) const GAP_MARK: &[u8] = b"@@ gap @@ ";

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum LineEnd {
    Lf,
    CrLf,
    Cr,
    /// The last line of a file without a final newline, or a piece of a long line.
    None,
}

impl LineEnd {
    pub(crate) fn name(self) -> &'static str {
        match self {
            LineEnd::Lf => "LF",
            LineEnd::CrLf => "CRLF",
            LineEnd::Cr => "CR",
            LineEnd::None => "none",
        }
    }

    fn len(self) -> usize {
        match self {
            LineEnd::None => 0,
            LineEnd::Lf | LineEnd::Cr => 1,
            LineEnd::CrLf => 2,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LineEnds {
    Absent,
    All(LineEnd),
    Mixed,
}

/// A line as it is displayed: a whole line, or one piece of a very long one.
pub(crate) struct Line<'a> {
    /// The text offset of `content`.
    pub start: usize,
    pub content: &'a [u8],
    pub end: LineEnd,
}

pub(crate) struct Document {
    raw: Arc<Vec<u8>>,
    charset: Option<Charset>,
    transcoded: Option<Transcoded>,
    /// The text offset of every line, then the text's length.
    starts: Vec<usize>,
    /// The indices of the pieces that continue a long line, in order.
    continuations: Vec<usize>,
    terminator: u8,
    /// For an excerpt: each line that stands for a part left out, and how many lines of the file come before the next.
    gaps: Vec<(usize, usize)>,
    lines_before: usize,
}

impl Document {
    pub(crate) fn new(raw: Arc<Vec<u8>>, forced: Option<&'static Encoding>) -> Document {
        let charset = Charset::detect(&raw, forced);
        let transcoded = charset.filter(|c| c.encoding != UTF_8).map(|c| Transcoded::new(&raw, c));
        let mut document = Document {
            raw,
            charset,
            transcoded,
            starts: Vec::new(),
            continuations: Vec::new(),
            terminator: b'\n',
            gaps: Vec::new(),
            lines_before: 0,
        };
        let text = document.text();
        let terminator = if memchr(b'\n', text).is_none() { b'\r' } else { b'\n' };
        (document.starts, document.continuations) = split(text, terminator, charset.is_some());
        document.terminator = terminator;
        document
    }

    /// For a part of a file, whose lines are numbered as they are there.
    pub(crate) fn after_lines(self, lines_before: usize) -> Document {
        Document { lines_before, ..self }
    }

    /// Each gap has the raw offset of a line that starts with `GAP_MARK`.
    pub(crate) fn with_gaps(self, gaps: &[(usize, usize)]) -> Document {
        Document {
            gaps: gaps.iter().map(|&(offset, lines_before)| (self.line_at(offset), lines_before)).collect(),
            ..self
        }
    }

    /// The lines that stand for gaps, in order.
    pub(crate) fn gaps(&self) -> impl ExactSizeIterator<Item = usize> {
        self.gaps.iter().map(|gap| gap.0)
    }

    /// If this line stands for a gap: how many lines that leaves out, and the heading of what follows.
    pub(crate) fn gap_at(&self, index: usize) -> Option<(usize, &[u8])> {
        let lines_before = self.gaps[self.gaps.binary_search_by_key(&index, |gap| gap.0).ok()?].1;
        Some((
            (lines_before + 1).saturating_sub(self.line_number(index)),
            self.line(index).content.strip_prefix(GAP_MARK)?,
        ))
    }

    pub(crate) fn raw(&self) -> &[u8] {
        &self.raw
    }

    pub(crate) fn shared(&self) -> Arc<Vec<u8>> {
        self.raw.clone()
    }

    /// `None` for binary data, whose text is its bytes read as UTF-8.
    pub(crate) fn charset(&self) -> Option<Charset> {
        self.charset
    }

    pub(crate) fn text(&self) -> &[u8] {
        self.transcoded.as_ref().map_or_else(|| &self.raw[self.bom()..], |transcoded| &transcoded.text)
    }

    fn bom(&self) -> usize {
        self.charset.map_or(0, |charset| charset.bom)
    }

    pub(crate) fn raw_offset(&self, text_offset: usize) -> usize {
        self.transcoded.as_ref().map_or(text_offset + self.bom(), |t| t.raw_offset(text_offset))
    }

    pub(crate) fn text_offset(&self, raw_offset: usize) -> usize {
        self.transcoded.as_ref().map_or(raw_offset.saturating_sub(self.bom()), |t| t.text_offset(raw_offset))
    }

    pub(crate) fn line_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub(crate) fn line(&self, index: usize) -> Line<'_> {
        let start = self.starts[index];
        let whole = &self.text()[start..self.starts[index + 1]];
        let end = match whole {
            [.., b'\r', b'\n'] => LineEnd::CrLf,
            [.., b'\n'] => LineEnd::Lf,
            [.., b'\r'] if self.terminator == b'\r' => LineEnd::Cr,
            _ => LineEnd::None,
        };
        Line { start, content: &whole[..whole.len() - end.len()], end }
    }

    /// The text offsets that these lines cover, line ends included.
    pub(crate) fn span(&self, lines: Range<usize>) -> Range<usize> {
        self.starts[lines.start]..self.starts[lines.end]
    }

    /// The line that holds a raw offset; the last line for offsets past the end.
    pub(crate) fn line_at(&self, raw_offset: usize) -> usize {
        let text_offset = self.text_offset(raw_offset);
        self.starts[..self.line_count()].partition_point(|&start| start <= text_offset).saturating_sub(1)
    }

    /// The raw offset at which a line starts, or the file's length after the last line.
    pub(crate) fn line_offset(&self, index: usize) -> usize {
        self.raw_offset(self.starts[index.min(self.line_count())])
    }

    /// The number that an editor would show for this line.
    pub(crate) fn line_number(&self, index: usize) -> usize {
        let gap = self.gaps[..self.gaps.partition_point(|gap| gap.0 < index)].last();
        let (first, lines_before) = gap.map_or((0, self.lines_before), |gap| (gap.0 + 1, gap.1));
        let pieces = self.continuations.partition_point(|&piece| piece <= index)
            - self.continuations.partition_point(|&piece| piece < first);
        lines_before + index + 1 - first - pieces
    }

    /// The first line with this number, or the last line if there are fewer.
    pub(crate) fn line_numbered(&self, number: usize) -> usize {
        let (mut low, mut high) = (0, self.line_count().saturating_sub(1));
        while low < high {
            let middle = (low + high) / 2;
            if self.line_number(middle) < number { low = middle + 1 } else { high = middle }
        }
        low
    }

    pub(crate) fn continues(&self, index: usize) -> bool {
        self.continuations.binary_search(&index).is_ok()
    }

    pub(crate) fn line_ends(&self) -> LineEnds {
        let mut ends = (0..self.line_count()).map(|index| self.line(index).end).filter(|&end| end != LineEnd::None);
        match ends.next() {
            None => LineEnds::Absent,
            Some(first) if ends.all(|end| end == first) => LineEnds::All(first),
            Some(_) => LineEnds::Mixed,
        }
    }

    /// `None` for an empty text.
    pub(crate) fn has_final_newline(&self) -> Option<bool> {
        self.text().last().map(|&last| last == self.terminator)
    }
}

fn split(text: &[u8], terminator: u8, is_text: bool) -> (Vec<usize>, Vec<usize>) {
    let (mut starts, mut continuations) = (vec![0], Vec::new());
    let unterminated = text.last().is_some_and(|&last| last != terminator).then_some(text.len());
    let mut start = 0;
    for end in memchr_iter(terminator, text).map(|at| at + 1).chain(unterminated) {
        if end - start > LONGEST_WHOLE_LINE {
            for cut in long_lines::cuts(&text[start..end], is_text) {
                continuations.push(starts.len());
                starts.push(start + cut);
            }
        }
        starts.push(end);
        start = end;
    }
    (starts, continuations)
}

#[cfg(test)]
impl Document {
    pub(crate) fn of(bytes: impl AsRef<[u8]>) -> Document {
        Document::new(Arc::new(bytes.as_ref().to_vec()), None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(document: &Document) -> Vec<(&str, LineEnd)> {
        let lines = (0..document.line_count()).map(|index| document.line(index));
        lines.map(|line| (std::str::from_utf8(line.content).unwrap(), line.end)).collect()
    }

    #[test]
    fn splits_every_kind_of_line_end() {
        let mixed = Document::of("a\r\nb\nc");
        assert_eq!(lines(&mixed), [("a", LineEnd::CrLf), ("b", LineEnd::Lf), ("c", LineEnd::None)]);
        assert_eq!(mixed.line_ends(), LineEnds::Mixed);
        assert_eq!(lines(&Document::of("a\rb\r")), [("a", LineEnd::Cr), ("b", LineEnd::Cr)]);
        assert_eq!(Document::of("").line_count(), 0);
    }

    #[test]
    fn maps_utf16_text_back_to_its_bytes() {
        let raw: Vec<u8> = "\u{feff}aé\n😀b".encode_utf16().flat_map(u16::to_le_bytes).collect();
        let document = Document::of(&raw);
        assert_eq!(lines(&document), [("aé", LineEnd::Lf), ("😀b", LineEnd::None)]);
        for (text, raw) in [(0, 2), (1, 4), (3, 6), (4, 8), (8, 12), (9, 14)] {
            assert_eq!((document.raw_offset(text), document.text_offset(raw)), (raw, text));
        }
        assert_eq!((document.line_at(7), document.line_at(8)), (0, 1));
    }

    #[test]
    fn decodes_multibyte_code_pages() {
        let raw = encoding_rs::SHIFT_JIS.encode("a表示\nb").0.into_owned();
        let document = Document::new(Arc::new(raw), Some(encoding_rs::SHIFT_JIS));
        assert_eq!(document.text(), "a表示\nb".as_bytes());
        assert_eq!(document.line_offset(1), 6);
    }

    #[test]
    fn a_long_line_becomes_pieces_under_one_number() {
        let long: String = (0..3000).map(|n| format!("é{n},")).collect();
        let document = Document::of(format!("first\n{long}\nlast\n"));
        let last = document.line_count() - 1;
        assert!(last > 50);
        assert_eq!(lines(&document)[1..last].iter().map(|line| line.0).collect::<String>(), long);
        assert_eq!([1, last - 1, last].map(|index| document.line_number(index)), [2, 2, 3]);
        assert_eq!([2, 3, 99].map(|number| document.line_numbered(number)), [1, last, last]);
    }
}
