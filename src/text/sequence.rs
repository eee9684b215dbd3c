//! Compares two sequences of tokens in bounded, cancellable pieces.

use std::hash::Hash;
use std::ops::Range;

use imara_diff::{Algorithm, Diff, InternedInput, Interner, NoSliderHeuristic, Token};

use super::anchors::anchors;
use super::repetitive;
use super::slider::{ByIndentation, indentation};
use crate::base::{Progress, Side, Sides, Stopped, common_prefix, common_suffix, ranges};

/// The old items that the new items replace. One range may be empty.
pub(crate) type Hunk = Sides<Range<usize>>;

/// How long sequences are cut into pieces.
struct Cutting {
    /// Pieces end at the first anchor after this length.
    piece: usize,
    /// Without anchors they are cut blindly at this length, which bounds the time between checks.
    longest: usize,
    anchor_window: usize,
}

const USUAL: Cutting = Cutting { piece: 8_000, longest: 50_000, anchor_window: 8 };
/// With few different tokens, only long windows are unique, and imara-diff takes time quadratic in a piece.
const FEW_TOKENS: Cutting = Cutting { piece: 1_000, longest: 3_000, anchor_window: 48 };
/// How far past the common start and end a hunk may slide to a better place.
const SLIDING_ROOM: usize = 100;

/// Compares lines by `key`, and slides each hunk to where the indentation suggests it belongs.
pub(crate) fn line_hunks<Key: Hash + Eq>(
    counts: Sides<usize>,
    key: impl Fn(Side, usize) -> Key,
    content: impl Fn(&Key) -> &[u8],
    progress: &Progress,
) -> Result<Vec<Hunk>, Stopped> {
    let same = |old, new| key(Side::Old, old) == key(Side::New, new);
    let shorter = counts.old.min(counts.new);
    let head = (0..shorter).take_while(|&at| same(at, at)).count();
    let tail = (1..=shorter - head).take_while(|&back| same(counts.old - back, counts.new - back)).count();
    let (head, tail) = (head.saturating_sub(SLIDING_ROOM), tail.saturating_sub(SLIDING_ROOM));
    let input =
        intern(Sides::from_fn(|side| (head..counts[side] - tail).map(move |at| (side, at))), |(s, at)| key(s, at));
    let indent = |token| indentation(content(&input.interner[token]));
    let hunks = compare(&input, algorithm_for, progress, |diff, old, new| {
        diff.postprocess_with(old, new, ByIndentation(indent));
    })?;
    Ok(hunks.iter().map(|hunk| hunk.map(|range| range.start + head..range.end + head)).collect())
}

pub(crate) fn token_hunks<T: Hash + Eq + Copy>(tokens: Sides<&[T]>, progress: &Progress) -> Result<Vec<Hunk>, Stopped> {
    let input = intern(tokens.map(|tokens| tokens.iter()), |&token| token);
    compare(&input, algorithm_for, progress, |diff, old, new| diff.postprocess_with(old, new, NoSliderHeuristic))
}

/// As git compares for a merge: Myers' algorithm, and hunks slid down as far as they go.
pub(crate) fn shortest_hunks<T: Hash + Eq + Copy>(
    tokens: Sides<&[T]>,
    progress: &Progress,
) -> Result<Vec<Hunk>, Stopped> {
    let input = intern(tokens.map(|tokens| tokens.iter()), |&token| token);
    compare(&input, |_| Algorithm::Myers, progress, |diff, old, new| diff.postprocess_with(old, new, NoSliderHeuristic))
}

fn intern<I: ExactSizeIterator, Key: Hash + Eq>(items: Sides<I>, key: impl Fn(I::Item) -> Key) -> InternedInput<Key> {
    let interner = Interner::new(items.old.len().min(1 << 18));
    let mut input = InternedInput { before: Vec::new(), after: Vec::new(), interner };
    input.update_before(items.old.map(&key));
    input.update_after(items.new.map(&key));
    input
}

