use proptest::prelude::*;

use super::*;
use crate::compare::Matching;

fn edits_of(dialect: Option<Dialect>, files: Sides<&Document>) -> Edits {
    let diff =
        LineDiff::new(files, Matching { is_plain: dialect.is_none(), ..Matching::default() }, &Progress::default())
            .unwrap();
    Edits::new(files, &diff, Reading { dialect, ..Reading::of(Dialect::Code) }, &Progress::default()).unwrap()
}

/// What was removed and what was added, with `|` between the pieces.
fn marked(dialect: Dialect, old: &str, new: &str) -> [String; 2] {
    let edits = edits_of(Some(dialect), Sides { old: &Document::of(old), new: &Document::of(new) });
    [(old, edits.changed.old), (new, edits.changed.new)]
        .map(|(text, ranges)| Vec::from_iter(ranges.into_iter().map(|range| &text[range])).join("|"))
}

fn code(old: &str, new: &str) -> [String; 2] {
    marked(Dialect::Code, old, new)
}

#[test]
fn marks_whole_words_parts_of_long_names_and_single_ideographs() {
    assert_eq!(
        code("the quick brown fox jumps over it\n", "the slow grey fox jumps over it!\n"),
        ["quick brown", "slow grey|!"]
    );
    assert_eq!(code("canIncludeDiagnsotics()\n", "canIncludeDiagnostics()\n"), ["Diagnsotics", "Diagnostics"]);
    assert_eq!(code("今日は晴れです\n", "今日は曇りです\n"), ["晴れ", "曇り"]);
    assert_eq!(code("alpha(beta);\n", "gamma = delta;\n"), ["alpha(beta);", "gamma = delta;"]);
}

#[test]
fn wrapping_is_layout_in_prose_code_and_comments() {
    let prose = marked(
        Dialect::Prose,
        "A permit is required for any\nboat that stays the night.\n",
        "A permit is waived\nfor any boat that\nstays the night.\n",
    );
    assert_eq!(prose, ["required", "waived"]);
    assert_eq!(
        code("draw(page, margin, portrait);\n", "draw(\n  page,\n  margin,\n  landscape\n);\n"),
        ["portrait", "landscape"]
    );
    assert_eq!(code("// One two three\n// four five six.\n", "// One two\n// three four\n// five six.\n"), ["", ""]);
}

#[test]
fn spacing_with_meaning_is_an_edit() {
    assert_eq!(code("say(\"a b\",  x)\n", "say(\"a  b\", x)\n"), [" ", "  "]);
    assert_eq!(marked(Dialect::Indented, "all:\n\tcc main.c\n", "all:\n        cc main.c\n"), ["\t", "        "]);
    assert_eq!(code("first(line);\nsecond(line);\n", "// first(line);\n// second(line);\n"), ["", "//|// "]);
}

#[test]
fn an_edited_line_keeps_its_partner_beside_a_new_one_that_is_alike() {
    assert_eq!(code("send(first, old);\n", "send(first, new);\nkeep(first, old);\n"), ["old", "new|keep(first, old);"]);
}

#[test]
fn a_moved_block_shows_its_edits_and_takes_no_line_that_was_edited_in_place() {
    let (block, rest) = (
        "fn largest(values) {\n    check_not_empty(values, \"largest\");\n    values.iter().copied().max()\n}\n",
        "a\nb\nc\nd\ne\nf\n",
    );
    assert_eq!(code(&format!("{block}{rest}"), &format!("{rest}{}", block.replace("max", "min"))), ["max", "min"]);
    let line = "archive.write_table(title, rows, fastest);\n";
    let edited = code(&format!("{line}{rest}"), &format!("{}{rest}{line}", line.replace("fastest", "smallest")));
    assert_eq!(edited, ["fastest".into(), format!("smallest|{}", line.trim_end())]);
}

