//! Syntax classes for blocks of lines, worked out on demand.
//!
//! A parser's state at one line depends on every line before it. Parsing a large file from the top
//! takes many seconds, so a block far from any known state starts afresh at a nearby unindented line.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::path::Path;
use std::sync::LazyLock;

use syntect::parsing::{ParseState, Scope, ScopeStack, SyntaxReference, SyntaxSet};

use crate::base::{Stopped, ranges};
use crate::text::Document;

pub(crate) const BLOCK_LINES: usize = 64;
/// How many lines are parsed to get an exact state before settling for a fresh start.
const EXACT_REACH: usize = 2_048;
const FRESH_REACH: usize = 300;
const EXCERPT_REACH: usize = 40;
/// Some grammars are quadratic in a line's length.
const LONGEST_LINE: usize = 2_000;
const MOST_STATES: usize = 512;

const MOST_RECENT_LINES: usize = 20_000;
const MOST_STATES_OF_A_LINE: usize = 8;

struct ParsedLine {
    before: (ParseState, ScopeStack),
    after: (ParseState, ScopeStack),
    /// From the line's start.
    spans: Spans,
}

thread_local! {
    /// By their text. A parser's state cannot leave its thread.
    static RECENT_LINES: RefCell<HashMap<Vec<u8>, Vec<ParsedLine>>> = RefCell::default();
}

static SYNTAXES: LazyLock<SyntaxSet> = LazyLock::new(two_face::syntax::extra_newlines);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Class {
    Comment,
    String,
    Constant,
    Keyword,
    Function,
    Type,
}

/// The first entry that fits a scope decides; `None` resets to plain text.
static CLASSES: LazyLock<Vec<(Scope, Option<Class>)>> = LazyLock::new(|| {
    let table: [(&str, Option<Class>); 7] = [
        ("keyword.operator.word keyword storage markup.heading entity.name.tag", Some(Class::Keyword)),
        ("comment markup.quote", Some(Class::Comment)),
        ("string markup.raw", Some(Class::String)),
        ("constant support.constant variable.language markup.underline.link", Some(Class::Constant)),
        ("entity.name.function support.function support.macro variable.function", Some(Class::Function)),
        ("entity support.type support.class markup.bold markup.italic", Some(Class::Type)),
        ("meta.interpolation meta.template.expression", None),
    ];
    let scopes = table.iter().flat_map(|&(names, class)| names.split(' ').map(move |name| (name, class)));
    let mut classes: Vec<_> = scopes.filter_map(|(name, class)| Some((Scope::new(name).ok()?, class))).collect();
    // Symbolic operators are too frequent to be worth a colour.
    classes.splice(1..1, Scope::new("keyword.operator").map(|scope| (scope, None)));
    classes
});

/// Ranges of text offsets with their class, in order.
pub(crate) type Spans = Vec<(Range<usize>, Class)>;

pub(crate) fn class_at(spans: &[(Range<usize>, Class)], offset: usize) -> Option<Class> {
    ranges::containing(spans, offset, |span| span.0.clone()).map(|span| span.1)
}

#[derive(Clone, Copy)]
pub(crate) struct Language(&'static SyntaxReference);

impl Language {
    /// By name or extension, as in `rust` or `js`.
    pub(crate) fn named(name: &str) -> Option<Language> {
        SYNTAXES.find_syntax_by_token(name).map(Language)
    }

    /// Its usual extension.
    pub(crate) fn kind(self) -> &'static str {
        self.0.file_extensions.first().map_or("", String::as_str)
    }

    /// By any part of the file's name, so that `main.c.orig` is C, or else by its first line.
    pub(crate) fn detect(path: &Path, document: &Document) -> Option<Language> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let name = name.trim_end_matches('~');
        let endings = name.match_indices('.').map(|(dot, _)| &name[dot + 1..]);
        let mut candidates = [name].into_iter().chain(endings).chain(name.split('.').skip(1));
        let by_first_line = || {
            let first = (document.line_count() > 0).then(|| document.line(0).content)?;
            SYNTAXES.find_syntax_by_first_line(std::str::from_utf8(first).ok()?)
        };
        candidates.find_map(|ending| SYNTAXES.find_syntax_by_extension(ending)).or_else(by_first_line).map(Language)
    }
}

