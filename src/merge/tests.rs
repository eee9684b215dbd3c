use proptest::prelude::*;

use super::markers::Markers;
use super::*;
use crate::base::Progress;
use crate::compare::Grain;
use crate::testing::seeded;

const BY_LINES: Method = Method::Careful(Grain::Line);

fn settings(method: Method) -> Settings {
    let labels = ["base", "ours", "theirs", "third"].map(String::from).into();
    Settings { method, labels, ..Settings::default() }
}

fn merged(files: &[&str], method: Method) -> Inputs {
    let files: Vec<&[u8]> = files.iter().map(|file| file.as_bytes()).collect();
    Inputs::new(&files, &settings(method), &Progress::default()).unwrap()
}

fn text(files: &[&str], method: Method) -> String {
    let inputs = merged(files, method);
    inputs.markers.render(&inputs.merge)
}

fn ranked(inputs: &Inputs) -> Vec<Vec<Proposal>> {
    Ranker::new(inputs, None).rank_all(inputs, &Progress::default()).unwrap()
}

/// Of the only conflict.
fn proposals(files: &[&str]) -> Vec<(String, String)> {
    let [only] = ranked(&merged(files, BY_LINES)).try_into().unwrap();
    only.into_iter().map(|proposal| (proposal.label, proposal.text)).collect()
}

#[test]
fn separate_changes_merge_equal_ones_count_once_and_touching_ones_conflict() {
    assert_eq!(text(&["a\nb\nc\nd\ne\n", "A\nb\nC\nd\ne\n", "a\nb\nC\nd\nE\n"], BY_LINES), "A\nb\nC\nd\nE\n");
    assert_eq!(text(&["a\nb\n", "A\nb\n", "a\nB\n"], BY_LINES), "<<<<<<< ours\nA\nb\n=======\na\nB\n>>>>>>> theirs\n");
}

#[test]
fn markers_have_their_own_lines_and_the_files_line_ends() {
    assert_eq!(
        text(&["x\r\na", "x\r\nb", "x\r\nc"], BY_LINES),
        "x\r\n<<<<<<< ours\r\nb\r\n=======\r\nc\r\n>>>>>>> theirs\r\n"
    );
    assert_eq!(text(&["a\r", "b\r", "c\r"], BY_LINES), "<<<<<<< ours\rb\r=======\rc\r>>>>>>> theirs\r");
    assert_eq!(text(&["", "s\na\ne", "s\nb\ne"], BY_LINES), "s\n<<<<<<< ours\na\n=======\nb\n>>>>>>> theirs\ne");
}

#[test]
fn a_finer_grain_merges_within_a_line_and_leaves_only_the_contested_lines() {
    let files = ["one two\nmiddle\nthe colour\n", "ONE two\nmiddle!\nthe Colour\n", "one TWO\nmiddle\nthe color\n"];
    assert_eq!(
        text(&files, Method::Careful(Grain::Word)),
        "ONE TWO\nmiddle!\n<<<<<<< ours\nthe Colour\n=======\nthe color\n>>>>>>> theirs\n"
    );
    assert_eq!(text(&files, Method::Careful(Grain::Character)), "ONE TWO\nmiddle!\nthe Color\n");
}

#[test]
fn the_first_proposal_is_what_people_usually_commit() {
    let first = |files: [&str; 3]| proposals(&files).remove(0);
    assert_eq!(first(["f(a, b)\n", "g(a, b)\n", "f(a, b, c)\n"]), ("merged by words".into(), "g(a, b, c)\n".into()));
    assert_eq!(first(["a\nb\n", "A\nb\n", "a\nB\n"]).1, "A\nB\n");
    assert_eq!(first(["", "use x;\n", "use y;\n"]).1, "use x;\nuse y;\n");
    assert_eq!(first(["v = 1.9.0\n", "v = 1.9.1\n", "v = 1.10.0\n"]).1, "v = 1.10.0\n");
}

