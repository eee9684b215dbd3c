//! The files being explored: their versions, their state on disk, and the decoded pair.

use std::collections::BTreeMap;
use std::sync::Arc;

use encoding_rs::Encoding;

use super::pair::{Pair, PairId, Route};
use super::shared::{Cursor, Shared};
use super::task::Task;
use crate::files::{Change, History, Input};
use crate::size::GivenPatch;
use crate::steps::edits::Logs;
use crate::text::Side;
use crate::text::glyph::printable_path;
use crate::trace::Progress;

pub(super) struct Workspace {
    pub history: History,
    pub is_watching: bool,
    /// By input: why a file on disk is not what the screen shows.
    problems: BTreeMap<usize, String>,
    encoding: Option<&'static Encoding>,
    /// They lead from the first version to the second.
    logs: Option<Arc<Logs>>,
    patch: Option<Arc<GivenPatch>>,
    decoding: Task<PairId, Pair>,
}

impl Workspace {
    pub(super) fn new(
        inputs: &[Input],
        history_mib: usize,
        encoding: Option<&'static Encoding>,
        logs: Option<Logs>,
        patch: Option<Arc<GivenPatch>>,
    ) -> Workspace {
        Workspace {
            history: History::new(inputs, history_mib.saturating_mul(1 << 20)),
            is_watching: false,
            problems: BTreeMap::new(),
            encoding,
            logs: logs.map(Arc::new),
            patch,
            decoding: Task::default(),
        }
    }

    pub(super) fn file_changed(&mut self, input: usize, change: Change, shared: &mut Shared) {
        let name = printable_path(&self.history.versions()[input].path);
        match change {
            Change::Read(bytes) => {
                self.problems.remove(&input);
                if let Some(version) = self.history.record(input, bytes) {
                    shared.tell(format!("v{} saved", version.0));
                }
            }
            Change::Gone => _ = self.problems.insert(input, format!("{name} was deleted; its versions are kept")),
            Change::Failed(trouble) => _ = self.problems.insert(input, trouble.to_string()),
        }
    }

    /// Whether the versions only stand in for those of a patch.
    pub(super) fn lacks_old(&self) -> bool {
        self.patch.as_ref().is_some_and(|patch| !patch.has_old)
    }

    pub(super) fn problems(&self) -> impl Iterator<Item = &String> {
        self.problems.values()
    }

    pub(super) fn step(&mut self, side: Side, by: isize) {
        self.history.select(side, self.history.position(side).saturating_add_signed(by));
    }

    /// Brings `shared.pair` up to the selected versions.
    pub(super) fn update(&mut self, shared: &mut Shared) {
        let (versions, previous) = (self.history.pair().map(|&v| v.clone()), shared.pair.clone());
        let logs = self.logs.clone().filter(|_| versions.old.id < versions.new.id);
        let patch = self.patch.clone().filter(|_| versions.old.id < versions.new.id);
        let earlier = self.history.versions()[..self.history.position(Side::New)].into();
        let route = Route { versions: self.history.between(), earlier, encoding: self.encoding, logs, patch };
        let decoded = self.decoding.poll(versions.map(|version| version.id), &shared.events, move |progress| {
            progress.begin("decoding");
            Ok(Pair::new(versions, route, previous.as_deref()))
        });
        let Some(pair) = decoded.map(Arc::new) else { return };
        if let Some(previous) = shared.pair.replace(pair.clone()) {
            let Cursor { new, old } = shared.cursor;
            let old = old.map(|old| pair.carry(&previous, Side::Old, old));
            shared.cursor = Cursor { new: pair.carry(&previous, Side::New, new), old };
        }
    }

    pub(super) fn progress(&self) -> Option<&Progress> {
        self.decoding.progress()
    }
}
