use proptest::prelude::*;

use super::*;
use crate::base::{Limits, Progress, Sides, Silent};
use crate::compare::Grain;
use crate::testing::{any_log, seeded};

/// No log inserts one of these, so each stands for itself.
const SOURCE: &str = "ABCDEFGHIJΚΛ";

fn log(text: &str) -> Vec<Operation> {
    LogFile::parse(text, Limits::default()).unwrap().operations
}

fn paper(log: &[Operation]) -> String {
    to_paper_notation(log).unwrap().trim_end().into()
}

/// Equation 2.1, one operation at a time.
fn naively(source: &str, log: &[Operation]) -> String {
    let mut text: Vec<char> = source.chars().collect();
    for Operation { at, edit } in log {
        match edit {
            Edit::Insert(inserted) => drop(text.splice(at..at, inserted.chars())),
            Edit::Delete(count) => drop(text.drain(*at..at + count)),
        }
    }
    text.into_iter().collect()
}

/// Reads the normal form off the result, from left to right, insertions before deletions.
fn oracle(log: &[Operation]) -> String {
    let (mut pairs, mut unseen, result) = (String::new(), SOURCE.chars(), naively(SOURCE, log));
    for (at, symbol) in result.chars().chain(['$']).enumerate() {
        pairs += &match symbol {
            _ if symbol.is_lowercase() => format!("({at},{symbol})"),
            _ => format!("({at},#)").repeat(unseen.by_ref().take_while(|&other| other != symbol).count()),
        };
    }
    pairs
}

fn merged(source: &str, logs: &[&str], precedence: Precedence) -> String {
    let logs: Vec<Normal> = logs.iter().map(|text| normalize(&log(text))).collect();
    Sites { logs: &logs, precedence }.merge(&mut Silent(&Progress::default())).unwrap().apply(source).0
}

#[test]
fn the_papers_examples() {
    assert_eq!(normalize(&log("(2, a)(0, #)(1, c)")).apply("abcd").0, "bcacd");
    assert_eq!(paper(&normalize(&log("(2,a)(0,#)(1,c)")).operations()), "(0,#)(1,c)(2,a)");
    assert_eq!(paper(&without(&log("(2,#)(0,#)(0,#)(1,#)"), 0)), "(0,#)(0,#)(2,#)");
    assert_eq!(merged("abc", &["(1,#)(1,#)", "(0,a)"], Precedence::Order), "aa");
    assert_eq!(merged("", &["(0,a)(1,s)", "(0,a)(1,l)(2,l)"], Precedence::Order), "asall");
}

#[test]
fn three_sites_merge_in_one_pass_where_two_at_a_time_would_disagree() {
    assert_eq!(merged("ABC", &["(1,b)", "(0,#)", "(1,y)"], Precedence::Order), "byBC");
    assert_eq!(merged("ABC", &["(1,y)", "(0,#)", "(1,b)"], Precedence::Content), "byBC");
}

