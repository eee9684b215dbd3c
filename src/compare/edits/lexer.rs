//! Cuts text into the tokens that are compared across line breaks. Spacing is a token only where it has meaning.

use std::hash::BuildHasher;
use std::ops::Range;

use crate::compare::tokens::tokens;
use crate::text::{Dialect, Document, Line};

/// What a grammar knows about a stretch of text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Feature {
    /// A string or the like, whose spacing counts.
    Literal,
    Comment,
    /// Several signs that are one token.
    Operator,
    /// A statement starts here, nested this deep. Its range is empty.
    Statement(u32),
}

/// In order, and not overlapping.
pub(crate) type Features = Vec<(Range<usize>, Feature)>;

pub(super) struct Token {
    pub range: Range<usize>,
    /// A hash of its text.
    pub key: u64,
    /// 0 in code, and otherwise it tells the kind of comment.
    pub comment: u8,
    pub depth: Option<u32>,
}

/// What stands between two tokens.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gap {
    Nothing,
    Space,
    Break,
}

impl Gap {
    /// `None` if it holds more than spacing.
    pub(super) fn of(text: &[u8], bytes: Range<usize>) -> Option<Gap> {
        let gap = text.get(bytes).filter(|gap| gap.trim_ascii().is_empty())?;
        Some(match gap {
            [] => Gap::Nothing,
            _ if !gap.contains(&b'\n') => Gap::Space,

            _ => Gap::Break,
        })
    }
}

struct Lexer<'a> {
    text: &'a [u8],
    ignores_case: bool,
    depth: Option<u32>,
    tokens: Vec<Token>,
}

pub(super) fn lex(text: &[u8], span: Range<usize>, features: Features, ignores_case: bool) -> Vec<Token> {
    let (mut lexer, mut done) = (Lexer { text, ignores_case, depth: None, tokens: Vec::new() }, span.start);
    for (range, feature) in features {
        let part = range.start.clamp(done, span.end)..range.end.clamp(done, span.end);
        lexer.words(done..part.start, 0, false);
        done = part.end;
        match feature {
            Feature::Literal => lexer.words(part, 0, true),
            Feature::Comment => lexer.comment(range.start, part),
            Feature::Operator => lexer.push(part, 0),
            Feature::Statement(depth) => lexer.depth = Some(depth).filter(|_| span.contains(&range.start)),
        }
    }
    lexer.words(done..span.end, 0, false);
    lexer.tokens
}

fn marker_length(text: &[u8]) -> usize {
    text.iter().take_while(|byte| b"/#*!".contains(byte)).count().max(if text.starts_with(b"--") { 2 } else { 0 })
}

impl Lexer<'_> {
    fn push(&mut self, range: Range<usize>, comment: u8) {
        let hasher = foldhash::quality::FixedState::default();
        let key = match &self.text[range.clone()] {
            b"" => return,
            // The view draws line ends, so any kind matches any other.
            b"\r\n" | b"\r" => hasher.hash_one(&b"\n"[..]),
            text if self.ignores_case => hasher.hash_one(&text.to_ascii_lowercase()[..]),
            text => hasher.hash_one(text),
        };
        self.tokens.push(Token { range, key, comment, depth: self.depth.take() });
    }

    fn words(&mut self, part: Range<usize>, comment: u8, keeps_space: bool) {
        let mut at = part.start;
        for word in tokens(&self.text[part]) {
            if keeps_space || !word[0].is_ascii_whitespace() {
                // A space after it keeps a backslash from continuing its line.
                let spaces = self.text[at + word.len()..]
                    .iter()
                    .take_while(|byte| word == b"\\" && b" \t".contains(byte))
                    .count();
                let ends_line = !keeps_space && matches!(self.text.get(at + word.len() + spaces), Some(b'\r' | b'\n'));
                self.push(at..at + word.len() + if ends_line { spaces } else { 0 }, comment);
            }
            at += word.len();
        }
    }

    /// The marker that continues a comment on a new line is layout, or re-wrapping it would be an edit.
    fn comment(&mut self, start: usize, part: Range<usize>) {
        let is_block = self.text[start..].starts_with(b"/*");
        let kind = if is_block { 1 } else { 2 + marker_length(&self.text[start..]).min(8) as u8 };
        let mut at = part.start;
        for line in self.text[part].split_inclusive(|&byte| byte == b'\n') {
            let (ink, end) = (at + line.len() - line.trim_ascii_start().len(), at + line.len());
            let previous = self.tokens.last().filter(|last| last.comment == kind);
            let continues = previous.is_some_and(|last| self.text[last.range.end..ink].contains(&b'\n'));
            let marker = marker_length(&self.text[ink..end]);
            let is_marker = if is_block { marker == 1 && self.text[ink] == b'*' } else { ink == start };
            self.words(if continues && is_marker { ink + marker } else { at }..end, kind, false);
            at = end;
        }
    }
}

