//! The new file as the receiver builds it, and the three ways in which both VT protocols settle a piece.

use std::borrow::Cow;
use std::ops::Range;

use super::Settings;
use super::code::{Syndrome, decode};
use super::symbol::zeroed;
use crate::base::Sides;
use crate::sync::link::Link;
use crate::sync::{Decoding, Event, Fault, Kind, WholeReason};

/// A piece of the new file and its counterpart in the old one, in symbols.
#[derive(Clone)]
pub(super) struct Place {
    pub ranges: Sides<Range<usize>>,
    pub depth: usize,
}

pub(super) struct Draft<'a> {
    pub settings: Settings,
    pub old: Cow<'a, [u8]>,
    pub new: Vec<u8>,
}

impl<'a> Draft<'a> {
    pub(super) fn new(settings: Settings, old: &'a [u8], length: usize) -> Result<Draft<'a>, Fault> {
        Ok(Draft { settings, old: settings.symbol.unpack(old)?, new: zeroed(settings.symbol.count_in(length))? })
    }

    pub(super) fn event(&self, place: &Place, kind: Kind) -> Event {
        let focus = place.ranges.map(|range| Some(range.clone()));
        Event { focus, symbol: self.settings.symbol, ..Event::from(kind).on_level(place.depth) }
    }

    /// For pieces of equal length. Returns whether the piece is settled.
    pub(super) fn verify(&mut self, link: &Link, place: &Place, sketch: u64) -> Result<bool, Fault> {
        let held = &self.old[place.ranges.old.clone()];
        let (agrees, distance) = self.settings.compare(&place.ranges.new, held, sketch);
        if agrees {
            self.new[place.ranges.new.clone()].copy_from_slice(held);
        }
        link.report(|| self.event(place, Kind::Checked { agrees, distance }))?;
        Ok(agrees)
    }

    /// For pieces whose lengths differ by one.
    pub(super) fn decode(
        &mut self,
        link: &Link,
        place: &Place,
        syndrome: Syndrome,
        sketch: u64,
    ) -> Result<bool, Fault> {
        let Sides { old, new } = &place.ranges;
        let (held, restores) = (&self.old[old.clone()], new.len() > old.len());
        let (working, indel) = decode(self.settings.symbol, held, restores, syndrome);
        let decoded = indel.as_ref().map(|indel| indel.apply(held, restores));
        let agrees = decoded.is_some_and(|decoded| self.accept(new, &decoded, sketch));
        link.report(|| {
            let start = if restores { new.start } else { old.start };
            let run = indel.as_ref().map_or(0..0, |indel| start + indel.run.start..start + indel.run.end);
            let decoding = Decoding::new(working, indel.as_ref().map(|indel| (indel.symbol, indel.run.start)));
            let is_estimate = self.settings.tolerance.is_some();
            self.event(place, Kind::Decoded(Box::new(Decoding { is_estimate, ..decoding.judged(run, agrees) })))
        })?;
        Ok(agrees)
    }

    pub(super) fn accept(&mut self, piece: &Range<usize>, symbols: &[u8], sketch: u64) -> bool {
        let agrees = self.settings.compare(piece, symbols, sketch).0;
        if agrees {
            self.new[piece.clone()].copy_from_slice(symbols);
        }
        agrees
    }

    pub(super) fn read_whole(&mut self, link: &mut Link, place: &Place, why: WholeReason) -> Result<(), Fault> {
        self.read(link, place.ranges.new.clone())?;
        if !(place.ranges.old.is_empty() && place.ranges.new.is_empty()) {
            link.report(|| self.event(place, Kind::Whole(why)))?;
        }
        Ok(())
    }

    pub(super) fn read(&mut self, link: &mut Link, range: Range<usize>) -> Result<(), Fault> {
        let symbols = link.input.symbols(range.len(), self.settings.symbol.width())?;
        self.new[range].copy_from_slice(&symbols);
        Ok(())
    }

    pub(super) fn finish(self) -> Vec<u8> {
        self.settings.symbol.pack(self.new)
    }
}