#[test]
fn both_notations_are_read_and_a_bad_line_is_named() {
    let pairs = log("ε\n(0, )(1,)) (2,,)(3, ()\r\n{\"version\": 1}\n\n{\"delete\": 2, \"at\": 0}");
    assert_eq!(naively("", &pairs), ",(");
    assert_eq!(log(&to_json_lines(&pairs)), pairs);
    assert_eq!(naively("", &log(r#"(0,"ab)cdef")(0,#×2)(1, #x3)(0,")"#)), "\")f");
    for (text, message) in [
        ("(0,a)\n(1,ab)", "line 2: expected a pair"),
        ("\n\n{\"at\": -1, \"delete\": 1}", "line 3: invalid value: integer `-1`, expected a whole number from 0 up"),
        ("{\"at\": 1}", "line 1: expected either"),
        ("{\"at\": 1, \"insrt\": \"a\"}", "line 1: unknown field `insrt`"),
        ("{\"version\": 2}", "line 1: this log has version 2"),
        ("{\"at\": 0, \"delete\": 18446744073709551615}", "line 1: no text is that long"),
    ] {
        let error = LogFile::parse(text, Limits::default()).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
    assert_eq!(first_misfit(&log("(0,a)(3,#)"), 2), Some((1, 3)));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, ..seeded() })]

    #[test]
    fn both_algorithms_give_the_oracles_normal_form(log in any_log(12)) {
        let normal = normalize(&log);
        prop_assert_eq!(paper(&normal.operations()), oracle(&log));
        prop_assert_eq!(sort::normalize(&log, &mut Silent(&Progress::default())).unwrap(), normal.operations());
        prop_assert_eq!(normal.apply(SOURCE).0, naively(SOURCE, &log));
    }

    #[test]
    fn a_line_means_the_same_however_it_is_spaced(
        fields in r#""at": ?[-+]?[01]{0,2}(\.0)?, ?("delete": ?[012]{0,2}|"insert": ?"[aé"\\n\t\x7f}]{0,3}")"#,
    ) {
        // Only serde reads a line with a space after its brace.
        let read = |space: &str| LogFile::parse(&format!("{{{space}{fields}}}"), Limits::NONE).ok();
        prop_assert_eq!(read(""), read(" "));
        if let Some(LogFile { operations, .. }) = read("") {
            let written = to_json_lines(&operations);
            prop_assert!(!written.trim_end().contains(char::is_control));
            prop_assert_eq!(log(&written), operations);
        }
    }

    #[test]
    fn the_normal_form_is_unique(log in any_log(12), other in any_log(12), detour in 0..12usize) {
        let is_equivalent = naively(SOURCE, &log) == naively(SOURCE, &other);
        prop_assert_eq!(normalize(&log) == normalize(&other), is_equivalent);
        let singles = LogFile::parse(&paper(&log), Limits::default()).unwrap().operations;
        let longer = [&[Operation::insert(detour, "zz"), Operation::delete(detour, 2)], &singles[..]].concat();
        prop_assert_eq!(normalize(&longer), normalize(&normalize(&log).operations()));
    }

    #[test]
    fn cancelled_characters_are_what_the_normal_form_lacks(log in any_log(12)) {
        let (normal, fates) = normalize_with_fates(&log);
        let cancelled = fates.iter().flat_map(|fate| &fate.cancelled).map(|range| range.len()).sum::<usize>();
        let size = |log: &[Operation]| log.iter().map(Operation::len).sum::<usize>();
        prop_assert_eq!((size(&log) - cancelled, &normal), (size(&normal.operations()), &normalize(&log)));
    }

    #[test]
    fn all_sites_converge_and_keep_every_insertion(logs in prop::collection::vec(any_log(12), 1..5), turn in 0..4usize) {
        let (mut normals, progress): (Vec<Normal>, _) = (logs.iter().map(|log| normalize(log)).collect(), Progress::default());
        let texts: Vec<String> = logs.iter().map(|log| naively(SOURCE, log)).collect();
        let merge = |logs: &[Normal], precedence| Sites { logs, precedence }.merge(&mut Silent(&progress)).unwrap().apply(SOURCE).0;
        for precedence in [Precedence::Order, Precedence::Content] {
            let merged = merge(&normals, precedence);
            for (site, text) in texts.iter().enumerate() {
                let catch_up = Sites { logs: &normals, precedence }.catch_up(site, &mut Silent(&progress)).unwrap();
                prop_assert_eq!(&naively(text, &catch_up.operations()), &merged);
            }
            let inserted = |text: &String| text.matches(char::is_lowercase).count();
            prop_assert_eq!(inserted(&merged), texts.iter().map(inserted).sum::<usize>());
            let kept: String = SOURCE.chars().filter(|&symbol| texts.iter().all(|text| text.contains(symbol))).collect();
            prop_assert_eq!(merged.replace(char::is_lowercase, ""), kept);
        }
        let before = merge(&normals, Precedence::Content);
        normals.rotate_left(turn % logs.len());
        normals.reverse();
        prop_assert_eq!(merge(&normals, Precedence::Content), before);
    }

    #[test]
    fn undoing_one_operation_keeps_what_the_others_did(log in any_log(12), index in any::<prop::sample::Index>()) {
        prop_assume!(!log.is_empty());
        // Every inserted character becomes unique, so that each can be followed.
        let mut fresh = 'а'..;
        let unique = |operation: Operation| match operation.edit {
            Edit::Insert(_) => Operation::insert(operation.at, fresh.by_ref().take(operation.len()).collect::<String>()),
            Edit::Delete(_) => operation,
        };
        let (index, log): (usize, Vec<_>) = (index.index(log.len()), log.into_iter().map(unique).collect());
        let (before, after) = (naively(SOURCE, &log[..index]), naively(SOURCE, &log[..=index]));
        let is_touched = |symbol: char| before.contains(symbol) != after.contains(symbol);
        let undone = naively(SOURCE, &without(&log, index));
        prop_assert_eq!(undone.replace(is_touched, ""), naively(SOURCE, &log).replace(is_touched, ""));
        prop_assert!(undone.matches(is_touched).eq(before.matches(is_touched)));
    }

    #[test]
    fn the_log_between_two_texts_leads_from_one_to_the_other(old in "[ab é漢\r\n]{0,30}", new in "[ab é漢\r\n]{0,30}") {
        for grain in [Grain::Line, Grain::Word, Grain::Character] {
            let normal = Normal::between(Sides { old: &old, new: &new }, grain, &Progress::default()).unwrap();
            prop_assert_eq!(&naively(&old, &normal.operations()), &new);
            prop_assert_eq!(normalize(&normal.operations()), normal);
        }
    }
}

#[test]
fn a_long_log_has_the_effect_of_its_normal_form() {
    let operation = |index: usize| match index % 3 {
        2 => Operation::delete(index * 7919 % (index / 3 + 1), 1),
        _ => Operation::insert(index * 104_729 % (index / 3 + 1), char::from(b'a' + (index % 26) as u8)),
    };
    let long: Vec<Operation> = (0..20_000).map(operation).collect();
    assert_eq!(normalize(&long).apply("seed").0, naively("seed", &long));
}

#[test]
fn deletions_add_up_across_both_halves_of_a_file() {
    let line = format!("{{\"at\": 0, \"delete\": {}}}\n", (usize::MAX >> (usize::BITS / 4)) / 4);
    assert_eq!(LogFile::parse(&line.repeat(4), Limits::NONE).unwrap().lines, [1, 2, 3, 4]);
    let refused = LogFile::parse(&(line.repeat(5) + "?"), Limits::NONE).unwrap_err();
    assert_eq!(refused.to_string(), "line 5: no text is that long");
}
