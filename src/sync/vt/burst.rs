//! Undoes one burst of B insertions or deletions (section VI-A).
//!
//! ```text
//! 1 0 0      Written in rows of B, a burst is one indel in every column, in one of two neighbouring
//! 1 1 1      rows. Decoding the first and the last column narrows down the rows, and the sender
//! 0 0 1      then sends only those, without the two columns that are already known.
//! ```

use std::ops::Range;

use super::Symbol;
use super::code::{Syndrome, decode};
use crate::base::Sides;
use crate::sync::bits::{Reader, Writer};
use crate::sync::{Fault, Kind, Located};

/// One that is asked for has a `length` of at least 2.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Burst {
    pub length: usize,
    /// Whether the new piece is the longer one.
    pub restores: bool,
}

/// The first and last columns of the new piece.
pub(super) type Edges = [Vec<u8>; 2];

/// What the syndromes of the first and the last column tell.
pub(super) struct Location {
    /// The rows of the new piece that the old one cannot supply, unless the syndromes rule out one burst.
    pub rows: Option<Range<usize>>,
    pub edges: Edges,
    runs: [Option<Range<usize>>; 2],
}

impl Location {
    pub(super) fn unless(self, is_vague: impl Fn(&Range<usize>) -> bool) -> Location {
        Location { rows: self.rows.filter(|rows| !is_vague(rows)), ..self }
    }

    pub(super) fn to_kind(&self) -> Kind {
        Kind::BurstLocated(Box::new(Located { rows: self.rows.clone(), runs: self.runs.clone() }))
    }
}

impl Burst {
    /// The one that would explain a difference in length.
    pub(super) fn between(lengths: Sides<usize>) -> Burst {
        Burst { length: lengths.new.abs_diff(lengths.old), restores: lengths.new > lengths.old }
    }

    pub(super) fn write(self, out: &mut Writer) {
        out.field("burst length").flag(self.restores);
        out.number(self.length - 2);
    }

    pub(super) fn read(input: &mut Reader) -> Result<Burst, Fault> {
        Ok(Burst { restores: input.flag()?, length: 2 + input.number(usize::MAX / 2)? })
    }

    /// `count` is the length of the new piece.
    pub(super) fn write_wanted(self, rows: &Range<usize>, count: usize, out: &mut Writer) {
        out.field("rows wanted").below(rows.start, count / self.length + 2);
        out.number(rows.len());
    }

    pub(super) fn read_wanted(self, count: usize, input: &mut Reader) -> Result<Range<usize>, Fault> {
        let rows = count / self.length + 2;
        let start = input.below(rows)?;
        Ok(start..start + input.number(rows)?)
    }

    fn edges(self, piece: &[u8]) -> Edges {
        [0, self.length - 1].map(|column| piece.iter().skip(column).step_by(self.length).copied().collect())
    }

    pub(super) fn write_syndromes(self, symbol: Symbol, new: &[u8], out: &mut Writer) {
        self.edges(new).iter().for_each(|column| Syndrome::write(symbol, column, out));
    }

    pub(super) fn locate(self, symbol: Symbol, old: &[u8], input: &mut Reader) -> Result<Location, Fault> {
        let mut read = |held: &[u8]| {
            let length = if self.restores { held.len() + 1 } else { held.len() - 1 };
            let indel = decode(symbol, held, self.restores, Syndrome::read(symbol, length, input)?).1;
            Ok::<_, Fault>(indel.map(|indel| (indel.apply(held, self.restores), indel.run)))
        };
        let [first, last] = self.edges(old);
        let ((first, in_first), (last, in_last)) = (read(&first)?.unzip(), read(&last)?.unzip());
        // Equation 16.
        let rows = in_first
            .as_ref()
            .zip(in_last.as_ref())
            .map(|(first, last)| first.start.saturating_sub(1).max(last.start)..first.end.min(last.end + 1));
        Ok(Location {
            rows: rows.filter(|rows| !rows.is_empty()).map(|rows| rows.start..rows.end - usize::from(!self.restores)),
            edges: [first, last].map(Option::unwrap_or_default),
            runs: [in_first, in_last],
        })
    }

    fn span(self, rows: &Range<usize>, length: usize) -> Range<usize> {
        rows.start.saturating_mul(self.length).min(length)..rows.end.saturating_mul(self.length).min(length)
    }

    fn edge_at(self, at: usize) -> Option<usize> {
        [0, self.length - 1].iter().position(|&column| at % self.length == column)
    }

    pub(super) fn write_rows(self, symbol: Symbol, new: &[u8], rows: &Range<usize>, out: &mut Writer) {
        let middle = self.span(rows, new.len()).filter(|&at| self.edge_at(at).is_none());
        out.field("burst rows");
        middle.for_each(|at| out.bits(new[at].into(), symbol.width()));
    }

    /// The new piece, if there was one burst.
    pub(super) fn read_rows(
        self,
        symbol: Symbol,
        old: &[u8],
        (rows, edges): (&Range<usize>, &Edges),
        input: &mut Reader,
    ) -> Result<Vec<u8>, Fault> {
        let length = if self.restores { old.len() + self.length } else { old.len() - self.length };
        let span = self.span(rows, length);
        let mut new = old[..span.start.min(old.len())].to_vec();
        for at in span.clone() {
            new.push(match self.edge_at(at) {
                Some(edge) => edges[edge][at / self.length],
                None => input.bits(symbol.width())? as u8,
            });
        }
        new.extend(&old[old.len().saturating_sub(length - span.end)..]);
        new.resize(length, 0);
        Ok(new)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_burst_is_undone_in_both_directions() {
        let paper: Vec<u8> = b"10011100100011".iter().map(|digit| digit - b'0').collect();
        let noise = |symbols: u8| crate::testing::noise(1, 40).iter().map(|byte| byte % symbols).collect();
        for (symbol, longer) in
            [(Symbol::Bit, paper), (Symbol::Bit, noise(2)), (Symbol::Byte, noise(3)), (Symbol::Byte, noise(255))]
        {
            for (start, length) in
                (2..=longer.len()).flat_map(|length| (0..=longer.len() - length).map(move |start| (start, length)))
            {
                let shorter = [&longer[..start], &longer[start + length..]].concat();
                for (old, new, restores) in [(&shorter, &longer, true), (&longer, &shorter, false)] {
                    let (burst, mut syndromes, mut middle) =
                        (Burst { length, restores }, Writer::default(), Writer::default());
                    burst.write_syndromes(symbol, new, &mut syndromes);
                    let location = burst.locate(symbol, old, &mut Reader::new(syndromes.into_bytes())).unwrap();
                    let (rows, edges) = (location.rows.unwrap(), location.edges);
                    burst.write_rows(symbol, new, &rows, &mut middle);
                    let rebuilt = burst.read_rows(symbol, old, (&rows, &edges), &mut Reader::new(middle.into_bytes()));
                    assert_eq!(&rebuilt.unwrap(), new);
                }
            }
        }
    }
}
