//! The words that sentences, figures and JSON about one event share.

use std::ops::Range;

use crate::base::{Side, Sides, counted, grouped};
use crate::chunk::Cut;
use crate::steps::quoted;
use crate::sync::vt::Symbol;
use crate::sync::{Event, Kind};

const LONGEST_QUOTE: usize = 20;

/// An event, with the files that it is about.
#[derive(Clone, Copy)]
pub(crate) struct Narration<'a> {
    pub event: &'a Event,
    pub files: Sides<&'a [u8]>,
}

/// The end that holds this file. Scripts depend on these.
pub(super) fn end_name(side: Side) -> &'static str {
    if side == Side::New { "sender" } else { "receiver" }
}

pub(super) fn span(range: &Range<usize>) -> String {
    format!("{}..{}", grouped(range.start), grouped(range.end))
}

impl Narration<'_> {
    /// Scripts depend on these.
    pub(crate) fn kind_name(&self) -> &'static str {
        match self.event.kind {
            Kind::Message { .. } => "message",
            Kind::Identical => "identical",
            Kind::Whole(_) => "whole",
            Kind::Digest { .. } => "digest",
            Kind::Repaired { .. } => "repair",
            Kind::Split(_) => "anchor-split",
            Kind::AnchorMissed { .. } => "anchor-miss",
            Kind::AnchorDoubted { .. } => "anchor-doubt",
            Kind::Checked { distance: None, .. } => "hash-check",
            Kind::Checked { .. } => "distance-check",
            Kind::Decoded(_) => "vt-decode",
            Kind::Refined => "refine",
            Kind::BurstLocated(_) => "burst-locate",
            Kind::Burst { .. } => "burst",
            Kind::Cut(_) => "cut",
            Kind::Sampled { .. } => "sample",
            Kind::Interpolated { .. } => "interpolate",
            Kind::Shingle { .. } => "shingle",
            Kind::Backtracked { .. } => "backtrack",
            Kind::Composed { .. } => "compose",
            Kind::Compared { .. } => "compare",
            Kind::FalseAlarm { .. } => "false-alarm",
            Kind::Literal => "literal",
            Kind::Compressed { .. } => "compress",
            Kind::Placed => "place",
        }
    }

    /// The new file, unless the event is only about the old one.
    pub(crate) fn side(&self) -> Side {
        if self.event.focus.new.is_none() && self.event.focus.old.is_some() { Side::Old } else { Side::New }
    }

    pub(super) fn range(&self, side: Side) -> Range<usize> {
        self.event.focus[side].clone().unwrap_or_default()
    }

    /// Of its places.
    pub(super) fn unit(&self) -> &'static str {
        if self.event.in_bits() { "bit" } else { "byte" }
    }

    pub(crate) fn count(&self, symbols: usize) -> String {
        counted(symbols, self.event.symbol.name())
    }

    /// As in `new 12..40` or `old bits 96..320`.
    pub(super) fn place(&self, side: Side, range: &Range<usize>) -> String {
        format!("{} {}{}", side.name(), if self.event.in_bits() { "bits " } else { "" }, span(range))
    }

    pub(super) fn focus(&self) -> String {
        self.place(self.side(), &self.range(self.side()))
    }

    pub(crate) fn quote(&self, side: Side, range: &Range<usize>) -> String {
        if !self.event.in_bits() {
            let bytes = &self.files[side][range.clone()];
            // Indentation would take most of the room.
            let is_indented = self.event.symbol == Symbol::Line && !bytes.trim_ascii().is_empty();
            return quoted(if is_indented { bytes.trim_ascii_start() } else { bytes }, LONGEST_QUOTE);
        }
        let bit = |at: usize| char::from(b'0' + (self.files[side][at / 8] >> (7 - at % 8) & 1));
        range.clone().take(LONGEST_QUOTE).map(bit).chain((range.len() > LONGEST_QUOTE).then_some('…')).collect()
    }

    pub(super) fn symbol(&self, symbol: u8) -> String {
        match symbol {
            _ if self.event.in_bits() => symbol.to_string(),
            _ if self.event.symbol.is_token() => format!("hash {symbol:02x}"),
            b' '..=b'~' | b'\n' | b'\t' | b'\r' => quoted(&[symbol], 1),
            _ => format!("{symbol:#04x}"),
        }
    }

    /// The symbols that a settled decode or burst inserted or removed.
    pub(crate) fn edited(&self) -> Option<String> {
        let (side, place) = self.event.edited()?;
        Some(match &self.event.kind {
            Kind::Decoded(decoding) if !self.event.symbol.is_token() => self.symbol(decoding.edit.as_ref()?.0),
            _ => self.quote(side, &place),
        })
    }

    /// The hash value that ended a chunk, or what else did.
    pub(crate) fn cause(&self) -> Option<String> {
        let Kind::Cut(cut) = self.event.kind else { return None };
        Some(match cut {
            Cut::Fixed => "fixed".into(),
            Cut::Forced => "forced".into(),
            Cut::End => "end".into(),
            _ => format!("#{:08x}", cut.value()?),
        })
    }
}
