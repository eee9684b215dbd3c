//! Which unchanged rows are hidden.

use std::ops::Range;

use crate::base::ranges;

#[derive(Default)]
pub(crate) struct Folds(Vec<Range<usize>>);

impl Folds {
    /// Hides all but `context` screen rows around each change, and what the user `opened`. The `always_hidden` rows,
    /// which are in order, stay hidden even where they changed.
    /// A screen row holds `step` rows of the alignment, and folds start and end on screen rows.
    pub(crate) fn new(
        changes: &[Range<usize>],
        always_hidden: &[Range<usize>],
        opened: &[Range<usize>],
        total: usize,
        step: usize,
        context: usize,
    ) -> Folds {
        let margin = context.saturating_mul(step);
        let changes = changes.iter().flat_map(|rows| without(rows.clone(), always_hidden));
        let around = changes.flat_map(|rows| {
            without(rows.start.saturating_sub(margin)..rows.end.saturating_add(margin), always_hidden)
        });
        let mut shown: Vec<Range<usize>> = around.chain(opened.iter().cloned()).collect();
        shown.sort_by_key(|rows| rows.start);
        let (mut hidden, mut start) = (Vec::new(), 0);
        for rows in shown.iter().chain([&(total..total)]) {
            let end = if rows.start >= total { total } else { rows.start / step * step };
            // A fold of one row would take as much room as the row.
            if end > start + step {
                hidden.push(start..end);
            }
            start = start.max(rows.end.min(total).next_multiple_of(step));
        }
        Folds(hidden)
    }

    pub(crate) fn at(&self, row: usize) -> Option<Range<usize>> {
        ranges::containing(&self.0, row, Range::clone).cloned()
    }
}

fn without(rows: Range<usize>, cuts: &[Range<usize>]) -> impl Iterator<Item = Range<usize>> {
    let cuts = ranges::overlapping(cuts, rows.clone(), Range::clone);
    let starts = [rows.start].into_iter().chain(cuts.iter().map(|cut| cut.end));
    starts
        .zip(cuts.iter().map(|cut| cut.start).chain([rows.end]))
        .map(|(start, end)| start..end)
        .filter(|part| !part.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hides_what_is_far_from_changes_unless_opened() {
        let changes = [10..12, 19..20];
        assert_eq!(Folds::new(&changes, &[], &[], 100, 1, 3).0, [0..7, 23..100]);
        assert_eq!(Folds::new(&changes, &[], &[0..7, 50..60], 100, 1, 3).0, [23..50, 60..100]);
        assert_eq!(Folds::new(&changes, &[], &[], 100, 4, 0).0, [0..8, 20..100]);
        assert_eq!(Folds::new(&changes, &[11..16, 18..30], &[], 100, 1, 3).0, [0..7, 11..100]);
    }
}