fn starts_line_comment(text: &[u8]) -> bool {
    [&b"//"[..], b"# ", b"-- "].iter().any(|marker| text.starts_with(marker))
}

/// In larger files, a line is not searched for the fences before it.
const LARGEST_FENCED: usize = 1 << 20;

/// Without a grammar: strings, comments, indentation, and in prose the blocks of code.
pub(super) fn guess_features(file: &Document, lines: Range<usize>, dialect: Dialect) -> Features {
    let fence: &[u8] = if dialect == Dialect::Prose { b"```" } else { b"\"\"\"" };
    let toggles =
        |text: &[u8]| file.text().len() <= LARGEST_FENCED && memchr::memmem::find_iter(text, fence).count() % 2 == 1;
    let known_from = file.gaps().take_while(|&gap| gap < lines.start).last().map_or(0, |gap| gap + 1);
    let (mut features, mut is_fenced) = (Vec::new(), toggles(&file.text()[file.span(known_from..lines.start)]));
    for index in lines {
        let (is_piece, Line { start, content: text, .. }) = (file.continues(index), file.line(index));
        let (ink, was_fenced) = (text.len() - text.trim_ascii_start().len(), is_fenced);
        is_fenced ^= toggles(text);
        if was_fenced && is_fenced {
            features.push((file.span(index..index + 1), Feature::Literal));
        } else if dialect != Dialect::Prose {
            let is_comment = starts_line_comment(&text[ink..]);
            let has_depth = dialect == Dialect::Indented || dialect == Dialect::Commands && text.starts_with(b"\t");
            if has_depth && !is_piece && !is_comment && ink < text.len() {
                // A tab is not any number of spaces, least of all in a Makefile.
                let depth = text[..ink].iter().map(|&byte| if byte == b'\t' { 1 << 16 } else { 1 }).sum();
                features.push((
                    start + ink..start + ink,
                    Feature::Statement(if dialect == Dialect::Indented { depth } else { 1 }),
                ));
            }
            features.extend(quotes_and_comment(text, start, !is_piece));
        }
    }
    features
}

/// Of one line that starts at this offset. Only quotes that close on it count.
pub(crate) fn quotes_and_comment(text: &[u8], start: usize, may_have_comment: bool) -> Features {
    let (mut features, mut at) = (Vec::new(), 0);
    while at < text.len() {
        let follows_space = at == 0 || text[at - 1].is_ascii_whitespace();
        if may_have_comment && follows_space && starts_line_comment(&text[at..]) {
            features.push((start + at..start + text.len(), Feature::Comment));
            break;
        }
        let is_apostrophe = text[at] == b'\'' && at > 0 && text[at - 1].is_ascii_alphanumeric();
        let opens = b"\"'`".contains(&text[at]) && !is_apostrophe;
        let close =
            opens.then(|| (at + 1..text.len()).find(|&end| text[end] == text[at] && text[end - 1] != b'\\')).flatten();
        features.extend(close.map(|close| (start + at..start + close + 1, Feature::Literal)));
        at = close.unwrap_or(at) + 1;
    }
    features
}