#[test]
fn a_block_that_moved_to_another_file_shows_only_its_edits() {
    let block =
        "fn largest(values) {\n    check_not_empty(values, \"largest\");\n    values.iter().copied().max()\n}\n";
    let texts =
        [format!("a\n{block}b\n"), "a\nb\n".into(), "c\n".into(), format!("c\n{}", block.replace("max", "min"))];
    let documents = texts.each_ref().map(Document::of);
    let files = [0, 2].map(|at| Sides { old: &documents[at], new: &documents[at + 1] });
    let edits = files.map(|files| edits_of(Some(Dialect::Code), files));
    let all = [0, 1].map(|at| Compared {
        index: at,
        name: at.to_string(),
        files: files[at],
        reading: Reading::of(Dialect::Code),
        edits: &edits[at],
    });
    let [(_, from), (_, to)] = &moves_across(&all, &Progress::default()).unwrap()[..] else { panic!() };
    assert_eq!([&texts[0][from.changed.old[0].clone()], &texts[3][to.changed.new[0].clone()]], ["max", "min"]);
    assert_eq!((from.changed.old.len(), &*to.crossings.new[0].name, to.crossings.new[0].line_number), (1, "0", 2));
}

#[test]
fn json_is_compared_by_value() {
    let json = |old, new| marked(Dialect::Json, old, new);
    assert_eq!(
        json(r#"{"a":1.0,"b":[1,2],"c":"é"}"#, "{\n \"c\": \"\\u00e9\",\n \"b\": [1, 3],\n \"a\": 1\n}\n"),
        ["2", "3"]
    );
    assert_eq!(json(r#"[{"id":"one","n":1}]"#, r#"[{"x":0},{"id":"one","n":2,"m":5}]"#), ["1", r#"{"x":0}|2|"m":5"#]);
    assert_eq!(
        json("[10000000000000000001]", "[10000000000000000002]"),
        ["10000000000000000001", "10000000000000000002"]
    );
    let broken = edits_of(Some(Dialect::Json), Sides { old: &Document::of("[1,"), new: &Document::of("[2]") });
    assert_eq!((broken.fallback.unwrap(), broken.changed.new.is_empty()), ("does not parse as JSON".into(), false));
}

#[test]
fn running_a_notebook_again_is_no_edit() {
    let notebook = |count, call| {
        format!(
            "{{\"cells\": [{{\n\"execution_count\": {count},\n\"outputs\": [\"{count} ms\"],\n\"source\": [\"rain.{call}()\"]}}]}}\n"
        )
    };
    assert_eq!(marked(Dialect::Notebook, &notebook(1, "mean"), &notebook(7, "median")), ["mean", "median"]);
}

#[test]
fn a_table_is_compared_by_column_row_and_cell() {
    let (old, new) = (
        "id,bay,qty\n1,A4,40\n2,\"A7\",12\n3,B1,250\n",
        "qty,id,name,bay\r\n40,1,hinge,A4\r\n12,2,latch,A7\r\n5,9,\"a, b\",C2\r\n77,3,bolt,B1\r\n",
    );
    assert_eq!(marked(Dialect::Table(b','), old, new), ["250", "name|hinge|latch|5,9,\"a, b\",C2|77|bolt"]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, ..crate::testing::seeded() })]

    /// Whatever is not marked must be the same on both sides, or an edit would be hidden.
    #[test]
    fn no_word_changes_unmarked(texts in prop::array::uniform2("([ab] |c\n|\n|  |\"|// |# |é|[{}\\[\\],:\t]|\r\n){0,40}"), pick in 0..7usize) {
        let dialect = [Dialect::Prose, Dialect::Code, Dialect::Indented, Dialect::Json, Dialect::Notebook, Dialect::Table(b',')].get(pick).copied();
        let documents = texts.each_ref().map(Document::of);
        let files = Sides { old: &documents[0], new: &documents[1] };
        let edits = edits_of(dialect, files);
        let unmarked = |side: Side| {
            let bytes = files[side].text().iter().enumerate();
            Vec::from_iter(bytes.filter(|&(at, byte)| byte.is_ascii_alphabetic() && !edits.touches(side, at..at + 1)).map(|found| found.1))
        };
        prop_assert!(Side::BOTH.iter().all(|&side| edits.changed[side].iter().all(|range| range.end <= files[side].text().len())));
        if pick != 5 && edits.moved_lines.new.is_empty() {
            prop_assert_eq!(unmarked(Side::Old), unmarked(Side::New));
        }
    }
}
