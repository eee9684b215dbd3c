use proptest::prelude::*;

use super::markers::Markers;
use super::*;
use crate::testing::seeded;
use crate::text::diff::Grain;
use crate::trace::Progress;

const BY_LINES: Method = Method::Careful(Grain::Line);

fn merged(files: &[&str], method: Method) -> Inputs {
    let labels = ["base", "ours", "theirs", "third"].map(String::from).into();
    let files: Vec<&[u8]> = files.iter().map(|file| file.as_bytes()).collect();
    Inputs::new(&files, method, &Markers { size: 7, labels, shows_base: false, line_end: "\n" }, &Progress::default())
        .unwrap()
}

fn text(files: &[&str], method: Method) -> String {
    let inputs = merged(files, method);
    inputs.markers.render(&inputs.merge)
}

/// Of the only conflict.
fn proposals(files: &[&str]) -> Vec<(String, String)> {
    let [only] = merged(files, BY_LINES).proposals(&Progress::default()).unwrap().try_into().unwrap();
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
    let inputs = merged(&["<<<<<<< HEAD\na longer line\n=======\nTitle\n=======\n>>>>>>> topic\n"], BY_LINES);
    assert_eq!(
        (inputs.versions.sides, &inputs.markers.labels[1..]),
        (vec!["a longer line\n".into(), "Title\n=======\n".into()], &["HEAD".into(), "topic".into()][..])
    );
    let unclosed = Inputs::new(&[b"a\n<<<<<<< HEAD\n"], BY_LINES, &inputs.markers, &Progress::default());
    assert!(unclosed.unwrap_err().to_string().starts_with("line 2:"));
    let ambiguous = Inputs::new(
        &[b"<<<<<<<\nU\n=======\ny\n=======\nz\n>>>>>>>\n"],
        BY_LINES,
        &inputs.markers,
        &Progress::default(),
    );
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
    fn conflicts_are_whole_lines_with_distinct_proposals_that_include_each_side(files in versions(), grain in grains()) {
        let inputs = merged(&files.iter().map(String::as_str).collect::<Vec<_>>(), Method::Careful(grain));
        for (conflict, proposals) in inputs.merge.conflicts().zip(inputs.proposals(&Progress::default()).unwrap()) {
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
