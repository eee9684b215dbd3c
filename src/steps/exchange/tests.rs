use proptest::prelude::*;

use super::*;
use crate::base::{Progress, Side, Sides, StepNumber};
use crate::testing::{any_protocol, choice, noise, related_pair, seeded};

fn transcript(line: &str, old: &[u8], new: &[u8]) -> Transcript {
    Transcript::new(choice(line), Sides { old, new }, &Progress::default()).unwrap()
}

#[test]
fn an_ambiguous_insertion_shows_its_run() {
    let files = Sides { old: &b"the bokkeeper came"[..], new: &b"the bookkeeper came"[..] };
    let transcript = transcript("vt", files.old, files.new);
    let parts: Vec<_> = transcript.outcome.parts.iter().map(|part| (part.fate, part.new.clone())).collect();
    assert_eq!(parts, [(Fate::Matched, 0..5), (Fate::Inserted, 5..7), (Fate::Matched, 7..19)]);
    let told = Narration { event: &transcript.steps[transcript.why(6, None).0], files };
    assert!(told.sentence().starts_with("\"o\" is restored somewhere in the run new 5..7."), "{}", told.sentence());
    assert_eq!((transcript.bound.indels, transcript.bound.bits), (1, 4 + 8));
}

#[test]
fn the_shorter_of_two_swapped_blocks_is_the_one_that_moved() {
    let old = noise(1, 4000);
    let outcome = transcript("rsync block=100", &old, &[&old[3000..], &old[..3000]].concat()).outcome;
    assert_eq!([Fate::Moved, Fate::Matched].map(|fate| outcome.total(Side::New, fate)), [1000, 3000]);
    assert_eq!((outcome.parts.len(), outcome.parts[1].old.clone()), (40, Some(3100..3200)));
}

#[test]
fn resent_bytes_are_those_sent_unchanged() {
    let old = noise(1, 4000);
    let mut new = old.clone();
    new[1234] ^= 1;
    let outcome = transcript("rsync block=100", &old, &new).outcome;
    assert_eq!([Fate::Missing, Fate::Resent].map(|fate| outcome.total(Side::New, fate)), [100, 99]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, ..seeded() })]

    #[test]
    fn parts_cover_the_new_file_and_every_step_can_be_told(choice in any_protocol(), (old, new) in related_pair()) {
        let files = Sides { old: &old[..], new: &new[..] };
        let transcript = Transcript::new(choice, files, &Progress::default()).unwrap();
        let (parts, is_sound) = (&transcript.outcome.parts, transcript.outcome.total(Side::New, Fate::Repaired) == 0);
        let mut covered = 0;
        for part in parts {
            let in_bits = transcript.steps[part.step.0].in_bits();
            prop_assert!(part.new.start == covered || in_bits && part.new.start + 1 == covered, "{parts:?}");
            covered = covered.max(part.new.end);
            if is_sound && !in_bits && part.fate <= Fate::Anchor {
                prop_assert_eq!(&old[part.old.clone().unwrap()], &new[part.new.clone()]);
            }
        }
        prop_assert_eq!(covered, new.len());
        for (index, event) in transcript.steps.iter().enumerate() {
            let told = Narration { event, files };
            let all = format!("{}{:?}", told.to_json(StepNumber(index))["text"].as_str().unwrap(), told.figures());
            prop_assert!(told.sentence().ends_with('.') && !all.contains(char::is_control));
        }
    }
}

#[test]
fn the_bound_counts_what_is_inserted_but_not_what_is_deleted() {
    let (short, long) = (noise(1, 255), [&noise(1, 255)[..], b"x"].concat());
    let bits = |line, old, new| transcript(line, old, new).bound.bits;
    assert_eq!([bits("vt", &short, &long), bits("vt", &long, &short)], [8 + 8, 7]);
    assert_eq!(bits("vt symbol=line", b"a\nb\nc\n", b"a\nnew\nb\nc\n"), 2 + 32);
}
