//! What a parser knows that words cannot tell: where strings and comments are, and how deep each statement is nested.

use std::collections::HashSet;
use std::ops::{ControlFlow, Range};
use std::time::{Duration, Instant};

use tree_sitter::{Language, Node, ParseOptions, ParseState, Parser, Tree};

use crate::base::Progress;
use crate::compare::{Feature, Features, quotes_and_comment};

const LARGEST: usize = 4 << 20;
const LONGEST_PARSE: Duration = Duration::from_secs(2);

/// The kinds of node whose spacing counts have one of these in their names.
const LITERALS: [&str; 8] =
    ["string", "char", "heredoc_body", "nowdoc", "regex", "quote_scalar", "block_scalar", "rune"];

#[derive(Clone)]
pub(crate) struct Grammar {
    pub name: &'static str,
    language: Language,
    /// The kinds of node that start a statement, where line breaks or indentation decide that.
    statements: &'static [&'static str],
}

impl Grammar {
    /// `kind` is an extension, or a language's name.
    pub(crate) fn of(kind: &str) -> Option<Grammar> {
        let (name, language, statements): (_, _, &[&str]) = match kind {
            "sh" | "bash" => ("shell", tree_sitter_bash::LANGUAGE, &["command"]),
            "c" => ("C", tree_sitter_c::LANGUAGE, &[]),
            "h" | "cc" | "cpp" | "cxx" | "c++" | "hh" | "hpp" | "hxx" => ("C++", tree_sitter_cpp::LANGUAGE, &[]),
            "cs" | "c#" => ("C#", tree_sitter_c_sharp::LANGUAGE, &[]),
            "css" => ("CSS", tree_sitter_css::LANGUAGE, &[]),
            "go" => ("Go", tree_sitter_go::LANGUAGE, &[]),
            "java" => ("Java", tree_sitter_java::LANGUAGE, &[]),
            "js" | "mjs" | "cjs" | "jsx" | "javascript" => {
                ("JavaScript", tree_sitter_javascript::LANGUAGE, &["expression_statement"])
            }
            "php" => ("PHP", tree_sitter_php::LANGUAGE_PHP, &[]),
            "py" | "pyi" | "pyw" | "python" => (
                "Python",
                tree_sitter_python::LANGUAGE,
                &["_statement", "_definition", "else_clause", "elif_clause", "except_clause", "finally_clause"],
            ),
            "rb" | "ruby" | "gemspec" | "rakefile" | "gemfile" => ("Ruby", tree_sitter_ruby::LANGUAGE, &[]),
            "rs" | "rust" => ("Rust", tree_sitter_rust::LANGUAGE, &[]),
            "ts" | "mts" | "cts" | "typescript" => ("TypeScript", tree_sitter_typescript::LANGUAGE_TYPESCRIPT, &[]),
            "tsx" => ("TSX", tree_sitter_typescript::LANGUAGE_TSX, &[]),
            "yaml" | "yml" => ("YAML", tree_sitter_yaml::LANGUAGE, &["block_mapping_pair", "block_sequence_item"]),
            _ => return None,
        };
        Some(Grammar { name, language: language.into(), statements })
    }

    fn nests_by_indentation(&self) -> bool {
        matches!(self.name, "Python" | "YAML")
    }

    /// The error is the reason to show to the user.
    pub(crate) fn parse(&self, text: &[u8], progress: &Progress) -> Result<Parsed, String> {
        let (mut parser, start) = (Parser::new(), Instant::now());
        let mut goes_on = |_: &ParseState| match progress.check().is_ok() && start.elapsed() < LONGEST_PARSE {
            true => ControlFlow::Continue(()),
            false => ControlFlow::Break(()),
        };
        let options = ParseOptions::new().progress_callback(&mut goes_on);
        let is_ready = text.len() <= LARGEST && parser.set_language(&self.language).is_ok();
        let tree = is_ready
            .then(|| parser.parse_with_options(&mut |at, _| text.get(at..).unwrap_or_default(), None, Some(options)));
        let tree = tree.flatten().ok_or_else(|| format!("too large to parse as {} in time", self.name))?;
        Ok(Parsed { tree, grammar: self.clone() })
    }
}

pub(crate) struct Parsed {
    tree: Tree,
    grammar: Grammar,
}

