//! Where a change set comes from, and how it is kept up to date.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use crate::base::{Limits, Progress, Sides};
use crate::files::tree::{Exclusions, Links};
use crate::files::{ChangeSet, Item, UserError};
use crate::git::DiffRequest;
use crate::text::glyph::{printable, printable_path};
use crate::watch::{Watch, watch_trees};

/// The items that may wait between the reader of a pipe and the screen. Beyond them, its writer waits.
const READ_AHEAD: usize = 256;

#[derive(Clone)]
pub(crate) enum Source {
    Folders(Sides<PathBuf>, Exclusions),
    Packages(Sides<PathBuf>, Limits),
    Git(DiffRequest),
    /// With its name.
    Piped(String, Feed),
}

impl Source {
    pub(super) fn folders(&self) -> Option<&Sides<PathBuf>> {
        if let Source::Folders(roots, _) = self { Some(roots) } else { None }
    }

    /// Of both sides, or of the one diff.
    pub(super) fn names(&self) -> Vec<String> {
        match self {
            Source::Folders(roots, _) | Source::Packages(roots, _) => {
                vec![printable_path(&roots.old), printable_path(&roots.new)]
            }
            Source::Git(request) => vec![printable(request.names().old), printable(request.names().new)],
            Source::Piped(name, _) => vec![name.clone()],
        }
    }

    /// A pipe's files come through its feed instead.
    pub(crate) fn list(&self, progress: &Progress) -> Result<ChangeSet, UserError> {
        match self {
            Source::Folders(roots, exclusions) => {
                ChangeSet::of_folders(roots.map(PathBuf::as_path), Links::Follow, exclusions, progress)
            }
            Source::Packages(paths, limits) => ChangeSet::of_packages(paths.map(PathBuf::as_path), *limits, progress),
            Source::Git(request) => request.list(),
            Source::Piped(..) => Ok(ChangeSet::default()),
        }
    }

    pub(super) fn watch(
        &self,
        report: impl Fn(Result<(), UserError>) + Send + 'static,
    ) -> Option<Result<Watch, UserError>> {
        match self.clone() {
            Source::Folders(roots, _) | Source::Packages(roots, _) => {
                Some(watch_trees(vec![roots.old, roots.new], HashSet::new, report))
            }
            Source::Git(request) => Some(watch_trees(request.watched(), move || request.unwatched(), report)),
            Source::Piped(..) => None,
        }
    }
}

pub(super) type Arrival = Result<Item, UserError>;

/// Items that a thread of their own reads, so that nothing waits for a pipe.
#[derive(Clone)]
pub(crate) struct Feed {
    /// They were taken out to see whether they fit on the screen.
    pub early: Vec<Item>,
    receiver: Arc<Mutex<Receiver<Arrival>>>,
}

impl Feed {
    pub(crate) fn new(mut items: impl Iterator<Item = Arrival> + Send + 'static) -> Feed {
        let (sender, receiver) = mpsc::sync_channel(READ_AHEAD);
        std::thread::spawn(move || items.try_for_each(|item| sender.send(item).ok()));
        Feed { early: Vec::new(), receiver: Arc::new(Mutex::new(receiver)) }
    }

    /// Waits for one, and takes those that have come with it. It fails after the end, or if the wait ran out.
    pub(crate) fn next_batch(&self, patience: Duration) -> Result<Vec<Arrival>, mpsc::RecvTimeoutError> {
        let receiver = self.receiver.lock().unwrap_or_else(PoisonError::into_inner);
        let first = receiver.recv_timeout(patience)?;
        Ok([first].into_iter().chain(receiver.try_iter().take(READ_AHEAD)).collect())
    }
}
