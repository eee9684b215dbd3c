//! The single-round algorithm (section V).
//!
//! ```text
//! new  ┼─────────┼─────────┼─────────┼─────────     an anchor, a hash and a syndrome for each equal piece;
//! old  ┼─────────┼────────┼───────────┼─────────    pieces with two or more edits are then sent whole
//! ```

use std::ops::Range;

use super::code::Syndrome;
use super::draft::{Draft, Place};
use super::{Settings, Symbol, anchor};
use crate::base::Sides;
use crate::sync::link::Link;
use crate::sync::{Fault, Kind, WholeReason};

/// After this many unsettled pieces in a row, the files may be out of step by more than the window.
const LOST_AFTER: usize = 2;
/// Each place that a wide search tries is a chance for a false match, so it needs this many bits.
const BITS_FOR_WIDE_SEARCH: usize = 32;
const PLACES_TRIED: usize = 16;

/// The paper's pieces have 1,000 bits. A small file of bytes gets more pieces than that would give it.
fn pieces(settings: &Settings, length: usize) -> impl Iterator<Item = Range<usize>> + use<> {
    let usual = if settings.symbol == Symbol::Bit { 1000 } else { (length / 64).clamp(128, 1000) };
    let size = settings.piece.unwrap_or(usual);
    (0..length).step_by(size).map(move |start| start..length.min(start + size))
}

fn anchor_of(settings: &Settings, piece: &Range<usize>) -> Range<usize> {
    piece.start..piece.end.min(piece.start + settings.anchor_symbols())
}

pub(in crate::sync) async fn send(link: &mut Link<'_>, settings: Settings, new: &[u8]) -> Result<(), Fault> {
    let (new, width) = (settings.symbol.unpack(new)?, settings.symbol.width());
    link.progress.begin("describing pieces");
    for piece in pieces(&settings, new.len()) {
        link.progress.advance(piece.start, new.len())?;
        link.out.field("anchor").symbols(&new[anchor_of(&settings, &piece)], width);
        link.out.field("hash").bits(settings.sketch(&piece, &new[piece.clone()]), settings.hash_bits);
        Syndrome::write(settings.symbol, &new[piece], &mut link.out);
    }
    link.exchange().await?;
    let is_settled = link.input.flags(pieces(&settings, new.len()).count())?;
    for (piece, _) in pieces(&settings, new.len()).zip(is_settled).filter(|(_, is_settled)| !is_settled) {
        link.out.field("piece").symbols(&new[anchor_of(&settings, &piece).end..piece.end], width);
    }
    Ok(())
}

struct Described {
    piece: Range<usize>,
    sketch: u64,
    syndrome: Syndrome,
}

pub(in crate::sync) async fn receive(
    link: &mut Link<'_>,
    settings: Settings,
    old: &[u8],
    length: usize,
) -> Result<Vec<u8>, Fault> {
    let mut draft = Draft::new(settings, old, length)?;
    let mut described = Vec::new();
    for piece in pieces(&settings, draft.new.len()) {
        draft.read(link, anchor_of(&settings, &piece))?;
        let sketch = link.input.bits(settings.hash_bits)?;
        described.push(Described {
            sketch,
            syndrome: Syndrome::read(settings.symbol, piece.len(), &mut link.input)?,
            piece,
        });
    }
    link.progress.begin("aligning pieces");
    let (mut is_settled, mut unsettled) = (Vec::new(), Vec::new());
    let (mut start, mut last_settled, mut misses) = (0, 0, 0);
    for (index, this) in described.iter().enumerate() {
        link.progress.advance(index, described.len())?;
        start = search_widely(&draft, this, [last_settled, start], misses).unwrap_or(start);
        let expected = draft.old.len().min(start + this.piece.len());
        let end = match described.get(index + 1) {
            Some(next) => align(&draft, &next.piece, start, expected),
            None => Some(draft.old.len()),
        };
        // If the next anchor is damaged or far off, this piece may still be whole.
        let near = end.filter(|end| (end - start).abs_diff(this.piece.len()) <= 1);
        let place = Place { ranges: Sides { old: start..near.unwrap_or(expected), new: this.piece.clone() }, depth: 0 };
        let settles = match place.ranges.old.len().abs_diff(this.piece.len()) {
            0 if near.is_some() || draft.settings.compare(&this.piece, &draft.old[start..expected], this.sketch).0 => {
                draft.verify(link, &place, this.sketch)?
            }
            1 => draft.decode(link, &place, this.syndrome, this.sketch)?,
            _ => false,
        };
        is_settled.push(settles);
        if settles {
            (last_settled, misses) = (place.ranges.old.end, 0);
        } else {
            misses += 1;
            unsettled.push(Place { ranges: Sides { old: start..end.unwrap_or(expected), ..place.ranges }, depth: 0 });
        }
        start = end.unwrap_or(expected);
    }
    link.out.field("pieces settled").flags(&is_settled);
    link.exchange().await?;
    for place in unsettled {
        draft.read(link, anchor_of(&settings, &place.ranges.new).end..place.ranges.new.end)?;
        link.report(|| draft.event(&place, Kind::Whole(WholeReason::Unsettled)))?;
    }
    Ok(draft.finish())
}

fn align(draft: &Draft, piece: &Range<usize>, earliest: usize, expected: usize) -> Option<usize> {
    let reach = (expected - earliest).isqrt() * draft.settings.symbol.width();
    let window = expected.saturating_sub(reach).max(earliest)..expected + reach + 1;
    anchor::nearest(&draft.old, &draft.new[anchor_of(&draft.settings, piece)], &window, &[expected])
}

/// Looks for an unchanged piece around both `centres`. Every second search goes twice as far, every fourth
/// four times, and so on, which finds a long deletion and keeps the total work near linear.
fn search_widely(draft: &Draft, described: &Described, centres: [usize; 2], misses: usize) -> Option<usize> {
    if misses < LOST_AFTER || draft.settings.split_bits() < BITS_FOR_WIDE_SEARCH || draft.settings.tolerance.is_some() {
        return None;
    }
    let (piece, old) = (&described.piece, &draft.old);
    let (symbols, reach) =
        (&draft.new[anchor_of(&draft.settings, piece)], (4 * piece.len()) << misses.trailing_zeros());
    let is_whole = |&at: &usize| {
        old.get(at..at + piece.len()).is_some_and(|held| draft.settings.compare(piece, held, described.sketch).0)
    };
    centres.into_iter().find_map(|centre| {
        let next = |from: usize| anchor::first(old, symbols, from..centre + reach);
        std::iter::successors(next(centre.saturating_sub(reach)), |&at| next(at + 1)).take(PLACES_TRIED).find(is_whole)
    })
}
