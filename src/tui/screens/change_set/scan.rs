//! What differs between two directories and what each file costs, found again whenever they change.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use crate::base::{Limits, Progress, Sides, size};
use crate::files::tree::Links;
use crate::files::{ChangeSet, UserError};
use crate::size::{Breakdown, Method, Subject};
use crate::text::glyph::printable_path;
use crate::tui::state::Task;
use crate::tui::terminal::event::Events;

/// Pricing holds both trees in memory, which merely browsing them should not risk.
const LARGEST_PRICED: u64 = 1 << 30;

/// The default patch of the whole directory, so that matches across files count.
pub(super) struct Prices {
    pub total: usize,
    /// For each difference.
    pub files: Vec<usize>,
}

pub(super) struct Scan {
    pub roots: Sides<PathBuf>,
    limits: Limits,
    pub changes: Option<Arc<ChangeSet>>,
    pub prices: Option<Prices>,
    /// Why the changes is missing or out of date, or why there are no prices.
    pub problem: Option<String>,
    comparing: Task<(), Result<ChangeSet, UserError>>,
    pricing: Task<(), Result<Prices, String>>,
}

impl Scan {
    pub(super) fn new(roots: Sides<PathBuf>, limits: Limits) -> Scan {
        Scan {
            roots,
            limits,
            changes: None,
            prices: None,
            problem: None,
            comparing: Task::default(),
            pricing: Task::default(),
        }
    }

    pub(super) fn look_again(&mut self) {
        self.comparing = Task::default();
    }

    /// Returns whether there is anything new.
    pub(super) fn update(&mut self, events: &Events) -> bool {
        let roots = self.roots.clone();
        let compare =
            move |progress: &Progress| Ok(ChangeSet::of_folders(roots.map(PathBuf::as_path), Links::Follow, progress));
        let compared = self.comparing.poll((), events, compare);
        let is_new = compared.is_some();
        match compared {
            Some(Ok(changes)) => {
                (self.changes, self.prices, self.problem) = (Some(Arc::new(changes)), None, None);
                self.pricing = Task::default();
            }
            Some(Err(error)) => self.problem = Some(error.to_string()),
            None => {}
        }
        let Some(changes) = self.changes.clone().filter(|found| !found.files.is_empty()) else {
            return is_new;
        };
        let (roots, limits) = (self.roots.clone(), self.limits);
        match self.pricing.poll((), events, move |progress| Ok(price(&changes, &roots, limits, progress))) {
            Some(Ok(prices)) => self.prices = Some(prices),
            Some(Err(problem)) => self.problem = Some(problem),
            None => return is_new,
        }
        true
    }

    pub(super) fn progress(&self) -> Option<Progress> {
        self.comparing.progress().or(self.pricing.progress())
    }

    pub(super) fn cost(&self, files: &[usize]) -> Option<usize> {
        self.prices.as_ref().map(|prices| files.iter().map(|&file| prices.files[file]).sum())
    }
}

fn price(changes: &ChangeSet, roots: &Sides<PathBuf>, limits: Limits, progress: &Progress) -> Result<Prices, String> {
    if changes.total_bytes > LARGEST_PRICED {
        return Err(format!(
            "the directories hold over {}, so costs are left to `deltaview size`",
            size(LARGEST_PRICED as usize)
        ));
    }
    progress.begin("reading the files");
    let subject =
        Subject::load(roots.map(PathBuf::as_path), Links::Follow, limits).map_err(|error| error.to_string())?;
    let measured = Method::usual().measure(&subject, progress).map_err(|error| error.to_string())?;
    let breakdown =
        Breakdown::new(&subject, &Method::usual(), &measured, progress).map_err(|error| error.to_string())?;
    let parts = breakdown.into_iter().flat_map(|breakdown| breakdown.groupings).flat_map(|grouping| grouping.parts);
    let by_name: HashMap<String, usize> = parts.map(|part| (part.name, part.bytes)).collect();
    let files = changes.files.iter().map(|file| by_name.get(&printable_path(file.path())).copied().unwrap_or(0));
    Ok(Prices { total: measured.bytes, files: files.collect() })
}