#[test]
fn one_side_can_win_only_where_they_overlap() {
    let all = proposals(&["a b c\n", "A x c\n", "a y c, d\n"]);
    let text = |label: &str| all.iter().find(|proposal| proposal.0 == label).map(|proposal| proposal.1.as_str());
    assert_eq!(
        [text("ours where words overlap"), text("theirs where words overlap")],
        [Some("A x c, d\n"), Some("A y c, d\n")]
    );
}

#[test]
fn a_heading_inside_a_conflict_is_text_and_an_unclosed_one_names_its_line() {
    let inputs = merged(&["<<<<<<< HEAD\na sentence.\n=======\nTitle\n=======\n>>>>>>> topic\n"], BY_LINES);
    assert_eq!(
        (inputs.versions.sides, &inputs.markers.labels[1..]),
        (vec!["a sentence.\n".into(), "Title\n=======\n".into()], &["HEAD".into(), "topic".into()][..])
    );
    let unclosed = Inputs::new(&[b"a\n<<<<<<< HEAD\n"], &settings(BY_LINES), &Progress::default());
    assert!(unclosed.unwrap_err().to_string().starts_with("line 2:"));
    let ambiguous =
        Inputs::new(&[b"<<<<<<<\nU\n=======\ny\n=======\nz\n>>>>>>>\n"], &settings(BY_LINES), &Progress::default());
    assert!(ambiguous.unwrap_err().to_string().contains("cannot be told apart"));
}

#[test]
fn a_zdiff3_conflict_whose_side_looks_unchanged_stays_a_conflict() {
    let inputs = merged(&["lock\n<<<<<<< a\ncheck\n||||||| base\ncheck\n=======\n>>>>>>> b\n"], BY_LINES);
    assert_eq!(inputs.markers.render(&inputs.merge.clone().taking(0)), "lock\ncheck\n");
}

#[test]
fn an_open_conflict_keeps_to_its_own_markers_when_the_text_around_it_is_edited() {
    let inputs = merged(&["a\n-\nb\n", "A\n-\nB\n", "1\n-\n2\n"], BY_LINES);
    let untouched = Draft::new(&inputs);
    let second = &untouched.text[untouched.spans[1].clone()];
    let edited = untouched.replaced(format!("note\n{second}more\n"), &inputs.markers, &Progress::default()).unwrap();
    assert_eq!((&edited.text[edited.spans[1].clone()], edited.is_open(0, &inputs.markers)), (second, false));
}

#[test]
fn a_draft_follows_its_conflicts_through_edits_and_newer_inputs() {
    let inputs = merged(&["a\n-\nb\n-\nc\n", "A\n-\nB\n-\nc\n", "1\n-\n2\n-\nc\n"], BY_LINES);
    let (untouched, progress) = (Draft::new(&inputs), &Progress::default());
    let draft = untouched.settled(0, "").spliced(0..0, "mine\n", &inputs.markers);
    assert_eq!(
        (draft.spans[0].clone(), draft.is_open(0, &inputs.markers), draft.is_open(1, &inputs.markers)),
        (0..5, false, true)
    );
    let edited = draft.replaced("top\nmine\n-\nB\n-\nc\n".into(), &inputs.markers, progress).unwrap();
    assert_eq!(&edited.text[edited.spans[1].clone()], "B\n");
    let onto = |theirs| Draft::new(&merged(&["a\n-\nb\n-\nc\n", "A\n-\nB\n-\nc\n", theirs], BY_LINES));
    let rebased = draft.rebased(&untouched, &onto("1\n-\nb\n-\nC\n"), &inputs.markers, progress).unwrap().unwrap();
    assert_eq!(*rebased.text, "mine\n-\nB\n-\nC\n");
    assert_eq!(draft.rebased(&untouched, &onto("one\n-\n2\n-\nc\n"), &inputs.markers, progress), Ok(None));
}

