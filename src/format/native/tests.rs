use proptest::prelude::*;

use crate::base::{Progress, Sides};
use crate::catalog::Recipe;
use crate::delta::Effort;
use crate::format::{Format, Options, PatchError, examine};
use crate::testing::{any_choice, apply, gzip, noise, prose, related_pair, seeded, tar, xz};

fn make(effort: Effort, old: &[u8], new: &[u8]) -> Vec<u8> {
    let recipe = Recipe::hybrid(Format::Native, Options { effort, ..Options::default() });
    let patch = recipe.make(Sides { old, new }, &Progress::default()).unwrap();
    assert!(apply(old, &patch).unwrap().bytes == new);
    patch
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, ..seeded() })]

    #[test]
    fn every_effort_codes_the_commands_of_every_algorithm(choice in any_choice(), (old, new) in related_pair()) {
        for (effort, in_place) in Effort::ALL.map(|effort| (effort, false)).into_iter().chain([(Effort::Fast, true)]) {
            let recipe = Recipe::new(choice.clone(), Format::Native, Options { effort, in_place, ..Options::default() });
            let patch = recipe.make(Sides { old: &old, new: &new }, &Progress::default()).unwrap();
            prop_assert_eq!(&apply(&old, &patch).unwrap().bytes, &new);
        }
    }
}

#[test]
fn a_wrong_old_file_and_a_patched_one_are_told_apart() {
    let patch = make(Effort::Balanced, b"old", b"new");
    assert_eq!(apply(b"odd", &patch).err(), Some(PatchError::WrongDigest));
    assert_eq!(apply(b"new", &patch).err(), Some(PatchError::AlreadyPatched));
}

#[test]
fn unrelated_files_cost_little_more_than_the_new_one_compressed() {
    for (old, new) in [
        (noise(1, 50_000), noise(2, 50_000)),
        (noise(1, 50_000), prose(2, 50_000)),
        (prose(1, 50_000), vec![0; 50_000]),
    ] {
        let alone = zstd::bulk::compress(&new, 3).unwrap().len();
        assert!(Effort::ALL.iter().all(|&effort| make(effort, &old, &new).len() < alone + alone / 50 + 100));
    }
}

#[test]
fn the_models_costs_are_exact() {
    let old = prose(1, 20_000);
    let new = [&old[..9000], &noise(2, 300), &old[9000..]].concat();
    let patch = make(Effort::Max, &old, &new);
    let costs = examine(Some(&old), &patch, Default::default(), &Progress::default()).unwrap().costs;
    assert!(!costs.is_apportioned && costs.headers() < 60);
    assert!((300.0..400.0).contains(&costs.within(9000..9300)));
}

#[test]
fn gzip_files_are_compared_inside_even_when_nested() {
    let old = prose(1, 200_000);
    let new = [b"A new start. ", &old[..]].concat();
    let (old, new) = (gzip(&old, 9), gzip(&new, 9));
    assert!(make(Effort::Balanced, &old, &new).len() * 5 < new.len());
    assert!(make(Effort::Fast, &gzip(&old, 1), &gzip(&new, 1)).len() * 4 < new.len());
}

#[test]
fn a_member_is_opened_even_if_its_twin_stays_the_same() {
    let (text, twin) = (prose(1, 60_000), gzip(&prose(1, 60_000), 9));
    let edited = gzip(&[b"A new start. ", &text[..]].concat(), 9);
    assert!(make(Effort::Fast, &twin.repeat(2), &[&edited[..], &twin].concat()).len() * 5 < edited.len());
}

#[test]
fn a_stream_that_cannot_be_rebuilt_is_raw_bytes() {
    let old = gzip(&prose(1, 30_000), 6);
    let mut new = gzip(&prose(1, 31_000), 6);
    make(Effort::Balanced, &old, &new[..new.len() / 2]);
    new[5000] ^= 0x55;
    make(Effort::Balanced, &old, &new);
}

#[test]
fn the_patch_does_not_depend_on_the_number_of_threads() {
    let old = prose(1, 2_500_000);
    let new: Vec<u8> = old.chunks(50_000).rev().flat_map(|chunk| [&chunk[7..], b"edit"].concat()).collect();
    for effort in Effort::ALL {
        let with = |threads| {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| make(effort, &old, &new))
        };
        assert!(with(1) == with(5));
    }
}

