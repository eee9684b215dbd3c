//! The recovery file, `OUT.unsaved`. It follows every change to the result, so no way of ending can lose the work.

use std::fs::Permissions;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::JoinHandle;
use std::time::SystemTime;

use crate::files::{UserError, write_atomically};
use crate::text::Codec;

const MOST_FILES: usize = 100;

/// What the file is to hold. `None` removes it.
type Content = Option<(Arc<String>, Codec)>;

pub(super) struct Recovery {
    pub path: PathBuf,
    mode: Option<Permissions>,
    /// What it holds, or is about to.
    text: Option<Arc<String>>,
    /// Typing must not wait for the disk.
    writer: Option<(Sender<Content>, JoinHandle<()>)>,
    failures: (Sender<UserError>, Receiver<UserError>),
}

fn names(result: &Path) -> impl Iterator<Item = PathBuf> {
    let suffix = |number: usize| if number == 1 { "unsaved".into() } else { format!("unsaved-{number}") };
    (1..=MOST_FILES).map(move |number| result.with_added_extension(suffix(number)))
}

pub(super) fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().ok().filter(|found| found.is_file())?.modified().ok()
}

/// The newest that an earlier run left for this result.
pub(crate) fn left_behind(result: &Path) -> Option<PathBuf> {
    names(result).filter_map(|path| Some((modified(&path)?, path))).max().map(|newest| newest.1)
}

impl Recovery {
    /// Under a name that is free. It is as private as the result.
    pub(super) fn new(result: &Path, mode: Option<Permissions>) -> Recovery {
        let path = names(result).find(|path| !path.exists()).or(names(result).last()).unwrap_or_default();
        let mode = result.metadata().map(|found| found.permissions()).ok().or(mode);
        Recovery { path, mode, text: None, writer: None, failures: mpsc::channel() }
    }

    /// Goes on in the file of an earlier run, which holds this text.
    pub(super) fn adopt(&mut self, path: PathBuf, text: Arc<String>) {
        self.flush();
        (self.path, self.text) = (path, Some(text));
    }

    pub(super) fn keep(&mut self, text: Option<&Arc<String>>, codec: Codec) {
        if self.text.as_ref().map(Arc::as_ptr) == text.map(Arc::as_ptr) {
            return;
        }
        self.text = text.cloned();
        let (writer, _) = self.writer.get_or_insert_with(|| {
            let (path, mode, failures) = (self.path.clone(), self.mode.clone(), self.failures.0.clone());
            let (writer, contents) = mpsc::channel();
            let work = move || {
                while let Ok(next) = contents.recv() {
                    let written = write(&path, contents.try_iter().last().unwrap_or(next), mode.as_ref());
                    _ = written.map_err(|error| failures.send(error));
                }
            };
            (writer, std::thread::spawn(work))
        });
        _ = writer.send(self.text.clone().map(|text| (text, codec)));
    }

    /// Waits until the file is up to date.
    pub(super) fn flush(&mut self) {
        if let Some((writer, thread)) = self.writer.take() {
            drop(writer);
            _ = thread.join();
        }
    }

    pub(super) fn holds_work(&self) -> bool {
        self.text.is_some() && self.path.exists()
    }

    pub(super) fn failure(&self) -> Option<UserError> {
        self.failures.1.try_iter().last()
    }
}

impl Drop for Recovery {
    fn drop(&mut self) {
        self.flush();
    }
}

fn write(path: &Path, content: Content, mode: Option<&Permissions>) -> Result<(), UserError> {
    let Some((text, codec)) = content else {
        return std::fs::remove_file(path)
            .or_else(|error| if path.exists() { Err(UserError::io(path, "remove it", &error)) } else { Ok(()) });
    };
    // What was typed may not fit the result's encoding.
    write_atomically(path, &codec.encode(&text).unwrap_or_else(|_| text.as_bytes().into()), mode)
}
