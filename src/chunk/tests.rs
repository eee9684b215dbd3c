use proptest::prelude::*;

use super::*;
use crate::testing::{noise, seeded};

fn ends(chunks: &[Chunk]) -> Vec<usize> {
    chunks.iter().map(|chunk| chunk.range.end).collect()
}

fn cut(chunker: Chunker, bytes: &[u8], size: usize) -> Vec<Chunk> {
    chunker.chunks(&Windows { bytes, rolling: &Rolling::new(16, 0) }, size)
}

#[test]
fn figure_3_of_rcds_is_cut_at_the_first_4_and_at_the_2() {
    let chunks = Chunker::LocalMinimum.chunks(&[5, 12, 7, 4, 4, 11, 9, 6, 13, 2, 15, 8, 10][..], 4);
    assert_eq!(ends(&chunks), [3, 9, 13]);
    assert_eq!(chunks[1].cut, Cut::Lowest { value: 2, horizon: 2 });
}

#[test]
fn rolling_agrees_with_hashing_each_window() {
    let (bytes, rolling) = (noise(1, 100), Rolling::new(7, 3));
    assert!(rolling.hashes(&bytes).eq(bytes.windows(7).map(|window| rolling.hash(window))));
    assert_eq!(rolling.hashes(&bytes[..6]).count(), 0);
}

#[test]
fn chunks_of_noise_have_about_the_wanted_size() {
    let bytes = noise(2, 400_000);
    for chunker in Chunker::ALL {
        let mean = bytes.len() / cut(chunker, &bytes, 200).len();
        assert!((180..220).contains(&mean), "{chunker:?}: {mean}");
    }
}

#[test]
fn only_fixed_chunks_fail_to_recover_from_an_insertion() {
    let old = noise(3, 50_000);
    let new = [&old[..1000], b"x", &old[1000..]].concat();
    for chunker in Chunker::ALL {
        let before = ends(&cut(chunker, &old, 100));
        let lost =
            ends(&cut(chunker, &new, 100)).iter().filter(|&&end| end > 1000 && !before.contains(&(end - 1))).count();
        assert_eq!(lost > 5, chunker == Chunker::Fixed, "{chunker:?}: {lost}");
    }
}

#[test]
fn zeros_give_neither_tiny_nor_endless_chunks() {
    for chunker in Chunker::ALL {
        let chunks = cut(chunker, &[0; 20_000], 100);
        let lengths = chunks[..chunks.len() - 1].iter().map(|chunk| chunk.range.len());
        assert!(lengths.clone().min() >= Some(25) && lengths.max() <= Some(800), "{chunker:?}");
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn minima_of_blocks_change_no_cut(
        bytes in prop::collection::vec(0..3u8, 0..900),
        (window, size, skipped) in (1..8usize, 2..200usize, [0..50usize, 0..50]),
    ) {
        let (rolling, start) = (Rolling::new(window, 0), skipped[0].min(bytes.len()));
        let part = start..bytes.len().saturating_sub(skipped[1]).max(start);
        let plain = Chunker::LocalMinimum.chunks(&Windows { bytes: &bytes[part.clone()], rolling: &rolling }, size);
        prop_assert_eq!(Chunker::LocalMinimum.chunks(&Minima::new(&bytes, &rolling).within(part), size), plain);
    }

    #[test]
    fn extremes_agree_with_their_definitions(values in prop::collection::vec(0..12u32, 0..120), horizon in 1..6usize) {
        for chunker in [Chunker::LocalMinimum, Chunker::LocalMaximum] {
            let qualifies = |at: usize| {
                let mut others = (at - horizon..=at + horizon).filter(|&other| other != at);
                at + horizon < values.len() && others.all(|other| match chunker {
                    Chunker::LocalMinimum => values[at] <= values[other],
                    _ => values[at] > values[other],
                })
            };
            for Chunk { range, .. } in chunker.chunks(&values[..], 2 * horizon) {
                let limit = values.len().min(range.start + 2 * horizon * LONGEST);
                prop_assert_eq!(range.end, (range.start + horizon + 1..limit).find(|&at| qualifies(at)).unwrap_or(limit));
            }
        }
    }
}
