//! Raw logs, their normal form, and how the operations of both relate to the text.

use std::ops::Range;

use crate::base::{Progress, Sides, Silent, Stopped};
use crate::compare::Grain;
use crate::edit_log::{Fate, Normal, Operation, Precedence, Sites, normalize, normalize_with_fates};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct SiteLog {
    pub name: String,
    pub operations: Vec<Operation>,
}

/// The logs of sites that all started from one text.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Logs {
    pub sites: Vec<SiteLog>,
    pub precedence: Precedence,
}

impl Logs {
    pub(crate) fn merged(&self, progress: &Progress) -> Result<Normal, Stopped> {
        let logs: Vec<Normal> = self.sites.iter().map(|site| normalize(&site.operations)).collect();
        Sites { logs: &logs, precedence: self.precedence }.merge(&mut Silent(progress))
    }
}

pub(crate) struct Entry {
    /// An index into `LogHistory::origins`.
    pub origin: usize,
    pub operation: Operation,
    /// Its partner is an index into `LogHistory::entries`.
    pub fate: Fate,
}

impl Entry {
    pub(crate) fn cancelled(&self) -> usize {
        self.fate.cancelled.iter().map(Range::len).sum()
    }
}

pub(crate) struct LogHistory {
    pub logs: Logs,
    /// The sites, or the versions that the operations led to.
    pub origins: Vec<String>,
    pub entries: Vec<Entry>,
    pub normal: Normal,
    /// The normal form's operations, each with the index of its change.
    pub operations: Vec<(usize, Operation)>,
    /// Each change's bytes in both texts.
    pub places: Vec<Sides<Range<usize>>>,
    /// The characters that were inserted and deleted again.
    pub cancelled: usize,
}

impl LogHistory {
    pub(crate) fn of_logs(logs: Logs, source: &str, progress: &Progress) -> Result<LogHistory, Stopped> {
        progress.begin("normalizing");
        let (mut entries, mut normals) = (Vec::new(), Vec::new());
        for (origin, site) in logs.sites.iter().enumerate() {
            let ((normal, fates), first) = (normalize_with_fates(&site.operations), entries.len());
            let entry = |(operation, fate): (&Operation, Fate)| Entry {
                origin,
                operation: operation.clone(),
                fate: Fate { partner: fate.partner.map(|index| first + index), ..fate },
            };
            entries.extend(site.operations.iter().zip(fates).map(entry));
            normals.push(normal);
        }
        let normal = Sites { logs: &normals, precedence: logs.precedence }.merge(&mut Silent(progress))?;
        Ok(LogHistory {
            origins: logs.sites.iter().map(|site| site.name.clone()).collect(),
            cancelled: entries.iter().filter(|entry| entry.operation.is_insertion()).map(Entry::cancelled).sum(),
            operations: normal.numbered_operations().collect(),
            places: normal.apply(source).1,
            logs,
            entries,
            normal,
        })
    }

    /// One log that leads through named versions of a text. There is at least one.
    pub(crate) fn of_chain(
        versions: &[(String, String)],
        grain: Grain,
        progress: &Progress,
    ) -> Result<LogHistory, Stopped> {
        progress.begin("comparing versions");
        let (mut operations, mut origins) = (Vec::new(), Vec::new());
        for (index, (old, new)) in versions.iter().zip(&versions[1..]).enumerate() {
            operations.extend(Normal::between(Sides { old: &old.1, new: &new.1 }, grain, progress)?.operations());
            origins.resize(operations.len(), index);
        }
        let logs = Logs { sites: vec![SiteLog { name: "log".into(), operations }], precedence: Precedence::Order };
        let mut history = LogHistory::of_logs(logs, &versions[0].1, progress)?;
        history.origins = versions[1..].iter().map(|(name, _)| name.clone()).collect();
        history.entries.iter_mut().zip(origins).for_each(|(entry, origin)| entry.origin = origin);
        Ok(history)
    }

    /// The change that holds a place in the source, or ends or starts there.
    pub(crate) fn change_at(&self, place: usize) -> Option<usize> {
        let index = self.normal.changes().partition_point(|change| change.source.end < place);
        self.normal.changes().get(index).filter(|change| change.source.start <= place).map(|_| index)
    }

    /// The bytes of a place in the source, in both texts.
    pub(crate) fn offsets_of(&self, place: usize, source: &str) -> Sides<usize> {
        let changes = self.normal.changes();
        if let Some(index) = self.change_at(place) {
            return self.places[index].map(|bytes| bytes.start);
        }
        let before = changes.partition_point(|change| change.source.end < place).checked_sub(1);
        let (from, characters) = before.map_or((Sides::default(), 0), |index| {
            (self.places[index].map(|bytes| bytes.end), changes[index].source.end)
        });
        let bytes: usize = source[from.old..].chars().take(place - characters).map(char::len_utf8).sum();
        from.map(|offset| offset + bytes)
    }
}