impl Parsed {
    /// The nodes that overlap some bytes, in order. `visit` gets each with its depth, and says whether to go into it.
    fn walk<'a>(&'a self, span: &Range<usize>, mut visit: impl FnMut(Node<'a>, u32) -> bool) {
        let (mut cursor, mut nesting) = (self.tree.walk(), vec![0]);
        loop {
            let (node, depth) = (cursor.node(), nesting[nesting.len() - 1]);
            let is_within = node.start_byte() < span.end;
            if is_within && visit(node, depth) && cursor.goto_first_child_for_byte(span.start).is_some() {
                nesting.push(
                    depth + u32::from(matches!(node.kind(), "block" | "block_mapping_pair" | "block_sequence_item")),
                );
                continue;
            }
            if !is_within || !cursor.goto_next_sibling() {
                while {
                    if !cursor.goto_parent() {
                        return;
                    }
                    nesting.pop();
                    !cursor.goto_next_sibling()
                } {}
            }
        }
    }

    /// Whether some bytes were understood. Macros confuse a parser in places, which need not spoil the rest. But where
    /// indentation has meaning, a mistake anywhere can change every depth.
    pub(crate) fn understands(&self, span: &Range<usize>) -> bool {
        let mut is_sound = !(self.grammar.nests_by_indentation() && self.tree.root_node().has_error());
        self.walk(span, |node, _| {
            is_sound &= !node.is_error();
            is_sound && node.has_error()
        });
        is_sound
    }

    /// The places that were not understood, and the keys that an earlier one in the same mapping has too.
    pub(crate) fn faults(&self, text: &[u8]) -> usize {
        let (mut faults, mut keys, mut parents) = (0, HashSet::new(), Vec::<Node>::new());
        self.walk(&(0..text.len() + 1), |node, _| {
            parents.truncate(
                parents.iter().rposition(|parent| node.end_byte() <= parent.end_byte()).map_or(0, |at| at + 1),
            );
            let key = node.kind().ends_with("pair").then(|| node.child_by_field_name("key")).flatten();
            let is_repeated =
                key.is_some_and(|key| !keys.insert((parents.last().map(Node::id), &text[key.byte_range()])));
            faults += usize::from(node.is_error() || node.is_missing() || is_repeated);
            parents.push(node);
            true
        });
        faults.max(self.tree.root_node().has_error().into())
    }

    pub(crate) fn kind_around(&self, span: Range<usize>) -> u16 {
        self.tree.root_node().descendant_for_byte_range(span.start, span.end).map_or(0, |node| node.kind_id())
    }

    pub(crate) fn features(&self, text: &[u8], span: Range<usize>) -> Features {
        let mut features = Vec::new();
        let is_nested_by_indentation = self.grammar.nests_by_indentation();
        self.walk(&span, |node, depth| {
            let (kind, mut range) = (node.kind(), node.byte_range());
            match kind {
                // Its node leaves out the indentation of its first line.
                "heredoc_body" => range.start -= node.start_position().column,
                // A macro's text is not parsed.
                "preproc_arg" => features.extend(quotes_and_comment(&text[range.clone()], range.start, false)),
                _ => {}
            }
            if self.grammar.statements.iter().any(|ending| kind.ends_with(ending)) && node.is_named() {
                features.push((
                    range.start..range.start,
                    Feature::Statement(if is_nested_by_indentation { depth } else { 0 }),
                ));
            }
            let feature = match kind {
                _ if !node.is_named() => (range.len() > 1 && kind.bytes().all(|byte| byte.is_ascii_punctuation()))
                    .then_some(Feature::Operator),
                "comment" if text[range.clone()].starts_with(b"//go:") => Some(Feature::Literal),
                "string_scalar"
                    if text[range.clone()]
                        .windows(3)
                        .any(|three| three[0].is_ascii_graphic() && three[1..] == *b"  ") =>
                {
                    Some(Feature::Literal)
                }
                _ if kind.contains("comment") => Some(Feature::Comment),
                // These hold several strings, or words that may be wrapped.
                "concatenated_string" | "chained_string" | "string_array" | "string_scalar" => None,
                _ => LITERALS.iter().any(|part| kind.contains(part)).then_some(Feature::Literal),
            };
            features.extend(feature.map(|feature| (range, feature)));
            feature.is_none()
        });
        features
    }
}
