//! The files that differ, found again whenever they change, and what each file of two folders costs.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use std::time::Duration;

use super::source::{Arrival, Source};
use crate::base::{Limits, Progress, Sides, size};
use crate::files::tree::Links;
use crate::files::{ChangeSet, Item, UserError};
use crate::size::{Breakdown, Method, Subject};
use crate::text::glyph::printable_path;
use crate::tui::state::Task;
use crate::tui::terminal::event::Events;

/// Measuring costs holds both trees in memory, which merely browsing them should not risk.
const LARGEST_MEASURED: u64 = 1 << 30;

/// The default patch of the whole directory, so that matches across files count.
pub(super) struct Costs {
    pub total: usize,
    /// For each difference.
    pub files: Vec<usize>,
}

pub(super) struct Scan {
    pub source: Source,
    limits: Limits,
    pub changes: Option<Arc<ChangeSet>>,
    pub costs: Option<Costs>,
    /// Why the changes are missing or out of date, or why there are no costs.
    pub problem: Option<String>,
    /// Whether keys have to wait for the list, as they do at first and after a write.
    pub is_awaited: bool,
    /// A list that is ready before the first frame.
    first: Option<ChangeSet>,
    comparing: Task<(), Result<ChangeSet, UserError>>,
    measuring: Task<(), Result<Costs, String>>,
    /// `None` once a pipe has ended.
    pulling: Option<Task<(), Option<Vec<Arrival>>>>,
}

#[derive(Default)]
pub(super) struct News {
    pub is_listed: bool,
    pub has_new_costs: bool,
    /// From a pipe.
    pub items: Vec<Item>,
}

impl Scan {
    /// git is asked at once, so that a mistake in its arguments is an error and not a screen.
    pub(super) fn new(source: Source, limits: Limits) -> Result<Scan, UserError> {
        let first = matches!(source, Source::Git(_)).then(|| source.list(&Progress::default())).transpose()?;
        let (is_piped, (changes, costs, problem, comparing, measuring)) =
            (matches!(source, Source::Piped(..)), Default::default());
        Ok(Scan {
            source,
            limits,
            changes,
            costs,
            problem,
            is_awaited: !is_piped,
            first,
            comparing,
            measuring,
            pulling: is_piped.then(Task::default),
        })
    }

    pub(super) fn rescan(&mut self) {
        self.comparing = Task::default();
    }

    pub(super) fn has_more(&self) -> bool {
        self.pulling.is_some()
    }

    pub(super) fn update(&mut self, wants_costs: bool, wants_more: bool, events: &Events) -> News {
        if matches!(self.source, Source::Piped(..)) {
            return News { items: self.pull(wants_more, events), ..News::default() };
        }
        let compared = match self.first.take() {
            Some(first) => {
                self.comparing = Task::done(());
                Some(Ok(first))
            }
            None => {
                let source = self.source.clone();
                self.comparing.poll((), events, move |progress| Ok(source.list(progress)))
            }
        };
        let mut news = News { is_listed: matches!(compared, Some(Ok(_))), ..News::default() };
        self.is_awaited &= compared.is_none();
        match compared {
            Some(Ok(changes)) => {
                (self.changes, self.costs, self.problem) = (Some(Arc::new(changes)), None, None);
                self.measuring = Task::default();
            }
            Some(Err(error)) => self.problem = Some(error.to_string()),
            None => {}
        }
        let changes = self.changes.clone().filter(|found| wants_costs && !found.files.is_empty());
        let (Some((changes, roots)), limits) = (changes.zip(self.source.folders().cloned()), self.limits) else {
            self.measuring.pause();
            return news;
        };
        let measured =
            self.measuring.poll((), events, move |progress| Ok(measure_costs(&changes, &roots, limits, progress)));
        news.has_new_costs = measured.is_some();
        match measured {
            Some(Ok(costs)) => self.costs = Some(costs),
            Some(Err(problem)) => self.problem = Some(problem),
            None => {}
        }
        news
    }

    /// A pipe is read only while the screen is near the end of what has come.
    fn pull(&mut self, wants_more: bool, events: &Events) -> Vec<Item> {
        let (Source::Piped(_, feed), Some(pulling)) = (&mut self.source, &mut self.pulling) else { return Vec::new() };
        let mut items = std::mem::take(&mut feed.early);
        match pulling.finished() {
            Some(Some(batch)) => items.extend(
                batch.into_iter().filter_map(|item| item.map_err(|error| self.problem = Some(error.to_string())).ok()),
            ),
            Some(None) => self.pulling = None,
            None => {}
        }
        if let Some(pulling) = self.pulling.as_mut().filter(|pulling| wants_more && pulling.progress().is_none()) {
            let feed = feed.clone();
            *pulling = Task::started((), events, move |progress| {
                progress.begin("reading");
                Ok(feed.next_batch(Duration::MAX).ok())
            });
        }
        items
    }

    pub(super) fn progress(&self) -> Option<Progress> {
        self.comparing.progress().or(self.measuring.progress()).or(self.pulling.as_ref().and_then(Task::progress))
    }

    pub(super) fn cost(&self, files: &[usize]) -> Option<usize> {
        self.costs.as_ref().map(|costs| files.iter().map(|&file| costs.files[file]).sum())
    }
}

fn measure_costs(
    changes: &ChangeSet,
    roots: &Sides<PathBuf>,
    limits: Limits,
    progress: &Progress,
) -> Result<Costs, String> {
    if changes.total_bytes > LARGEST_MEASURED {
        return Err(format!(
            "the directories hold over {}, so costs are left to `deltaview size`",
            size(LARGEST_MEASURED as usize)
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
    Ok(Costs { total: measured.bytes, files: files.collect() })
}
