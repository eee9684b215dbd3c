//! The papers' own cases, and what holds for every algorithm.

use proptest::prelude::*;

use super::*;
use crate::base::{Progress, Sides, Silent};
use crate::delta::{Command, Delta, Halt, Source};
use crate::testing::{any_choice, choice, noise, related_pair, seeded};

fn attempt(choice: &Choice, old: &[u8], new: &[u8]) -> Result<Delta, Halt> {
    choice.run(Sides { old, new }, &mut Silent(&Progress::default()))
}

fn delta(line: &str, old: &[u8], new: &[u8]) -> Delta {
    attempt(&choice(line), old, new).unwrap()
}

fn added(delta: &Delta) -> usize {
    delta.commands().iter().filter(|command| command.source == Source::Add).map(|command| command.len).sum()
}

/// The paper's simple cost measure: one for a copy, and its length for an add.
fn simple_cost(delta: &Delta) -> usize {
    added(delta) + delta.commands().iter().filter(|command| command.source != Source::Add).count()
}

fn small_string() -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(b'a'..=b'd', 0..24)
}

#[test]
fn the_five_commands_of_section_2_1_1() {
    let (add, copy) = (Command::add, Command::copy);
    for name in ["greedy", "correcting-1.5-pass", "dictionary repeats=off", "suffix-array"] {
        let found = delta(&format!("{name} seed=2"), b"ABCDEFGHIJKLMNOP", b"QWIJKLMNOBCDEFGHZDEFGHIJKL");
        assert_eq!(found.commands(), [add(0..2), copy(2, 7, 8), copy(9, 7, 1), add(16..17), copy(17, 9, 3)], "{name}");
    }
}

#[test]
fn the_spurious_match_of_section_4_3_and_its_repair() {
    let commands = |name: &str| delta(&format!("{name} seed=2"), b"ABCXYABCDEFG", b"ABCDEFG").commands().to_vec();
    for name in ["one-pass", "correcting-one-pass correction=off", "correcting-1.5-pass correction=off"] {
        assert_eq!(commands(name), [Command::copy(0, 3, 0), Command::copy(3, 4, 8)], "{name}");
    }
    for name in ["correcting-one-pass", "correcting-1.5-pass"] {
        assert_eq!(commands(name), [Command::copy(0, 7, 5)], "{name}");
    }
}

#[test]
fn xy_against_yx_defeats_exactly_the_algorithms_that_keep_order() {
    let (x, y) = (noise(1, 3000), noise(2, 2000));
    for Algorithm { name, .. } in ALGORITHMS {
        let added = added(&delta(name, &[&x[..], &y].concat(), &[&y[..], &x].concat()));
        assert!(if ["one-pass", "myers"].contains(name) { added >= 2000 } else { added == 0 }, "{name} adds {added}");
    }
}

#[test]
fn general_correction_repairs_what_tail_correction_cannot_reach() {
    let [x, y, z] = [(1, 200), (2, 300), (3, 40)].map(|(seed, length)| noise(seed, length));
    let (old, new) = ([&x[..], &y, &z].concat(), [&z[..], &x, b"!", &y].concat());
    assert_eq!(added(&delta("correcting-one-pass", &old, &new)), 1);
    assert_eq!(added(&delta("correcting-one-pass correction=tail", &old, &new)), 41);
    assert_eq!(added(&delta("correcting-one-pass buffer=1", &old, &new)), 41);
}

#[test]
fn checkpoints_and_sparse_fingerprints_cover_a_file_far_larger_than_the_table() {
    let old = noise(1, 200_000);
    let new = &old[150_000..160_000];
    for (line, switch) in [("correcting-1.5-pass table=1024", "checkpointing"), ("dictionary table=1024", "sparse")] {
        assert_eq!(added(&delta(line, &old, new)), 0, "{line}");
        assert_eq!(added(&delta(&format!("{line} {switch}=off"), &old, new)), new.len(), "{line}");
    }
}

#[test]
fn the_seed_of_padding_is_a_checkpoint_wherever_the_edit_is() {
    let old = vec![0; 20_000];
    for at in (0..old.len()).step_by(500) {
        let new = [&old[..at], b"!", &old[at..]].concat();
        assert!(added(&delta("correcting-1.5-pass checkpointing=64", &old, &new)) < 16, "{at}");
    }
}

#[test]
fn a_full_dictionary_keeps_the_start_or_the_end_by_its_policy() {
    let old = noise(1, 50_000);
    let misses =
        |policy, new: &[u8]| added(&delta(&format!("dictionary table=256 sparse=off policy={policy}"), &old, new)) > 0;
    let (start, end) = (&old[..500], &old[49_500..]);
    assert_eq!([misses("keep-first", start), misses("keep-first", end)], [false, true]);
    assert_eq!([misses("replace", start), misses("replace", end)], [true, false]);
}

#[test]
fn a_sliding_window_follows_edits_but_not_a_distant_move() {
    let old = noise(1, 50_000);
    let edited: Vec<u8> = old.chunks(1000).flat_map(|chunk| &chunk[100..]).copied().collect();
    assert_eq!(added(&delta("dictionary window=4096", &old, &edited)), 0);
    assert_eq!(added(&delta("dictionary window=4096", &old, &[&old[..40_000], &old[100..600]].concat())), 500);
}

#[test]
fn the_dictionary_repeats_what_it_added() {
    let new = noise(1, 100).repeat(5);
    assert_eq!(delta("dictionary", b"", &new).commands()[1], Command { at: 100, len: 400, source: Source::Repeat(0) });
}

