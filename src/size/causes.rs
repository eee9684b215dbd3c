//! Tells real change from churn: what a patch pays for although nobody changed it on purpose.

use std::ops::Range;

use super::ledger::Ledger;
use super::{Part, executables};
use crate::base::Coverage;
use crate::container::{Level, Member, Spot};
use crate::delta::{Delta, Source};

// Scripts depend on these names.
pub(super) const REAL: &str = "real change";
pub(super) const PACKING: &str = "rebuilding the packer's choices";
pub(super) const TIMESTAMPS: &str = "timestamps";
pub(super) const BUILD_IDS: &str = "build ids";
pub(super) const DEBUG_INFO: &str = "debug information";
const REORDERED: &str = "reordered or renamed members";
const ADDRESSES: &str = "shifted addresses";
const DIRECTORIES: &str = "archives' directories";

/// Where each kind of churn would lie, in the innermost file.
#[derive(Default)]
pub(super) struct Suspects {
    pub fields: Vec<(&'static str, Range<usize>)>,
    executables: Vec<Range<usize>>,
}

impl Suspects {
    /// Only the spots for which `is_costly` holds can be at fault.
    pub(super) fn of(root: &Member, levels: &[Level], is_costly: &dyn Fn(&Spot) -> bool) -> Suspects {
        let (mut suspects, mut pending) = (Suspects::default(), vec![root]);
        while let Some(member) = pending.pop() {
            let checksums = member.checksums.iter().filter(|_| member.times.iter().any(is_costly));
            suspects
                .fields
                .extend(member.times.iter().chain(checksums).map(|spot| (TIMESTAMPS, spot.innermost(levels))));
            pending.extend(&member.members);
            if member.mode == 0 {
                suspects.fields.extend(member.stored.iter().map(|spot| (DIRECTORIES, spot.innermost(levels))));
            } else if let Some(spot) = member.spot().filter(|spot| member.members.is_empty() && is_costly(spot)) {
                suspects.add_executable(spot, levels);
            }
        }
        suspects
    }

    fn add_executable(&mut self, spot: &Spot, levels: &[Level]) {
        let sections = executables::sections(spot.bytes(levels));
        self.executables.extend((!sections.is_empty()).then(|| spot.innermost(levels)));
        for (name, range) in sections.into_iter().filter(|section| section.1.start < spot.range.len()) {
            let cause = match name.trim_start_matches(['.', '_']) {
                "note.gnu.build-id" | "note.go.buildid" | "gnu_debuglink" | "buildid" | "build_id" => BUILD_IDS,
                name if name.starts_with("debug_") || name.starts_with("zdebug_") => DEBUG_INFO,
                _ => continue,
            };
            self.fields.push((cause, spot.part(&range).innermost(levels)));
        }
    }
}

/// The churn alone. `delta` makes the innermost file.
pub(super) fn churn(ledger: &Ledger, root: &Member, delta: &Delta) -> Vec<Part> {
    let is_costly = |spot: &Spot| ledger.costs[spot.level].within(spot.range.clone()) > 0.01;
    let Suspects { mut fields, executables } = Suspects::of(root, &ledger.levels, &is_costly);
    let costs = ledger.costs[ledger.costs.len() - 1];
    reordered(ledger, root, &mut fields);
    for executable in executables {
        // Code that has only moved is copied with a few bytes of each address mended.
        let mended =
            delta.overlapping(executable.clone()).iter().filter(|command| matches!(command.source, Source::Diff(_)));
        fields.extend(mended.map(|command| (ADDRESSES, command.clipped(executable.clone()).range())));
    }
    // Where two overlap, the cause that is listed first has the bytes.
    let (mut counted, mut before) = (Vec::new(), 0);
    let part = |cause: &'static str| {
        counted.extend(fields.iter().filter(|field| field.0 == cause).map(|field| field.1.clone()));
        let so_far =
            Coverage::new(counted.clone()).ranges().map(|range| costs.within(range)).sum::<f64>().round() as usize;
        Part::nowhere(cause, so_far.saturating_sub(std::mem::replace(&mut before, so_far)))
    };
    [TIMESTAMPS, BUILD_IDS, DEBUG_INFO, DIRECTORIES, REORDERED, ADDRESSES].map(part).into()
}

/// An unchanged member after an unchanged one costs something only for a new place, name or time.
fn reordered(ledger: &Ledger, archive: &Member, fields: &mut Vec<(&'static str, Range<usize>)>) {
    let costs = ledger.costs[ledger.costs.len() - 1];
    let innermost = |spot: &Spot| spot.innermost(&ledger.levels);
    let is_unchanged =
        |member: &Member| member.mode != 0 && member.spot().is_some_and(|spot| costs.within(innermost(spot)) < 1.0);
    let is_untimed = |member: &Member| member.times.iter().all(|spot| costs.within(innermost(spot)) < 0.1);
    for pair in archive.members.windows(2).filter(|pair| pair.iter().all(is_unchanged)) {
        let cause = if is_untimed(&pair[1]) { REORDERED } else { TIMESTAMPS };
        fields.extend(pair[1].stored.iter().map(|spot| (cause, innermost(spot))));
    }
    archive.members.iter().for_each(|member| reordered(ledger, member, fields));
}
