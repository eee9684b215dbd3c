//! Cuts text into the tokens that are compared across line breaks. Spacing is a token only where it has meaning.

use std::hash::BuildHasher;
use std::ops::Range;

use crate::compare::tokens::tokens;
use crate::text::{Dialect, Document};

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
    text.iter().take_while(|byte| b"/#*!".contains(byte)).count()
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
                self.push(at..at + word.len(), comment);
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

/// Without a grammar: quotes that close on their line, lines that are comments, and indentation.
pub(super) fn guess_features(file: &Document, lines: Range<usize>, dialect: Dialect) -> Features {
    let mut features = Vec::new();
    for line in lines.filter(|_| dialect != Dialect::Prose).map(|index| (file.continues(index), file.line(index))) {
        let (is_piece, start, text) = (line.0, line.1.start, line.1.content);
        let mut at = text.len() - text.trim_ascii_start().len();
        if !is_piece && (text[at..].starts_with(b"//") || text[at..].starts_with(b"# ")) {
            features.push((start + at..start + text.len(), Feature::Comment));
            continue;
        }
        if dialect == Dialect::Indented && !is_piece && at < text.len() {
            // A tab is not any number of spaces, least of all in a Makefile.
            let depth = text[..at].iter().map(|&byte| if byte == b'\t' { 1 << 16 } else { 1 }).sum();
            features.push((start + at..start + at, Feature::Statement(depth)));
        }
        while let Some(open) = text[at..].iter().position(|byte| b"\"'`".contains(byte)).map(|found| at + found) {
            let is_apostrophe = text[open] == b'\'' && open > 0 && text[open - 1].is_ascii_alphanumeric();
            let close = (open + 1..text.len()).find(|&end| text[end] == text[open] && text[end - 1] != b'\\');
            at = close.filter(|_| !is_apostrophe).unwrap_or(open) + 1;
            features.extend((at > open + 1).then_some((start + open..start + at, Feature::Literal)));
        }
    }
    features
}