#[test]
fn one_approximate_match_covers_code_whose_addresses_changed() {
    let old = noise(1, 300_000);
    let mut new = old[70_000..].to_vec();
    new.iter_mut().skip(20).step_by(13).for_each(|byte| *byte ^= 8);
    for name in ["approximate", "projective"] {
        assert_eq!(delta(name, &old, &new).commands()[0].source, Source::Diff(70_000), "{name}");
        assert!(delta(name, &old, &new).commands()[0].len > new.len() - 13, "{name}");
    }
}

#[test]
fn an_exact_match_after_too_many_mismatches_is_still_copied() {
    let old = noise(1, 100);
    let new = [&old[..40], &noise(2, 15), &old[55..69]].concat();
    assert_eq!(added(&delta("approximate", &old, &new)), 15);
}

#[test]
fn myers_turns_to_lines_only_for_many_edits() {
    let text = |every: usize| {
        (0..3000).map(|n| format!("{n} {}\n", if n % every == 1 { "EDITED" } else { "before" })).collect::<String>()
    };
    let added_with = |every| added(&delta("myers seed=1", text(1).as_bytes(), text(every).as_bytes()));
    assert_eq!(added_with(1000), 3 * "EDITED".len());
    assert_eq!(
        added_with(2),
        text(2).split_inclusive('\n').filter(|line| line.contains("EDITED")).map(str::len).sum::<usize>()
    );
}

#[test]
fn settings_survive_a_visit_to_an_algorithm_that_lacks_them() {
    let first = choice("correcting-one-pass seed=4 table=256 correction=tail");
    let visited = first.switched_to(choice("correcting-1.5-pass").algorithm);
    assert_eq!(visited.to_string(), "correcting-1.5-pass seed=4 table=256");
    assert_eq!(visited.switched_to(choice("myers").algorithm).switched_to(first.algorithm), first);
}

#[test]
fn a_limit_stops_a_run_and_names_its_parameter() {
    let (old, new) = (b"DDz".repeat(4000), b"D".repeat(4000));
    for line in ["greedy seed=2 work=1", "myers work=1", "projective chunk=4 cycle=16 work=1"] {
        assert!(attempt(&choice(line), &old, &new).unwrap_err().to_string().contains("`work`"), "{line}");
    }
    assert!(
        attempt(&choice("suffix-array limit=1"), &vec![0; 2 << 20], b"").unwrap_err().to_string().contains("`limit`")
    );
}

#[test]
fn every_algorithm_can_be_cancelled() {
    let (progress, bytes) = (Progress::default(), noise(1, 100));
    progress.cancel();
    for algorithm in ALGORITHMS {
        let outcome = Choice::new(algorithm).run(Sides { old: &bytes, new: &bytes[1..] }, &mut Silent(&progress));
        assert_eq!(outcome, Err(Halt::Stopped), "{}", algorithm.name);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, ..seeded() })]

    #[test]
    fn every_delta_rebuilds_the_new_file_and_is_the_same_each_time(choice in any_choice(), (old, new) in related_pair()) {
        let delta = attempt(&choice, &old, &new).unwrap();
        prop_assert_eq!(&delta.apply(&old, &new), &new);
        prop_assert_eq!(delta, attempt(&choice, &old, &new).unwrap());
    }

    #[test]
    fn greedy_and_the_suffix_array_are_optimal(old in small_string(), new in small_string(), seed in 1..=2) {
        // The cheapest way to make each prefix, trying every last command.
        let mut cheapest = vec![0];
        for end in 1..=new.len() {
            let can_make = |&start: &usize| end - start == 1 || old.windows(end - start).any(|part| *part == new[start..end]);
            cheapest.push((0..end).filter(can_make).map(|start| cheapest[start] + 1).min().unwrap());
        }
        for name in ["greedy", "suffix-array"] {
            prop_assert_eq!(simple_cost(&delta(&format!("{name} seed={seed}"), &old, &new)), cheapest[new.len()]);
        }
    }

    #[test]
    fn the_suffix_array_cuts_where_greedy_does((old, new) in related_pair(), seed in 1..20) {
        let cuts = |name| delta(&format!("{name} seed={seed}"), &old, &new).commands().iter().map(|c| c.at).collect::<Vec<_>>();
        prop_assert_eq!(cuts("suffix-array"), cuts("greedy"));
    }

    #[test]
    fn myers_copies_a_longest_common_subsequence(old in small_string(), new in small_string()) {
        let mut longest = vec![vec![0; new.len() + 1]; old.len() + 1];
        for (i, j) in (0..old.len()).flat_map(|i| (0..new.len()).map(move |j| (i, j))) {
            longest[i + 1][j + 1] = if old[i] == new[j] { longest[i][j] + 1 } else { usize::max(longest[i][j + 1], longest[i + 1][j]) };
        }
        let delta = delta("myers seed=1", &old, &new);
        prop_assert_eq!(new.len() - added(&delta), longest[old.len()][new.len()]);
        prop_assert!(delta.commands().iter().filter_map(Command::old_range).is_sorted_by(|a, b| a.end <= b.start));
    }
}

#[test]
fn projective_fills_the_gaps_between_its_alignments_with_short_matches() {
    let old = noise(1, 20_000);
    // Each piece has a shift of its own, and a chunk holds more of them than there are spikes.
    let new: Vec<u8> = (0..400).flat_map(|piece| &old[piece * 7919 % 19_000..][..12]).copied().collect();
    let added = |line| added(&delta(line, &old, &new));
    assert!(added("projective spikes=2 fill=off") > new.len() / 2 && added("projective spikes=2") < new.len() / 10);
}
