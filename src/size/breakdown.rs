//! A patch's bytes, grouped by the things that the user knows. Every grouping adds up to the patch.

use std::path::Path;

use super::causes::{PACKING, REAL, churn};
use super::ledger::{Division, Ledger};
use super::{Grouping, Measured, Method, Part, Subject};
use crate::base::Progress;
use crate::container::{Level, Member};
use crate::delta::Delta;
use crate::files::tree::Placed;
use crate::format::{self, Costs, Examined, Format, PatchError};
use crate::text::glyph::with_slashes;

const HEADERS: &str = "(the patch's headers)";

pub(crate) struct Breakdown {
    /// `None` for directories that were patched file by file.
    pub costs: Option<Costs>,
    /// The most telling first.
    pub groupings: Vec<Grouping>,
    /// Real change beside churn, where there is any churn.
    pub causes: Option<Grouping>,
    /// Of the new file as the patch's commands make it.
    pub(super) unpacked_len: usize,
}

impl Breakdown {
    /// `None` for a method that makes no patch.
    pub(crate) fn new(
        subject: &Subject,
        method: &Method,
        measured: &Measured,
        progress: &Progress,
    ) -> Result<Option<Breakdown>, PatchError> {
        let Some(patch) = &measured.patch else {
            let parts = measured.by_file.iter().map(|(name, bytes)| Part::nowhere(name, *bytes));
            let groupings = vec![Grouping::ranked("files", parts.collect())];
            return Ok(method.recipe().map(|_| Breakdown { costs: None, groupings, causes: None, unpacked_len: 0 }));
        };
        let has_old = !matches!(method, Method::Given(given) if !given.has_old);
        let compared = subject.compared_by(method.recipe());
        let examined = format::examine(has_old.then_some(compared.files().old), patch, subject.limits, progress)?;
        Ok(Some(Breakdown::of(examined, compared.members.as_deref(), Some(&subject.paths.new)).0))
    }

    /// `members` are the files of a directory's archive. `path` is that of the new file.
    /// The commands are handed back.
    pub(crate) fn of(examined: Examined, members: Option<&[Placed]>, path: Option<&Path>) -> (Breakdown, Delta) {
        let Examined { new, costs, unpacked, stand_in, format, delta, .. } = examined;
        // Copied bytes are unknown without the old file, so its structure cannot be read.
        let known = if stand_in.is_some() && format != Format::Unified { &[][..] } else { &new };
        let levels = Level::chain(known, unpacked.iter().map(|level| (&level.opened[..], &level.new[..])));
        let ledger =
            Ledger { levels, costs: [&costs].into_iter().chain(unpacked.iter().map(|level| &level.costs)).collect() };
        let root = root(&ledger.levels, members);
        let whole = |(name, parts): Division, rest: &str| {
            let mut grouping = Grouping::filling(name, parts, costs.total - costs.headers(), rest);
            grouping.parts.push(Part::nowhere(HEADERS, costs.headers()));
            Grouping::ranked(name, grouping.parts)
        };
        let mut divisions = ledger.divisions(&root, path);
        divisions.retain(|division| division.0 != "lines" || !known.is_empty());
        let landmarks =
            divisions.first().filter(|division| division.0 != "files").map_or(&[][..], |division| &division.1);
        let regions = members.is_none().then(|| whole(ledger.regions(new.len(), landmarks), "(elsewhere)"));
        let rest = if root.spot().is_some_and(|spot| spot.level > 0) { "(packing it again)" } else { "(elsewhere)" };
        let groupings = divisions.into_iter().map(|division| whole(division, rest)).chain(regions).collect();
        let mut churn = churn(&ledger, &root, &delta);
        churn.insert(0, Part::nowhere(PACKING, unpacked.iter().map(|level| level.layer_len).sum()));
        let causes = churn.iter().any(|part| part.bytes > 0).then(|| whole(("causes", churn), REAL));
        (Breakdown { costs: Some(costs), groupings, causes, unpacked_len: delta.new_len() }, delta)
    }

    pub(crate) fn is_apportioned(&self) -> bool {
        self.costs.as_ref().is_some_and(|costs| costs.is_apportioned)
    }

    /// The groupings, and then the causes.
    pub(crate) fn all(&self) -> impl Iterator<Item = &Grouping> {
        self.groupings.iter().chain(&self.causes)
    }
}

/// The file, or the directory whose archive it is.
pub(super) fn root(levels: &[Level], members: Option<&[Placed]>) -> Member {
    let Some(members) = members else { return Member::root(levels) };
    let member = |it: &Placed| Member::in_folder(&with_slashes(&it.path), it.bytes.clone(), it.content_len, levels);
    Member { members: members.iter().map(member).collect(), content: Vec::new(), ..Member::root(&[]) }
}
