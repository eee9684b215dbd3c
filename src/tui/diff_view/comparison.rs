//! A finished comparison by lines or by bytes, behind one interface.

use std::sync::Arc;

use crate::base::{Progress, Side, Stopped};
use crate::compare::{Alignment, ByteDiff, Edits, LineDiff, Matching, Reading};
use crate::syntax::{self, Extent, Language};
use crate::text::{Dialect, file_kind};
use crate::tui::state::{Pair, PairId};
use crate::tui::theme::Role;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Request {
    pub pair: PairId,
    pub hex: bool,
    pub matching: Matching,
}

pub(crate) struct Comparison {
    pub request: Request,
    pub pair: Arc<Pair>,
    pub by: By,
    /// An extension, or the name of a language.
    kind: String,
}

pub(crate) enum By {
    Lines(Box<LineDiff>),
    Bytes(ByteDiff),
}

impl Comparison {
    pub(crate) fn new(
        request: Request,
        pair: Arc<Pair>,
        language: Option<Language>,
        progress: &Progress,
    ) -> Result<Comparison, Stopped> {
        let by = if request.hex {
            By::Bytes(ByteDiff::new(pair.bytes(), progress)?)
        } else {
            By::Lines(Box::new(LineDiff::new(pair.files(), request.matching, progress)?))
        };
        // A pipe or a temporary file has no telling name, but the other side may.
        let kinds = pair.paths().map(|path| file_kind(path));
        let has_extension = |side: Side| pair.paths()[side].extension().is_some();
        let named = if kinds.new.is_empty() || has_extension(Side::Old) && !has_extension(Side::New) {
            kinds.old
        } else {
            kinds.new
        };
        let kind = language.map_or(named, |language| language.kind().into());
        Ok(Comparison { request, pair, by, kind })
    }

    /// It takes longer than the comparison, which is therefore shown first.
    pub(crate) fn edits(&self, progress: &Progress) -> Result<Edits, Stopped> {
        let extent = if self.pair.is_excerpt { Extent::Excerpts } else { Extent::WholeFiles };
        self.lines()
            .map_or(Ok(Edits::default()), |diff| syntax::edits(self.pair.files(), diff, &self.kind, extent, progress))
    }

    /// Without a grammar.
    pub(crate) fn reading(&self) -> Reading<'static> {
        Reading { ignores_case: self.request.matching.leniency.case, ..Reading::of(Dialect::of(&self.kind)) }
    }

    pub(crate) fn lines(&self) -> Option<&LineDiff> {
        if let By::Lines(diff) = &self.by { Some(diff) } else { None }
    }

    pub(crate) fn alignment(&self, unified: bool) -> &Alignment {
        match &self.by {
            By::Lines(diff) if unified => &diff.unified,
            By::Lines(diff) => &diff.split,
            By::Bytes(diff) => &diff.alignment,
        }
    }

    /// The raw offset of a line or byte.
    pub(crate) fn offset_of(&self, side: Side, item: usize) -> usize {
        if self.request.hex { item } else { self.pair.documents[side].line_offset(item) }
    }

    pub(crate) fn row_at(&self, unified: bool, side: Side, offset: usize) -> usize {
        let item = if self.request.hex { offset } else { self.pair.documents[side].line_at(offset) };
        self.alignment(unified).row_of(side, item)
    }
}

/// What the status line says of an unusual way to compare.
pub(crate) fn view_phrases(Matching { leniency, is_plain }: Matching) -> impl Iterator<Item = (Role, String)> {
    let said = [
        (is_plain, "plain line diff"),
        (leniency.all_space, "ignoring whitespace"),
        (leniency.space_amount, "ignoring amounts of space"),
        (leniency.case, "ignoring case"),
        (leniency.trailing_cr, "ignoring CR"),
    ];
    said.into_iter().filter(|phrase| phrase.0).map(|phrase| (Role::Warning, phrase.1.into()))
}