#[test]
fn converging_keeps_whole_words_apart_and_shared_additions_once() {
    let cases = [
        ["Take 10 mg.\n", "Take 20 mg daily.\n", "Take 15 mg daily.\n", "Take 15 20 mg daily.\n"],
        ["Take 1.5 mg.\n", "Take 2.5 mg.\n", "Take 1.7 mg.\n", "Take 1.7 2.5 mg.\n"],
        ["recieve teh box.\n", "receive the box.\n", "receive the box today.\n", "receive the box today.\n"],
        ["eggs\n", "eggs\napples", "eggs\nmilk", "eggs\napples\nmilk"],
        ["eggs", "eggs\napples", "eggs\nmilk", "eggs\napples\nmilk"],
        ["a\n", "a\nnew line", "a\nnew line\n", "a\nnew line"],
        ["dose 5 mg\n", "dose .5 mg\n", "dose 7 mg\n", "dose .5 7 mg\n"],
        ["x = 10\n", "x = -10\n", "x = 20\n", "x = -10 20\n"],
        ["a < b\n", "a <= b\n", "a > b\n", "a <= > b\n"],
        ["剂量十毫克\n", "剂量二十毫克\n", "剂量十五毫克\n", "剂量二十 十五毫克\n"],
        ["o = a.o\n", "o = a.o b.o\n", "o = a.o c.o\n", "o = a.o b.o c.o\n"],
        ["a b\n", "A new b\n", "a new B\n", "A new B\n"],
        ["import sys\n", "import re\nimport sys, time\n", "import re\nimport sys\n", "import re\nimport sys, time\n"],
        ["", "fn a() {\n}\n", "fn b() {\n}\n", "fn a() {\n}\nfn b() {\n}\n"],
        [
            "It starts at noon.\n",
            "It begins after lunch.\n",
            "It started by nine.\n",
            "It begins after lunch started by nine.\n",
        ],
    ];
    for [base, ours, theirs, result] in cases {
        assert_eq!(text(&[base, ours, theirs], Method::Converge(Grain::Word)), result);
    }
}

#[test]
fn a_result_is_in_one_encoding() {
    let result = |files: [&[u8]; 3]| {
        let inputs = Inputs::new(&files, &settings(BY_LINES), &Progress::default()).unwrap();
        inputs.encode(&inputs.markers.render(&inputs.merge)).unwrap()
    };
    assert_eq!(result([b"a\n-\nb\n", b"caf\xe9\n-\nb\n", "a\n-\nthé\n".as_bytes()]), "café\n-\nthé\n".as_bytes());
    assert_eq!(
        result([b"caf\xe9\n-\n", "café\n-\n".as_bytes(), b"caf\xe9\n-\ncr\xe8me\n"]),
        "café\n-\ncrème\n".as_bytes()
    );
    assert_eq!(
        result(["café\n-\n".as_bytes(), b"caf\xe9\n-\n", "café\n-\n漢\n".as_bytes()]),
        "café\n-\n漢\n".as_bytes()
    );
    let unsure = [b"a\n-\nb\n", "café\n-\nb\n".as_bytes(), b"a\n-\nTake 5 \xb5g daily\n"];
    assert!(matches!(Inputs::new(&unsure, &settings(BY_LINES), &Progress::default()), Err(Unmergeable::Doubtful(2))));
}

#[test]
fn text_that_looks_like_markers_is_told_from_them() {
    let cases = [
        ["Installation\n=======\n\n```\nmake\n```\n", "See the manual.\n"],
        ["She wrote:\n>>>>>>> see you at noon\n", "He wrote:\n>>>>>>> see you at one\n"],
        ["| a |\n|||||||\n", "======= Title =======\n"],
    ];
    for [ours, theirs] in cases {
        let file = format!("<<<<<<< HEAD\n{ours}=======\n{theirs}>>>>>>> topic\n");
        assert_eq!(merged(&[&file], BY_LINES).versions.sides, [ours, theirs]);
    }
    let example = "<<<<<<< a\n1\n=======\n2\n>>>>>>> b\n";
    let guide = format!("{example}<<<<<<<<< a\n3\n=========\n4\n>>>>>>>>> b\n");
    let read = |file: &str, marker_size| {
        let inputs =
            Inputs::new(&[file.as_bytes()], &Settings { marker_size, ..settings(BY_LINES) }, &Progress::default());
        inputs.map(|inputs| inputs.versions.sides[0].clone()).ok()
    };
    assert!([None, Some(9)].iter().all(|&size| read(&guide, size) == Some(format!("{example}3\n"))));
    assert_eq!(read(example, Some(9)), None);
    let ornament = "<<<<<<<<<<\nkeep\n==========\nalso\n>>>>>>>>>>\n";
    assert_eq!(read(&format!("{ornament}{example}"), None), Some(format!("{ornament}1\n")));
}

