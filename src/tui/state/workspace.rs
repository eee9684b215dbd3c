//! The files being explored: their versions, their state on disk, and the decoded pair.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::context::Context;
use super::pair::{Pair, PairId, Route};
use super::task::Task;
use crate::base::{Progress, Side};
use crate::files::{History, Input};
use crate::text::glyph::printable_path;
use crate::watch::Change;

pub(crate) struct Workspace {
    pub history: History,
    pub is_watching: bool,
    /// By input: why a file on disk is not what the screen shows.
    problems: BTreeMap<usize, String>,
    /// Its logs and its patch lead from the first version to the second.
    given: Route,
    decoding: Task<PairId, Pair>,
}

impl Workspace {
    pub(crate) fn new(inputs: &[Input], history_mib: usize, given: Route) -> Workspace {
        Workspace {
            history: History::new(inputs, history_mib.saturating_mul(1 << 20)),
            is_watching: false,
            problems: BTreeMap::new(),
            given,
            decoding: Task::default(),
        }
    }

    pub(crate) fn file_changed(&mut self, input: usize, change: Change, context: &mut Context) {
        let name = printable_path(&self.history.versions()[input].path);
        match change {
            Change::Read(bytes) => {
                self.problems.remove(&input);
                if let Some(version) = self.history.record(input, bytes) {
                    context.tell(format!("v{} saved", version.0));
                }
            }
            Change::Gone => _ = self.problems.insert(input, format!("{name} was deleted; its versions are kept")),
            Change::Failed(error) => _ = self.problems.insert(input, error.to_string()),
        }
    }

    /// Whether the versions only stand in for those of a patch.
    pub(crate) fn lacks_old(&self) -> bool {
        self.given.patch.as_ref().is_some_and(|patch| !patch.has_old)
    }

    pub(crate) fn problems(&self) -> impl Iterator<Item = &String> {
        self.problems.values()
    }

    pub(crate) fn step(&mut self, side: Side, by: isize) {
        self.history.select(side, self.history.position(side).saturating_add_signed(by));
    }

    /// Brings `context.pair` up to the selected versions.
    pub(crate) fn update(&mut self, context: &mut Context) {
        if let Some((wanted, _)) = context.visit {
            Side::BOTH.into_iter().for_each(|side| self.history.select_version(side, wanted[side]));
        }
        context.versions = self.history.versions().into();
        let (versions, previous) = (self.history.pair().map(|&v| v.clone()), context.pair.clone());
        let logs = self.given.logs.clone().filter(|_| versions.old.id < versions.new.id);
        let patch = self.given.patch.clone().filter(|_| versions.old.id < versions.new.id);
        let earlier = self.history.versions()[..self.history.position(Side::New)].into();
        let route = Route { versions: self.history.between(), earlier, logs, patch, ..self.given };
        let decoded = self.decoding.poll(versions.map(|version| version.id), &context.events, move |progress| {
            progress.begin("decoding");
            Ok(Pair::new(versions, route, previous.as_deref()))
        });
        decoded.into_iter().for_each(|pair| context.show(Arc::new(pair)));
        if self.progress().is_none() {
            context.cursor = context.visit.take().map_or(context.cursor, |visit| visit.1);
        }
    }

    pub(crate) fn progress(&self) -> Option<Progress> {
        self.decoding.progress()
    }
}