pub(crate) struct Highlighter {
    language: Language,
    /// The parser's state before each of these lines.
    states: BTreeMap<usize, (ParseState, ScopeStack)>,
}

impl Highlighter {
    pub(crate) fn new(language: Language) -> Highlighter {
        Highlighter { language, states: BTreeMap::new() }
    }

    /// `is_wanted` is asked before each line, so that scrolling away abandons the block.
    pub(crate) fn block(
        &mut self,
        file: &Document,
        block: usize,
        is_wanted: impl Fn() -> bool,
    ) -> Result<Spans, Stopped> {
        let first = (block * BLOCK_LINES).min(file.line_count());
        let end = (first + BLOCK_LINES).min(file.line_count());
        if self.states.len() > MOST_STATES {
            self.states.clear();
        }
        let (start, (mut parser, mut scopes)) = self.state_before(file, first);
        let mut spans = Spans::new();
        for index in start..end {
            if !is_wanted() {
                return Err(Stopped);
            }
            if index == first {
                spans.clear();
            }
            self.parse(file, index, &mut parser, &mut scopes, &mut spans);
            if (index + 1).is_multiple_of(BLOCK_LINES) {
                self.states.insert(index + 1, (parser.clone(), scopes.clone()));
            }
        }
        Ok(spans)
    }

    /// For printing, where only these runs of lines are ever wanted. Each starts afresh at most a few lines earlier.
    pub(crate) fn excerpts(&self, file: &Document, runs: &[Range<usize>], spans: &mut Spans) {
        let (mut parser, mut scopes, mut done) = (ParseState::new(self.language.0), ScopeStack::new(), 0);
        for run in runs {
            let near = run.start.saturating_sub(EXCERPT_REACH)..run.start + 1;
            let gap = near.clone().rfind(|&index| file.gap_at(index).is_some());
            let start = gap.unwrap_or_else(|| fresh_start(file, near));
            if start > done {
                (parser, scopes, done) = (ParseState::new(self.language.0), ScopeStack::new(), start);
            }
            for index in std::mem::replace(&mut done, run.end)..run.end {
                let spans = if index < run.start { &mut Spans::new() } else { &mut *spans };
                self.parse_or_recall(file, index, (&mut parser, &mut scopes), spans);
            }
        }
    }

    /// A log has most lines several times: as context on both sides, and when they come and go.
    fn parse_or_recall(
        &self,
        file: &Document,
        index: usize,
        (parser, scopes): (&mut ParseState, &mut ScopeStack),
        spans: &mut Spans,
    ) {
        let line = file.line(index);
        if file.continues(index) || file.continues(index + 1) {
            return;
        }
        RECENT_LINES.with_borrow_mut(|recent| {
            if recent.len() > MOST_RECENT_LINES {
                recent.clear();
            }
            let known = recent.entry(line.content.into()).or_default();
            if !known.iter().any(|parsed| parsed.before.0 == *parser && parsed.before.1 == *scopes) {
                let (before, mut found) = ((parser.clone(), scopes.clone()), Spans::new());
                let mut after = before.clone();
                self.parse(file, index, &mut after.0, &mut after.1, &mut found);
                found.iter_mut().for_each(|span| span.0 = ranges::moved(&span.0, line.start, 0));
                known.truncate(MOST_STATES_OF_A_LINE);
                known.insert(0, ParsedLine { before, after, spans: found });
            }
            if let Some(parsed) = known.iter().find(|parsed| parsed.before.0 == *parser && parsed.before.1 == *scopes) {
                spans.extend(parsed.spans.iter().map(|span| (ranges::moved(&span.0, 0, line.start), span.1)));
                (*parser, *scopes) = parsed.after.clone();
            }
        });
    }

