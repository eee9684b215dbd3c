//! Takes one operation out of a log and keeps the others' meaning, by commuting it to the end (equations 4.1).

use std::ops::Range;

use super::Operation;

/// What a later operation deleted of an undone insertion is dropped too. A deletion that now spans restored text is split.
pub(crate) fn without(log: &[Operation], index: usize) -> Vec<Operation> {
    let (undone, later) = (&log[index], &log[index + 1..]);
    let mut kept = log[..index].to_vec();
    if undone.is_insertion() {
        let mut pieces = Vec::from_iter(Some(undone.at..undone.at + undone.len()));
        kept.extend(later.iter().filter_map(|operation| pass_insertion(&mut pieces, operation)));
    } else {
        let mut gap = undone.at;
        later.iter().for_each(|operation| pass_deletion(&mut gap, undone.len(), operation, &mut kept));
    }
    kept
}

/// `pieces` are where the undone insertion's characters stand in the text.
fn pass_insertion(pieces: &mut Vec<Range<usize>>, operation: &Operation) -> Option<Operation> {
    let (at, length) = (operation.at, operation.len());
    let without_pieces = |position: usize| {
        position - pieces.iter().map(|piece| piece.end.min(position).saturating_sub(piece.start)).sum::<usize>()
    };
    let (start, end) = (without_pieces(at), without_pieces(at + length));
    let halves = pieces.iter().flat_map(|piece| {
        let after = match operation.is_insertion() {
            true => piece.start.max(at) + length..piece.end + length,
            false => piece.start.max(at + length) - length..piece.end.saturating_sub(length),
        };
        [piece.start..piece.end.min(at), after]
    });
    *pieces = halves.filter(|piece| !piece.is_empty()).collect();
    if operation.is_insertion() {
        Some(operation.moved_to(start))
    } else {
        (start < end).then(|| Operation::delete(start, end - start))
    }
}

/// `gap` is where the `restored` characters are missing from the text. What is inserted right there comes after them.
fn pass_deletion(gap: &mut usize, restored: usize, operation: &Operation, kept: &mut Vec<Operation>) {
    let (at, length) = (operation.at, operation.len());
    if at >= *gap {
        kept.push(operation.moved_to(at + restored));
    } else if operation.is_insertion() {
        kept.push(operation.clone());
        *gap += length;
    } else {
        let before = length.min(*gap - at);
        kept.push(Operation::delete(at, before));
        kept.extend((before < length).then(|| Operation::delete(at + restored, length - before)));
        *gap -= before;
    }
}
