//! Chunkers that test each value by itself. Each finds the end of a chunk that may grow to fill `room`.

use std::ops::Range;

use super::{Cut, Values};

fn positioned(values: &(impl Values + ?Sized), within: Range<usize>) -> impl Iterator<Item = (usize, u32)> {
    within.clone().zip(values.starting_at(within.start))
}

/// As in the Low-Bandwidth File System, the shortest chunk is a quarter of the mean.
pub(super) fn point(values: &(impl Values + ?Sized), room: Range<usize>, size: usize) -> Option<(usize, Cut)> {
    let shortest = size.div_ceil(4);
    let divisor = (size - shortest) as u32;
    let (at, value) = positioned(values, room.start + shortest..room.end).find(|found| found.1 % divisor == 0)?;
    Some((at, Cut::Multiple { value, divisor }))
}

/// With one value in `quiet + 1` rare, the mean chunk is e times that long.
pub(super) fn interval(values: &(impl Values + ?Sized), room: Range<usize>, size: usize) -> Option<(usize, Cut)> {
    let quiet = (size * 100 / 272).max(1);
    let rare_below = u32::MAX / (quiet as u32 + 1);
    let mut last_rare = room.start;
    let (at, value) = positioned(values, room.start + 1..room.end)
        .filter(|&(_, value)| value < rare_below)
        .find(|&(at, _)| at - std::mem::replace(&mut last_rare, at) > quiet)?;
    Some((at, Cut::Rare { value, quiet: quiet as u32 }))
}

/// The proportions are those of Eshghi and Tang.
pub(super) fn two_thresholds(values: &(impl Values + ?Sized), room: Range<usize>, size: usize) -> Option<(usize, Cut)> {
    let second = (size * 27).div_ceil(100) as u32;
    let mut backup = None;
    for (at, value) in positioned(values, room.start + (size * 45).div_ceil(100)..room.end) {
        if value % (2 * second) == 0 {
            return Some((at, Cut::Multiple { value, divisor: 2 * second }));
        }
        if value % second == 0 {
            backup = Some((at, Cut::Backup { value, divisor: second }));
        }
    }
    backup.filter(|_| room.end < values.length())
}