    fn parse(
        &self,
        file: &Document,
        index: usize,
        parser: &mut ParseState,
        scopes: &mut ScopeStack,
        spans: &mut Spans,
    ) {
        if file.gap_at(index).is_some() {
            (*parser, *scopes) = (ParseState::new(self.language.0), ScopeStack::new());
        } else if !file.continues(index) && !file.continues(index + 1) {
            parse_line(file, index, parser, scopes, spans);
        }
    }

    fn state_before(&self, file: &Document, line: usize) -> (usize, (ParseState, ScopeStack)) {
        let reach = if line <= EXACT_REACH { line } else { FRESH_REACH };
        if let Some((&known, state)) = self.states.range(line - reach..=line).next_back() {
            return (known, state.clone());
        }
        let start = if reach == line { 0 } else { fresh_start(file, line - reach..line) };
        (start, (ParseState::new(self.language.0), ScopeStack::new()))
    }
}

/// The last of these lines that is least likely to lie within a string or a comment.
fn fresh_start(file: &Document, lines: Range<usize>) -> usize {
    let indentation = |&index: &usize| match file.line(index).content {
        content if content.trim_ascii_start().first().is_some_and(u8::is_ascii_alphabetic) => {
            content.len() - content.trim_ascii_start().len()
        }
        _ => usize::MAX,
    };
    let first = lines.start;
    lines.rev().filter(|_| first > 0).min_by_key(indentation).unwrap_or(0)
}

fn parse_line(file: &Document, index: usize, parser: &mut ParseState, scopes: &mut ScopeStack, spans: &mut Spans) {
    let line = file.line(index);
    let Some(text) = std::str::from_utf8(line.content).ok().filter(|text| text.len() <= LONGEST_LINE) else { return };
    let Ok(operations) = parser.parse_line(&format!("{text}\n"), &SYNTAXES) else { return };
    let mut done = 0;
    let mut mark = |until: usize, scopes: &ScopeStack| {
        let until = until.min(text.len());
        if until > done {
            spans.extend(class_of(scopes).map(|class| (line.start + done..line.start + until, class)));
            done = until;
        }
    };
    for (at, operation) in operations {
        mark(at, scopes);
        if scopes.apply(&operation).is_err() {
            return;
        }
    }
    mark(text.len(), scopes);
}

fn class_of(scopes: &ScopeStack) -> Option<Class> {
    let entry = |&scope: &Scope| CLASSES.iter().find(|(prefix, _)| prefix.is_prefix_of(scope));
    scopes.as_slice().iter().rev().find_map(entry)?.1
}

#[cfg(test)]
mod tests {
    use super::*;

    fn class_at(name: &str, text: &str, needle: &str) -> Option<Class> {
        let document = Document::of(text);
        let offset = text.find(needle).unwrap();
        let mut highlighter = Highlighter::new(Language::detect(Path::new(name), &document)?);
        let spans = highlighter.block(&document, document.line_at(offset) / BLOCK_LINES, || true).unwrap();
        spans.iter().find(|(range, _)| range.contains(&offset)).map(|span| span.1)
    }

    #[test]
    fn the_language_comes_from_the_name_or_the_first_line() {
        assert_eq!(class_at("a.rs.orig", "fn f() { \"text\" }\n", "text"), Some(Class::String));
        assert_eq!(class_at("run", "#!/usr/bin/env python3\nimport os\n", "import"), Some(Class::Keyword));
        assert_eq!(class_at("notes", "import os\n", "import"), None);
    }

    #[test]
    fn a_comment_carries_across_blocks() {
        let text = format!("/*\n{}int hidden;\n*/\n", "words\n".repeat(200));
        assert_eq!(class_at("a.c", &text, "int hidden"), Some(Class::Comment));
    }

    #[test]
    fn a_block_deep_in_a_large_file_is_coloured() {
        let text = format!("{}int last = 42;\n", "int x;\n".repeat(100_000));
        assert_eq!(class_at("a.c", &text, "42"), Some(Class::Constant));
    }
}