fn compare<Key>(
    input: &InternedInput<Key>,
    algorithm: fn(&Sides<Vec<Token>>) -> Algorithm,
    progress: &Progress,
    slide: impl Fn(&mut Diff, &[Token], &[Token]),
) -> Result<Vec<Hunk>, Stopped> {
    let mut hunks: Vec<Hunk> = Vec::new();
    let mut start = Sides { old: 0, new: 0 };
    let mut renumbering = Renumbering::new(input.interner.num_tokens());
    let tokens =
        |stretch: &Hunk| Sides { old: &input.before[stretch.old.clone()], new: &input.after[stretch.new.clone()] };
    let mut push = |start: Sides<usize>, found: Hunk| {
        let hunk = Sides::from_fn(|side| ranges::moved(&found[side], 0, start[side]));
        match hunks.last_mut() {
            Some(last) if last.old.end == hunk.old.start => (last.old.end, last.new.end) = (hunk.old.end, hunk.new.end),
            _ => hunks.push(hunk),
        }
    };
    let (ends, longest) = stretch_ends(input);
    for (end, lacks_anchors) in ends {
        let stretch = Sides::from_fn(|side| std::mem::replace(&mut start[side], end[side])..end[side]);
        let shorter = stretch.old.len().min(stretch.new.len());
        if lacks_anchors && shorter > FEW_TOKENS.longest {
            let (local, count) = renumbering.apply(tokens(&stretch));
            let ids = local.map(|tokens| Vec::from_iter(tokens.iter().map(|token| token.0)));
            if let Some(found) = repetitive::hunks(ids.map(Vec::as_slice), count as usize, progress)? {
                found.into_iter().for_each(|hunk| push(stretch.map(|items| items.start), hunk));
                continue;
            }
        }
        let parts = shorter.div_ceil(longest).max(1);
        for part in 0..parts {
            let piece = stretch
                .map(|items| items.start + items.len() * part / parts..items.start + items.len() * (part + 1) / parts);
            progress.advance(piece.new.start, input.after.len())?;
            let (mut diff, (local, count)) = (Diff::default(), renumbering.apply(tokens(&piece)));
            diff.compute_with(algorithm(&local), &local.old, &local.new, count);
            slide(&mut diff, tokens(&piece).old, tokens(&piece).new);
            for found in diff.hunks().map(|found| Sides { old: found.before, new: found.after }) {
                push(piece.map(|items| items.start), found.map(|items| items.start as usize..items.end as usize));
            }
        }
    }
    Ok(hunks)
}

/// Histogram diffs read best, but are quadratic when long pieces change throughout.
fn algorithm_for(piece: &Sides<Vec<Token>>) -> Algorithm {
    let head = common_prefix(&piece.old, &piece.new);
    let tail = common_suffix(&piece.old[head..], &piece.new[head..]);
    if piece.old.len().min(piece.new.len()) - head - tail <= 2 * USUAL.piece {
        Algorithm::Histogram
    } else {
        Algorithm::Myers
    }
}

/// Numbers a piece's tokens from zero, since the comparison allocates by the highest number.
struct Renumbering(Vec<Option<u32>>);

impl Renumbering {
    fn new(token_count: u32) -> Self {
        Renumbering(vec![None; token_count as usize])
    }

    fn apply(&mut self, piece: Sides<&[Token]>) -> (Sides<Vec<Token>>, u32) {
        let mut count = 0;
        let mut number = |token: &Token| {
            Token(*self.0[token.0 as usize].get_or_insert_with(|| {
                count += 1;
                count - 1
            }))
        };
        let local = piece.map(|tokens| tokens.iter().map(&mut number).collect());
        piece.old.iter().chain(piece.new).for_each(|token| self.0[token.0 as usize] = None);
        (local, count)
    }
}

