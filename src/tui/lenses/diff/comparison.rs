//! A finished comparison by lines or by bytes, behind one interface.

use std::sync::Arc;

use crate::base::{Progress, Side, Stopped};
use crate::compare::{Alignment, ByteDiff, LineDiff};
use crate::tui::state::{Pair, PairId};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Request {
    pub pair: PairId,
    pub hex: bool,
    pub ignore_whitespace: bool,
}

pub(super) struct Comparison {
    pub request: Request,
    pub pair: Arc<Pair>,
    pub by: By,
}

pub(super) enum By {
    Lines(Box<LineDiff>),
    Bytes(ByteDiff),
}

impl Comparison {
    pub(super) fn new(request: Request, pair: Arc<Pair>, progress: &Progress) -> Result<Comparison, Stopped> {
        let by = if request.hex {
            By::Bytes(ByteDiff::new(pair.bytes(), progress)?)
        } else {
            By::Lines(Box::new(LineDiff::new(pair.files(), request.ignore_whitespace, progress)?))
        };
        Ok(Comparison { request, pair, by })
    }

    pub(super) fn lines(&self) -> Option<&LineDiff> {
        if let By::Lines(diff) = &self.by { Some(diff) } else { None }
    }

    pub(super) fn alignment(&self, unified: bool) -> &Alignment {
        match &self.by {
            By::Lines(diff) if unified => &diff.unified,
            By::Lines(diff) => &diff.split,
            By::Bytes(diff) => &diff.alignment,
        }
    }

    /// The raw offset of a line or byte.
    pub(super) fn offset_of(&self, side: Side, item: usize) -> usize {
        if self.request.hex { item } else { self.pair.documents[side].line_offset(item) }
    }

    pub(super) fn row_at(&self, unified: bool, side: Side, offset: usize) -> usize {
        let item = if self.request.hex { offset } else { self.pair.documents[side].line_at(offset) };
        self.alignment(unified).row_of(side, item)
    }
}
