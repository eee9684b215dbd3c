use proptest::prelude::*;

use super::*;
use crate::catalog::{Choice, Recipe};
use crate::testing::{any_choice, apply, choice, noise, related_pair, seeded};

fn encode(format: Format, choice: &Choice, old: &[u8], new: &[u8]) -> Vec<u8> {
    Recipe::new(choice.clone(), format, Options::default()).make(Sides { old, new }, &Progress::default()).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, ..seeded() })]

    #[test]
    fn every_format_round_trips_from_every_algorithm(choice in any_choice(), (old, new) in related_pair()) {
        for format in Format::ALL {
            prop_assert_eq!(&apply(&old, &encode(format, &choice, &old, &new)).unwrap().bytes, &new);
        }
    }

    #[test]
    fn the_commands_of_any_patch_cover_the_new_file_and_cost_no_more_than_it((old, new) in related_pair()) {
        for format in Format::ALL.into_iter().filter(|&format| format != Format::Unified || old != new) {
            let patch = encode(format, &choice("hybrid"), &old, &new);
            let examined = examine(Some(&old), &patch, Default::default(), &Progress::default()).unwrap();
            prop_assert_eq!((examined.format, examined.delta.new_len(), &examined.new), (format, new.len(), &new));
            prop_assert!(examined.costs.within(0..new.len()) < patch.len() as f64 + 0.5, "{:?}", format);
            let blind = examine(None, &patch, Default::default(), &Progress::default()).unwrap();
            prop_assert!(format == Format::Unified || blind.new.len() == new.len(), "{:?}", format);
        }
    }

    #[test]
    fn a_damaged_patch_is_refused_or_right_or_said_to_be_unverified((old, new) in related_pair(), place: usize, bit in 0..8) {
        let formats = Format::ALL.into_iter().filter(|&format| format != Format::Unified);
        let ways = formats.map(|format| (format, "hybrid")).chain([(Format::Native, "hybrid effort=max")]);
        for (format, line) in ways {
            let mut patch = encode(format, &choice(line), &old, &new);
            let place = place % patch.len();
            let is_honest = |patch: &[u8]| {
                let _ = examine(None, patch, Default::default(), &Progress::default());
                apply(&old, patch).map_or(true, |applied| applied.bytes == new || applied.caveat.is_some())
            };
            prop_assert!(place == 0 || is_honest(&patch[..place]), "{:?} cut", format);
            patch[place] ^= 1u8 << bit;
            prop_assert!(is_honest(&patch), "{:?} flipped", format);
        }
    }
}

#[test]
fn only_the_formats_without_a_checksum_have_a_caveat() {
    let old = noise(1, 3000);
    let new = [&old[1000..], b"fresh"].concat();
    let has_caveat =
        |&format: &Format| apply(&old, &encode(format, &choice("hybrid"), &old, &new)).unwrap().caveat.is_some();
    assert_eq!(
        Format::ALL.into_iter().filter(has_caveat).collect::<Vec<_>>(),
        [Format::Bsdiff, Format::Rdiff, Format::Ajtai]
    );
}

#[test]
fn the_cost_lies_where_the_change_is() {
    let old = noise(1, 40_000);
    let new = [&old[..30_000], &noise(2, 2000), &old[30_000..]].concat();
    for format in Format::ALL.into_iter().filter(|&format| format != Format::Unified) {
        let patch = encode(format, &choice("hybrid"), &old, &new);
        let costs = examine(Some(&old), &patch, Default::default(), &Progress::default()).unwrap().costs;
        assert!(costs.within(30_000..32_000) > 1900.0 && costs.within(0..29_000) < 100.0, "{format:?}");
    }
}

#[test]
fn relatives_of_our_formats_are_named_with_a_remedy() {
    let error = |patch: &[u8]| apply(b"", patch).err().unwrap().to_string();
    assert!(
        error(b"ENDSLEY/BSDIFF43\0\0").contains("BSDIFF43 variant of bsdiff is not supported; make the patch with")
    );
    assert!(error(b"rs\x01\x47\0\0").contains("rdiff signature"));
}

#[test]
fn limits_are_known_from_the_lengths_alone() {
    let huge = Sides { old: 5 << 30, new: 5 << 30 };
    let refusing: Vec<Format> =
        Format::ALL.into_iter().filter(|format| format.check_limits(huge, Default::default()).is_err()).collect();
    assert_eq!(refusing, [Format::Git, Format::Zstd]);
}
