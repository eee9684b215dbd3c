//! Compares CSV and TSV by column, row and cell. Quotes around a cell and the order of the columns make no difference.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::ops::Range;

use super::matching::mark_words;
use crate::base::{Progress, Side, Sides, Stopped};
use crate::text::sequence::shortest_hunks;

/// The rows that are tried as what a changed one became, and those that tell which column one is.
const NEARBY: usize = 32;
const SAMPLED_ROWS: usize = 64;
const MOST_COLUMNS: usize = 512;

pub(super) struct Table<'a> {
    text: &'a [u8],
    /// The cells of each.
    rows: Vec<Vec<Range<usize>>>,
}

impl<'a> Table<'a> {
    /// `None` if a quote is never closed. Where spreadsheets write a decimal comma, they part cells with `;`.
    pub(super) fn read(text: &'a [u8], separator: u8) -> Option<Table<'a>> {
        let first_line = text.split(|&byte| byte == b'\n').next().unwrap_or_default();
        let separator = if first_line.contains(&separator) { separator } else { b';' };
        let (mut rows, mut cells, mut start, mut is_quoted) = (Vec::new(), Vec::new(), 0, false);
        for (at, &byte) in text.iter().enumerate().chain((!text.ends_with(b"\n")).then_some((text.len(), &b'\n'))) {
            if byte == b'"' && text[start] == b'"' {
                is_quoted = !is_quoted;
            } else if !is_quoted && (byte == separator || byte == b'\n') {
                cells.push(start..at - usize::from(byte == b'\n' && text[start..at].ends_with(b"\r")));
                start = at + 1;
                rows.extend((byte == b'\n').then(|| std::mem::take(&mut cells)));
            }
        }
        rows.retain(|cells: &Vec<Range<usize>>| cells.len() > 1 || !cells[0].is_empty());
        let table = Table { text, rows };
        (!is_quoted && table.width() <= MOST_COLUMNS).then_some(table)
    }

    fn width(&self) -> usize {
        self.rows.iter().map(Vec::len).max().unwrap_or(0)
    }

    fn cell(&self, row: usize, column: usize) -> Option<Cow<'a, [u8]>> {
        let written = &self.text[self.rows.get(row)?.get(column)?.clone()];
        Some(match written {
            [b'"', inner @ .., b'"'] => inner
                .chunk_by(|a, b| *a == b'"' && *b == b'"')
                .flat_map(|run| &run[..run.len().div_ceil(2)])
                .copied()
                .collect(),
            _ => written.into(),
        })
    }

    /// An empty cell is marked by the separator beside it.
    fn place(&self, row: usize, column: usize) -> Option<Range<usize>> {
        let cell = self.rows[row].get(column)?.clone();
        Some(if cell.is_empty() {
            cell.start - usize::from(column > 0)..(cell.end + usize::from(column == 0)).min(self.text.len())
        } else {
            cell
        })
    }

    fn row_span(&self, row: usize) -> Range<usize> {
        self.rows[row][0].start..self.rows[row][self.rows[row].len() - 1].end
    }
}

/// Columns with the same heading are the same. Of the others, those that share the most cells are.
fn match_columns(tables: &Sides<Table>) -> Vec<Sides<usize>> {
    let sample = |table: &Table, column| {
        (0..SAMPLED_ROWS).filter_map(|row| Some(table.cell(row, column)?.into_owned())).collect::<Vec<_>>()
    };
    let (mut free, mut pairs) = (tables.map(|table| Vec::from_iter(0..table.width())), Vec::new());
    let samples = tables.map(|table| (0..table.width()).map(|column| sample(table, column)).collect::<Vec<_>>());
    let by_heading = |old: usize, new: usize| usize::from(samples.old[old].first() == samples.new[new].first());
    let by_cells = |old: usize, new: usize| {
        let shared = samples.new[new].iter().filter(|cell| samples.old[old].contains(cell)).count();
        if 2 * shared >= samples.new[new].len() { shared } else { 0 }
    };
    let by_place = |old: usize, new: usize| usize::from(old == new);
    for score in [&by_heading as &dyn Fn(usize, usize) -> usize, &by_cells, &by_place] {
        free.new.retain(|&new| {
            let best =
                (0..free.old.len()).rev().map(|index| (score(free.old[index], new), index)).max_by_key(|best| best.0);
            let best = best.filter(|best| best.0 > 0).map(|best| Sides { old: free.old.remove(best.1), new });
            pairs.extend(best);
            best.is_none()
        });
    }
    pairs
}

pub(super) fn compare(
    tables: &Sides<Table>,
    changed: &mut Sides<Vec<Range<usize>>>,
    progress: &Progress,
) -> Result<(), Stopped> {
    let columns = match_columns(tables);
    let cells = |side: Side, row: usize| columns.iter().map(move |column| tables[side].cell(row, column[side]));
    let hash = |side, row| foldhash::quality::FixedState::default().hash_one(Vec::from_iter(cells(side, row)));
    let hashes = Sides::from_fn(|side| (0..tables[side].rows.len()).map(|row| hash(side, row)).collect::<Vec<_>>());
    for side in Side::BOTH {
        let own = (0..tables[side].width()).filter(|&column| columns.iter().all(|pair| pair[side] != column));
        changed[side].extend(
            own.flat_map(|column| (0..hashes[side].len()).filter_map(move |row| tables[side].place(row, column))),
        );
    }
    for mut rest in shortest_hunks(hashes.map(Vec::as_slice), progress)? {
        for old in rest.old.clone() {
            progress.check()?;
            let shared =
                |&new: &usize| cells(Side::Old, old).zip(cells(Side::New, new)).filter(|(old, new)| old == new).count();
            let is_alike = |new: &usize| {
                2 * shared(new) >= columns.len() || shared(new) > 0 && rest.old.end - old == rest.new.end - new
            };
            let Some(new) = rest.new.clone().take(NEARBY).rev().max_by_key(shared).filter(is_alike) else {
                changed.old.push(tables.old.row_span(old));
                continue;
            };
            changed.new.extend((rest.new.start..new).map(|row| tables.new.row_span(row)));
            rest.new.start = new + 1;
            for column in
                columns.iter().filter(|column| tables.old.cell(old, column.old) != tables.new.cell(new, column.new))
            {
                let places = Sides { old: tables.old.place(old, column.old), new: tables.new.place(new, column.new) };
                mark_words(
                    tables.map(|table| table.text),
                    places.map(|place| place.clone().unwrap_or_default()),
                    changed,
                    progress,
                )?;
            }
        }
        changed.new.extend(rest.new.map(|row| tables.new.row_span(row)));
    }
    Ok(())
}