#[test]
fn hand_edits_are_carried_over_wherever_the_markers_stand() {
    let inputs = merged(&["a\n-\nb\n-\nc\n", "A\n-\nB\n-\nc\n", "1\n-\n2\n-\nc\n"], BY_LINES);
    let (untouched, carried) =
        (Draft::new(&inputs), |text: &str| HandEdits::new(&inputs, text, &Progress::default()).unwrap());
    let joined = carried("<<<<<<< HEAD\nA\n-\nB\n=======\n1\n-\n2\n>>>>>>> topic\n-\nc\n");
    assert_eq!((&joined.text, &joined.merge, joined.elsewhere), (&*untouched.text, &inputs.merge, 0));
    let edited = carried("mine\n-\n<<<<<<< HEAD\nB\n=======\n2\n>>>>>>> topic\n-\nnote\n");
    assert_eq!(
        (&*edited.text, edited.elsewhere),
        ("mine\n-\n<<<<<<< ours\nB\n=======\n2\n>>>>>>> theirs\n-\nnote\n", 1)
    );
    let within = carried("A\n-\n<<<<<<< HEAD\nB!\n=======\n2\n>>>>>>> topic\n-\nc\n");
    assert_eq!(within.merge.conflicts().map(|conflict| conflict.sides.join("")).collect::<Vec<_>>(), ["B!\n2\n"]);
}

/// Lines of distinct words, and sides that replace, drop and add words. Both may add `shared` at the same place.
fn reworded() -> impl Strategy<Value = Vec<String>> {
    let edits = || prop::collection::vec(0..9usize, 12);
    (edits(), edits(), 0..13usize, prop::sample::select(&[" ", "\n"][..])).prop_map(|(ours, theirs, shared_at, gap)| {
        let version = |name: &str, edits: &[usize]| {
            let word = |(at, edit): (usize, &usize)| {
                let (end, is_shared) =
                    (if gap == "\n" || at % 3 == 2 { "\n" } else { " " }, at == shared_at && !name.is_empty());
                let own = match edit {
                    0 => format!("{name}{at}{end}"),
                    1 => format!("w{at} {name}{at}{end}"),
                    2 if end == " " => String::new(),
                    _ => format!("w{at}{end}"),
                };
                if is_shared { format!("shared{gap}{own}") } else { own }
            };
            edits.iter().enumerate().map(word).collect::<String>()
        };
        vec![version("", &[9; 12]), version("ours", &ours), version("theirs", &theirs)]
    })
}

fn words_of(text: &str) -> Vec<&str> {
    text.split(|character: char| !character.is_alphanumeric()).filter(|word| !word.is_empty()).collect()
}

fn versions() -> impl Strategy<Value = Vec<String>> {
    let edits = prop::collection::vec((0..40usize, 0..5usize, "[abé \n]{0,5}"), 0..3);
    ("[abcé \n\n]{0,40}", prop::collection::vec(edits, 2..4)).prop_map(|(base, sides)| {
        let edited = |edits: Vec<(usize, usize, String)>| {
            let apply = |text: String, (at, removed, inserted): (usize, usize, String)| {
                text.chars().take(at).chain(inserted.chars()).chain(text.chars().skip(at + removed)).collect()
            };
            edits.into_iter().fold(base.clone(), apply)
        };
        [base.clone()].into_iter().chain(sides.into_iter().map(edited)).collect()
    })
}

