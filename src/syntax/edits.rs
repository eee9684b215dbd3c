//! Finds the real edits of two files with the best reading that their names allow.

use std::ops::Range;

use super::grammar::{Grammar, Parsed};
use crate::base::{Progress, Side, Sides, Stopped};
use crate::compare::{Edits, LineDiff, Reading};
use crate::text::{Dialect, Document};

/// Excerpts are the hunks of a piped diff, which no parser could make sense of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    WholeFiles,
    Excerpts,
}

/// `kind` is an extension, or a language's name.
pub(crate) fn edits(
    files: Sides<&Document>,
    diff: &LineDiff,
    kind: &str,
    extent: Extent,
    progress: &Progress,
) -> Result<Edits, Stopped> {
    let dialect = match Dialect::of(kind) {
        Dialect::Json | Dialect::Notebook | Dialect::Table(_) if extent == Extent::Excerpts => Dialect::Code,
        dialect => dialect,
    };
    let reading = Reading {
        dialect: Some(dialect).filter(|_| !diff.matching.is_plain),
        features: None,
        enclosing_node: None,
        ignores_case: diff.matching.leniency.case,
    };
    // Lines that only came or only went are edits in any grammar.
    let is_needed =
        reading.dialect.is_some() && extent == Extent::WholeFiles && diff.replaced_lines(files.old).next().is_some();
    let Some(grammar) = Grammar::of(kind).filter(|_| is_needed) else {
        return Edits::new(files, diff, reading, progress);
    };
    progress.begin("parsing");
    let parse = |side: Side| {
        let parsed = grammar.parse(files[side].text(), progress)?;
        let is_sound =
            diff.replaced_lines(files.old).all(|lines| parsed.understands(&files[side].span(lines[side].clone())));
        Some(parsed).filter(|_| is_sound).ok_or_else(|| format!("does not parse as {}", grammar.name))
    };
    match rayon::join(|| parse(Side::Old), || parse(Side::New)) {
        (Ok(old), Ok(new)) => {
            let trees: Sides<Parsed> = Sides { old, new };
            let features = |side: Side, span: Range<usize>| trees[side].features(files[side].text(), span);
            let enclosing_node = |side: Side, span: Range<usize>| trees[side].kind_around(span);
            Edits::new(
                files,
                diff,
                Reading { features: Some(&features), enclosing_node: Some(&enclosing_node), ..reading },
                progress,
            )
        }
        (Err(cause), _) | (_, Err(cause)) => {
            let mut edits = Edits::new(files, diff, reading, progress)?;
            edits.fallback = Some(cause);
            Ok(edits)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compare::Matching;

    /// What was removed, what was added, and any fallback.
    fn marked(kind: &str, old: &str, new: &str) -> [String; 3] {
        let (files, progress) = (Sides { old: &Document::of(old), new: &Document::of(new) }, &Progress::default());
        let found = edits(
            files,
            &LineDiff::new(files, Matching::default(), progress).unwrap(),
            kind,
            Extent::WholeFiles,
            progress,
        )
        .unwrap();
        let joined = |text: &str, side: Side| {
            Vec::from_iter(found.changed[side].iter().map(|range| &text[range.clone()])).join("|")
        };
        [joined(old, Side::Old), joined(new, Side::New), found.fallback.clone().unwrap_or_default()]
    }

    #[test]
    fn in_every_language_a_space_counts_inside_a_string_and_not_beside_it() {
        let programs = [
            ("sh", "say _\"a b\"\n"),
            ("c", "int main() { say(_\"a b\"); }\n"),
            ("cpp", "int main() { say(_R\"(\na b)\"); }\n"),
            ("cs", "class A { void F() { Say(_@\"\na b\"); } }\n"),
            ("css", "p { content:_\"a b\"; }\n"),
            ("go", "package p\nvar x =_`\na b`\n"),
            ("java", "class A { String x =_\"a b\"; }\n"),
            ("js", "say(_`\na b`);\n"),
            ("php", "<?php say(_'\na b');\n"),
            ("py", "say(_'''\na b''')\n"),
            ("rb", "say(_%q(a b))\n"),
            ("rs", "fn f<'a>(x: &'a str) { say(_\"\na b\"); }\n"),
            ("ts", "const x: string =_`\na b`;\n"),
            ("tsx", "const x = <p title=_\"a b\" />;\n"),
            ("yaml", "key: _\"a b\"\n"),
        ];
        for (kind, program) in programs {
            assert_eq!(
                marked(kind, &program.replace('_', ""), &program.replace('_', "  ").replace("a b", "a  b")),
                [" ", "  ", ""],
                "{kind}"
            );
        }
    }

    #[test]
    fn indentation_is_an_edit_where_it_changes_the_nesting() {
        let python = "def f(xs):\n  for x in xs:\n    add(x,\n      1)\n    return x\n";
        assert_eq!(marked("py", python, &python.replace("  ", "    ")), ["", "", ""]);
        assert_eq!(marked("py", python, &python.replace("    return", "  return")), ["    ", "  ", ""]);
        let yaml = "a:\n  b:\n    c: 1\n  d: 2\n";
        assert_eq!(marked("yaml", yaml, &yaml.replace("  ", "    ")), ["", "", ""]);
        assert_eq!(marked("yaml", yaml, &yaml.replace("  d", "    d")), ["  ", "    ", ""]);
    }

    #[test]
    fn signs_that_join_into_another_operator_and_lines_that_join_into_one_command_are_edits() {
        assert_eq!(marked("c", "int x=-1, y = a - -b;\n", "int x = -1, y = a- -b;\n"), ["", "", ""]);
        assert_eq!(marked("c", "int y = a + ++b;\n", "int y = a++ + b;\n")[2], "");
        assert_ne!(marked("c", "int y = a + ++b;\n", "int y = a++ + b;\n")[1], "");
        assert_eq!(marked("sh", "rm old\nkeep it\n", "rm old keep it\n"), ["\nkeep", " keep", ""]);
    }

    #[test]
    fn spacing_that_changes_how_tokens_belong_together_is_an_edit() {
        let edits = [
            ("sh", "rm -rf $D_/x\n"),
            ("sh", "run 2_>x\n"),
            ("sh", "run \\_\n  it\n"),
            ("sh", "cat <<E\n_text\nE\n"),
            ("css", "a_.b { top: 0; }\n"),
            ("c", "#define F_(x) x\n"),
            ("c", "#define S \"a _b\"\n"),
            ("yaml", "a: b _c\n"),
            ("rb", "foo -_1\n"),
            ("go", "package p\n//_go:embed x\nvar x string\n"),
            ("makefile", "all:\n\trm $(D)_/x\n"),
            ("dockerfile", "RUN rm -rf /_tmp\n"),
            ("gitignore", "*_.o\n"),
            ("toml", "help = \"\"\"\n_usage\n\"\"\"\n"),
            ("md", "```\nif x:\n_go()\n```\n"),
        ];
        for (kind, text) in edits {
            assert_ne!(marked(kind, &text.replace('_', ""), &text.replace('_', " "))[1], "", "{text}");
        }
        assert_ne!(marked("sql", "-- all\nDROP x;\n", "-- all DROP x;\n")[1], "");
        for (kind, text) in [("sh", "a_|_b\n"), ("css", "a_>_b_{_top:_0;_}\n"), ("kt", "val x_=_f(a,_b)\n")] {
            assert_eq!(marked(kind, &text.replace('_', ""), &text.replace('_', " ")), ["", "", ""], "{text}");
        }
    }

    #[test]
    fn a_file_that_does_not_parse_is_read_by_words_and_says_so() {
        assert_eq!(
            marked("py", "def (:\n  one two\n", "def (:\n    one two\n"),
            ["  ", "    ", "does not parse as Python"]
        );
    }
}