/// Where to cut at anchors, each with whether most of the stretch before it has none. Also the length at which such a
/// stretch is cut blindly.
fn stretch_ends<Key>(input: &InternedInput<Key>) -> (Vec<(Sides<usize>, bool)>, usize) {
    let total = Sides { old: input.before.len(), new: input.after.len() };
    let longer = total.old.max(total.new);
    if longer <= USUAL.piece {
        return (vec![(total, false)], USUAL.longest);
    }
    let Cutting { piece, longest, anchor_window } =
        if input.interner.num_tokens() as usize <= longer.isqrt() { FEW_TOKENS } else { USUAL };
    let ids = Sides { old: &input.before, new: &input.after }.map(|t| t.iter().map(|t| t.0).collect::<Vec<_>>());
    let found = anchors(ids.map(Vec::as_slice), anchor_window, 8);
    let middles = found.iter().map(|anchor| anchor.map(|start| start + anchor_window / 2));
    let mut ends = Vec::new();
    let (mut start, mut last_anchor) = (Sides { old: 0, new: 0 }, 0);
    for end in middles.chain([total]) {
        let length = Sides::from_fn(|side| end[side] - start[side]);
        let lacks_anchors = 2 * (end.new - std::mem::replace(&mut last_anchor, end.new)) > length.new;
        if length.old.max(length.new) >= piece || end == total {
            ends.push((end, lacks_anchors));
            start = end;
        }
    }
    (ends, longest)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noise;

    fn rebuild(old: &[u32], new: &[u32], hunks: &[Hunk]) -> Vec<u32> {
        let (mut out, mut kept) = (Vec::new(), 0);
        for hunk in hunks {
            out.extend(&old[kept..hunk.old.start]);
            out.extend(&new[hunk.new.clone()]);
            kept = hunk.old.end;
        }
        out.extend(&old[kept..]);
        out
    }

    #[test]
    fn cutting_at_anchors_finds_exactly_the_edits() {
        let old: Vec<u32> = (0..60_000).collect();
        let mut new = old.clone();
        new.drain(50_000..50_010);
        new.splice(9_000..9_000, 100_000..120_000);
        let hunks = token_hunks(Sides { old: &old, new: &new }, &Progress::default()).unwrap();
        let inserted = Sides { old: 9_000..9_000, new: 9_000..29_000 };
        assert_eq!(hunks, [inserted, Sides { old: 50_000..50_010, new: 70_000..70_000 }]);
    }

    #[test]
    fn sequences_without_anchors_are_still_compared_correctly() {
        let old: Vec<u32> = (0..130_000).map(|n| n % 3).collect();
        let mut new = old.clone();
        new.insert(70_000, 9);
        new.remove(5);
        let hunks = token_hunks(Sides { old: &old, new: &new }, &Progress::default()).unwrap();
        assert_eq!(rebuild(&old, &new, &hunks), new);
        assert!(hunks.iter().map(|hunk| hunk.old.len() + hunk.new.len()).sum::<usize>() < 100);
    }

    #[test]
    fn a_sequence_of_two_tokens_keeps_in_step_after_a_long_insertion() {
        let old: Vec<u8> = noise(1, 40_000).iter().map(|byte| byte & 1).collect();
        let new = [&old[..500], &[0; 2_000], &old[500..]].concat();
        let hunks = token_hunks(Sides { old: &old, new: &new }, &Progress::default()).unwrap();
        assert_eq!(hunks.iter().map(|hunk| hunk.old.len() + hunk.new.len()).sum::<usize>(), 2_000);
    }

    #[test]
    fn periodic_sequences_keep_in_step_through_many_edits_and_a_long_removal() {
        for period in [2, 7, 100, 1500] {
            let old: Vec<u32> = (0..60_000).map(|n| n % period).collect();
            let mut new = old.clone();
            for at in (1..300).rev().map(|step| step * 199) {
                new.splice(at..=at, (at % 2 == 0).then_some(at as u32 + period));
            }
            new.drain(30_000..30_600);
            let hunks = token_hunks(Sides { old: &old, new: &new }, &Progress::default()).unwrap();
            assert_eq!(rebuild(&old, &new, &hunks), new);
            assert!(hunks.iter().map(|hunk| hunk.old.len() + hunk.new.len()).sum::<usize>() <= 1100, "{period}");
        }
    }

    #[test]
    fn a_cancelled_comparison_stops() {
        let progress = Progress::default();
        progress.cancel();
        assert_eq!(token_hunks(Sides { old: &[1], new: &[2] }, &progress), Err(Stopped));
    }
}