fn grains() -> impl Strategy<Value = Grain> {
    prop::sample::select(&[Grain::Line, Grain::Word, Grain::Character][..])
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, ..seeded() })]

    #[test]
    fn the_laws_of_merging_hold(files in versions(), grain in grains()) {
        let (base, ours, theirs, method) = (&*files[0], &*files[1], &*files[2], Method::Careful(grain));
        for same in [[base, ours, base], [base, base, ours], [base, ours, ours]] {
            prop_assert_eq!(text(&same, method), ours);
        }
        let (one, other) = (merged(&[base, ours, theirs], method), merged(&[base, theirs, ours], method));
        prop_assert_eq!(one.merge.taking(0), other.merge.taking(1));
        let converged = |files: [&str; 3]| text(&files, Method::Converge(grain));
        prop_assert_eq!(converged([base, ours, theirs]), converged([base, theirs, ours]));
    }

    #[test]
    fn no_result_or_proposal_has_a_word_that_nobody_wrote(files in prop_oneof![versions(), reworded()]) {
        let (files, all) = (files.iter().map(String::as_str).collect::<Vec<_>>(), files.join(" "));
        for method in [Grain::Line, Grain::Word].into_iter().flat_map(|grain| [Method::Careful(grain), Method::Converge(grain)]) {
            let inputs = merged(&files, method);
            let draft = Draft::new(&inputs);
            let proposals = ranked(&inputs).into_iter().enumerate();
            let results = proposals.flat_map(|(index, all)| all.into_iter().map(move |one| (index, one)));
            for result in results.map(|(index, proposal)| draft.settled(index, &proposal.text)).chain([draft.clone()]) {
                let is_known = |word: &&str| words_of(&all).contains(word) || ["ours", "theirs", "third"].contains(word);
                prop_assert!(words_of(&result.text).iter().all(is_known), "{:?} {:?}", method, result.text);
            }
        }
    }

    #[test]
    fn converging_keeps_each_added_word_once_and_no_clean_merge_doubles_one(files in reworded()) {
        let files: Vec<&str> = files.iter().map(String::as_str).collect();
        for method in [BY_LINES, Method::Careful(Grain::Word), Method::Converge(Grain::Word)] {
            let result = text(&files, method);
            let added = files[1..].iter().flat_map(|side| words_of(side)).filter(|word| !word.starts_with('w'));
            for word in added.filter(|_| !result.contains("<<<")) {
                prop_assert_eq!(words_of(&result).iter().filter(|&&other| other == word).count(), 1, "{} in {:?} by {:?}", word, result, method);
            }
        }
    }

    #[test]
    fn each_side_is_read_back_whatever_looks_like_markers(
        files in prop::collection::vec("((Title|=======|>>>>>>> a|<<<<<<< b|\\|{7}|={11}|)\n){0,5}", 3),
        shows_base in any::<bool>(),
    ) {
        let inputs = merged(&files.iter().map(String::as_str).collect::<Vec<_>>(), BY_LINES);
        if inputs.merge.conflicts().count() > 0 {
            let read = merged(&[&Markers { shows_base, ..inputs.markers }.render(&inputs.merge)], BY_LINES);
            prop_assert!((0..2).all(|side| read.merge.clone().taking(side) == inputs.merge.clone().taking(side)));
        }
    }

    #[test] fn conflicts_are_whole_lines_with_distinct_proposals_that_include_each_side(files in versions(), grain in grains()) {
        let inputs = merged(&files.iter().map(String::as_str).collect::<Vec<_>>(), Method::Careful(grain));
        for (conflict, proposals) in inputs.merge.conflicts().zip(ranked(&inputs)) {
            for (index, text) in conflict.base.iter().chain(&conflict.sides).enumerate() {
                let (file, place) = (&files[index], conflict.places[index].clone());
                prop_assert_eq!(&file[place.clone()], text);
                prop_assert!([place.start, place.end].iter().all(|&at| at == 0 || at == file.len() || file[..at].ends_with('\n')));
            }
            let texts: std::collections::BTreeSet<_> = proposals.iter().map(|proposal| &proposal.text).collect();
            prop_assert!(texts.len() == proposals.len() && conflict.rivals().iter().all(|&side| texts.contains(&conflict.sides[side])));
        }
    }

    #[test]
    fn markers_are_read_back_as_they_were_written(files in versions(), shows_base in any::<bool>()) {
        let files: Vec<String> = files.iter().map(|file| format!("{file}\n")).collect();
        let inputs = merged(&files.iter().map(String::as_str).collect::<Vec<_>>(), BY_LINES);
        let written = Markers { shows_base, ..inputs.markers }.render(&inputs.merge);
        if inputs.merge.conflicts().count() > 0 {
            let read = merged(&[&written], BY_LINES);
            prop_assert_eq!(read.merge.conflicts().count(), inputs.merge.conflicts().count());
            prop_assert!(files.len() > 3 || read.markers.render(&read.merge) == written);
        }
    }
}