#[test]
fn too_little_memory_means_sparse_matching_and_a_word_about_it() {
    let old = noise(1, 600_000);
    let new = [&old[300_000..], &old[..300_000]].concat();
    let recipe =
        Recipe::hybrid(Format::Native, Options { effort: Effort::Max, ..Options::default() }).with_memory(1 << 20);
    assert!(recipe.fallback(Sides { old: old.len(), new: new.len() }).unwrap().contains("only sparse matching"));
    assert!(recipe.make(Sides { old: &old, new: &new }, &Progress::default()).unwrap().len() < 100);
}

fn made_with(options: Options, old: &[u8], new: &[u8]) -> (usize, u8, Vec<String>) {
    let made = Recipe::hybrid(Format::Native, options).make_and_tell(Sides { old, new }, &Progress::default()).unwrap();
    assert!(apply(old, &made.patch).unwrap().bytes == new);
    (made.patch.len(), made.patch[3], made.left_packed.iter().map(ToString::to_string).collect())
}

#[test]
fn a_stream_that_stays_packed_is_named_with_the_reason() {
    let package = |start: &[u8]| {
        let notes = [start, &prose(2, 9000)].concat();
        gzip(&tar(&[("notes", notes), ("lib/data.xz", xz(&[start, &prose(1, 60_000)].concat(), 1))]), 9)
    };
    let (old, new, usual) = (package(b""), package(b"A new start. "), Options::default);
    assert!(matches!(made_with(usual(), &old, &new), (..3000, 2, left) if left.is_empty()));
    let shallow = crate::base::Limits { max_nesting: 1, ..Default::default() };
    for (options, reason) in [
        (Options { effort: Effort::Fast, ..usual() }, "too slow for --effort fast"),
        (Options { version: 1, ..usual() }, "version 1 of the format"),
        (Options { limits: shallow, ..usual() }, "--max-nesting"),
        (Options { room_to_unpack: 40_000, ..usual() }, "--memory"),
    ] {
        let (_, version, left) = made_with(options, &old, &new);
        let is_told = |line: &String| line.starts_with("the xz stream in lib/data.xz is") && line.contains(reason);
        assert!((version == 1 || !reason.starts_with("version")) && left.len() == 1 && is_told(&left[0]), "{left:?}");
    }
    assert!(made_with(usual(), &old, &xz(&prose(1, 9000), 1)[..999]).2[0].ends_with("damaged or cut short"));
}

#[test]
fn opening_never_makes_the_patch_larger() {
    let closed = Options { room_to_unpack: 0, ..Options::default() };
    let (stored, text) = (gzip(&noise(1, 900), 0), prose(1, 100_000));
    for (old, new) in
        [(stored.clone(), gzip(&noise(2, 900), 0)), (gzip(&text, 1), gzip(&[&text[..], b"more"].concat(), 1))]
    {
        assert!(made_with(Options::default(), &old, &new).0 <= made_with(closed.clone(), &old, &new).0);
    }
    assert!(made_with(Options::default(), &stored, &gzip(&noise(2, 900), 0)).2[0].ends_with("smaller that way"));
}

#[test]
fn an_unchanged_stream_is_copied_from() {
    let text = prose(1, 100_000);
    let kept = [xz(&prose(2, 50_000), 1), xz(&text, 1)].concat();
    assert!(made_with(Options::default(), &kept, &[kept.clone(), xz(&text, 6)].concat()).0 < 250);
}

#[test]
fn the_fast_effort_finds_short_matches_in_the_old_file_as_zstd_does() {
    let words: Vec<Vec<u8>> = (0..4000).map(|word| noise(word, 7)).collect();
    let text = |step: usize| (0..4000).flat_map(|n| words[n * step % 4000].clone()).collect::<Vec<_>>();
    let (old, new, fast) = (text(1), text(1777), || Options { effort: Effort::Fast, ..Options::default() });
    let (first, second) = (made_with(Options { version: 1, ..fast() }, &old, &new), made_with(fast(), &old, &new));
    assert!((first.1, second.1) == (1, 2) && second.0 * 3 < first.0 * 2, "{first:?} {second:?}");
}

#[test]
fn the_models_need_version_2_and_every_effort_can_still_write_version_1() {
    let old = prose(1, 20_000);
    let new = [&old[..9000], b"A new middle. ", &old[9000..]].concat();
    let versions =
        |version| Effort::ALL.map(|effort| made_with(Options { effort, version, ..Options::default() }, &old, &new).1);
    assert_eq!((versions(1), versions(2)), ([1, 1, 1], [1, 2, 2]));
}
