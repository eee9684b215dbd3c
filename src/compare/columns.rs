//! Several versions laid out in common rows, by joining the alignments of neighbours.

use super::Transition;

pub(crate) struct Columns {
    /// By column, then by row.
    lines: Vec<Vec<Option<u32>>>,
    /// By row: whether any two neighbours differ there.
    is_changed: Vec<bool>,
}

impl Columns {
    /// The first version has `line_count` lines, and each transition leads to one more.
    pub(crate) fn new<'a>(line_count: usize, transitions: impl Iterator<Item = &'a Transition>) -> Columns {
        let first =
            Columns { lines: vec![(0..line_count as u32).map(Some).collect()], is_changed: vec![false; line_count] };
        transitions.fold(first, |columns, transition| columns.joined(transition))
    }

    fn joined(self, transition: &Transition) -> Columns {
        let (alignment, last) = (transition.alignment(), &self.lines[self.lines.len() - 1]);
        // For each new row: the present row that it continues, the added version's line, and whether that changed.
        let (mut rows, mut present) = (Vec::new(), (0..last.len()).peekable());
        for row in (0..alignment.row_count()).filter_map(|row| alignment.row(row)) {
            while let Some(gap) = present.next_if(|&index| last[index].is_none()) {
                rows.push((Some(gap), None, true));
            }
            rows.push((row.items.old.and_then(|_| present.next()), row.items.new.map(|line| line as u32), row.changed));
        }
        rows.extend(present.map(|gap| (Some(gap), None, true)));
        let widened = |column: &Vec<Option<u32>>| rows.iter().map(|row| column[row.0?]).collect();
        Columns {
            lines: self.lines.iter().map(widened).chain([rows.iter().map(|row| row.1).collect()]).collect(),
            is_changed: rows.iter().map(|row| row.2 || row.0.is_some_and(|index| self.is_changed[index])).collect(),
        }
    }

    pub(crate) fn row_count(&self) -> usize {
        self.is_changed.len()
    }

    pub(crate) fn line(&self, column: usize, row: usize) -> Option<usize> {
        self.lines[column].get(row)?.map(|line| line as usize)
    }

    /// The line in this row, or else the next one in the column, or else its last.
    pub(crate) fn line_near(&self, column: usize, row: usize) -> usize {
        let (before, after) = self.lines[column].split_at(row.min(self.row_count()));
        after.iter().chain(before.iter().rev()).flatten().next().map_or(0, |&line| line as usize)
    }

    pub(crate) fn row_of(&self, column: usize, line: usize) -> usize {
        self.lines[column].iter().position(|&other| other == Some(line as u32)).unwrap_or(0)
    }

    /// The first row of the next or the previous run of changes.
    pub(crate) fn change_from(&self, row: usize, forward: bool) -> Option<usize> {
        let starts_run = |&row: &usize| self.is_changed[row] && (row == 0 || !self.is_changed[row - 1]);
        if forward {
            (row + 1..self.row_count()).find(starts_run)
        } else {
            (0..row.min(self.row_count())).rfind(starts_run)
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::{Progress, Sides};
    use crate::text::Document;

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn every_line_stands_once_and_in_order_and_unchanged_rows_are_alike(texts in prop::collection::vec("([a-d]\n){0,12}", 1..6)) {
            let files = |pair: &[String]| Sides { old: &pair[0], new: &pair[1] }.map(|text| Document::of(text).into());
            let transitions: Vec<_> = texts.windows(2).map(|pair| Transition::new(files(pair), &Progress::default()).unwrap()).collect();
            let columns = Columns::new(texts[0].lines().count(), transitions.iter());
            let text_at = |column: usize, row| texts[column].lines().nth(columns.line(column, row)?);
            for (column, text) in texts.iter().enumerate() {
                let lines: Vec<_> = (0..columns.row_count()).filter_map(|row| columns.line(column, row)).collect();
                prop_assert_eq!(lines, Vec::from_iter(0..text.lines().count()));
                for row in (0..columns.row_count()).filter(|&row| !columns.is_changed[row]) {
                    prop_assert_eq!(text_at(column, row), text_at(0, row));
                }
            }
        }
    }
}