#[test]
fn one_sides_change_of_line_ends_is_merged_like_an_edit() {
    assert_eq!(text(&["a\nb\nc\n", "A\r\nb\r\nc\r\n", "a\nb\nC\n"], BY_LINES), "A\r\nb\r\nC\r\n");
    assert_eq!(text(&["a\r\nb\r\nc\r\n", "A\r\nb\r\nc\r\n", "a\nb\nC\n"], BY_LINES), "A\nb\nC\n");
    assert_eq!(text(&["a\nb\nc\n", "a\r\nb\nc\n", "a\nb\nC\n"], BY_LINES), "a\r\nb\nC\n");
}

#[test]
fn of_two_additions_that_are_nearly_the_same_only_the_differing_lines_conflict() {
    let side = |first: &str, last: &str| format!("top\n{first}\none = 1\ntwo = 2\nthree = 3\nfour = 4\n{last}\n");
    let inputs = merged(&["top\n", &side("a", "b"), &side("A", "B")], BY_LINES);
    assert_eq!(Vec::from_iter(inputs.merge.conflicts().map(|conflict| conflict.sides.concat())), ["a\nA\n", "b\nB\n"]);
}

#[test]
fn jujutsus_markers_are_read_in_each_of_their_styles() {
    let styles = [
        "<<<<<<< Conflict 1 of 1\n%%%%%%% Changes from base to side #1\n k\n-b\n+o\n+++++++ Contents of side #2\nk\nt\n>>>>>>> Conflict 1 of 1 ends\n",
        "<<<<<<< conflict 1 of 1\n+++++++ side\nk\no\n%%%%%%% diff from: base\n\\\\\\\\\\\\\\        to: side\n k\n-b\n+t\n>>>>>>> conflict 1 of 1 ends\n",
        "<<<<<<< Conflict 1 of 1\n+++++++ Contents of side #1\nk\no\n------- Contents of base\nk\nb\n+++++++ Contents of side #2\nk\nt\n>>>>>>> Conflict 1 of 1 ends\n",
    ];
    for file in styles {
        assert_eq!(
            merged(&[file], BY_LINES).versions,
            Versions { base: "k\nb\n".into(), sides: vec!["k\no\n".into(), "k\nt\n".into()] }
        );
    }
}

#[test]
fn a_proposal_that_breaks_the_file_is_never_first() {
    let inputs = merged(&["", "x = 1\n", "x = 2\n"], BY_LINES);
    let ranker =
        Ranker::new(&inputs, Some(std::sync::Arc::new(|file: &str| Some(file.matches('x').count().saturating_sub(1)))));
    let proposals = ranker.rank(&inputs, 0, |_| None);
    assert_eq!(proposals[0].text.lines().count(), 1);
    let inputs = merged(&["", "one\n", "two\n"], BY_LINES);
    let ranker = Ranker::new(&inputs, Some(std::sync::Arc::new(|file: &str| Some(file.lines().count() - 1))));
    let proposals = ranker.rank(&inputs, 0, |_| None);
    assert_eq!(
        (proposals[0].text.lines().count(), proposals.last().unwrap().likelihood_in_words()),
        (1, Some("broken"))
    );
}
