//! The record of an update, from which a later run finishes or undoes one that was killed.
//!
//! New entries are staged beside their places, so that no rename crosses a mount. The journal's last mark says
//! what may have been done:
//!
//! | Mark | On disk | To recover |
//! |---|---|---|
//! | none, or `staging` | Some `.new` entries | Clear them away |
//! | `swapping` | Some are in place, with `.old` ones beside them | Rename all back, mark `staging`, and clear away |
//! | `done` | All are in place | Clear the `.old` entries away |

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::files::paths::{TEMPORARY_PREFIX, folder_of, inner_path, is_reachable, is_real_folder, is_there};
use crate::files::{ModeChange, in_use};
use crate::text::glyph::{printable_path, with_slashes};

/// The file is records, each of which ends in a zero byte. This is the first.
const VERSION: &[u8] = b"deltaview update 1";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    Create,
    Replace,
    Remove,
    /// The permissions before and after. A folder stays open to its owner in between.
    Mode(u32, u32),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Staging,
    Swapping,
    Done,
}

const MARKS: [(Phase, &[u8]); 3] =
    [(Phase::Staging, b"staging"), (Phase::Swapping, b"swapping"), (Phase::Done, b"done")];

pub(super) struct Journal {
    path: PathBuf,
    /// Locked, so that no other run takes a live update for a killed one.
    file: File,
    /// Tells which patch the update is for.
    pub label: String,
    /// By path from the journal's folder.
    pub steps: Vec<(PathBuf, Step)>,
    pub phase: Phase,
}

/// A test ends the run here, as a kill would.
pub(super) fn checkpoint() {
    #[cfg(all(test, unix))]
    super::tests::count_down();
}

fn lock(file: &File) -> io::Result<()> {
    match file.try_lock() {
        Err(fs::TryLockError::WouldBlock) => Err(io::Error::other("another deltaview is updating it")),
        // Not every file system has locks.
        _ => Ok(()),
    }
}

impl Journal {
    pub(super) fn create(path: &Path, label: &str, steps: Vec<(PathBuf, Step)>) -> io::Result<Journal> {
        // Windows does not lock a file that is open only for appending.
        let file = File::options().read(true).append(true).create_new(true).open(path)?;
        lock(&file)?;
        let mut records = [VERSION, b"\0", label.as_bytes(), b"\0"].concat();
        for (path, step) in &steps {
            let words = match step {
                Step::Create => "create".into(),
                Step::Replace => "replace".into(),
                Step::Remove => "remove".into(),
                Step::Mode(before, after) => format!("mode:{before:o}:{after:o}"),
            };
            records.extend([words.as_bytes(), b" ", &with_slashes(path), b"\0"].concat());
        }
        checkpoint();
        (&file).write_all(&records).and_then(|()| file.sync_all()).inspect_err(|_| _ = fs::remove_file(path))?;
        Ok(Journal { path: path.into(), file, label: label.into(), steps, phase: Phase::Staging })
    }

    /// The folder may have come from anywhere, so no path in its journal is trusted.
    pub(super) fn open(path: &Path) -> io::Result<Journal> {
        let damaged = || io::Error::other(format!("{} is damaged, or from a newer deltaview", printable_path(path)));
        if !path.symlink_metadata()?.is_file() {
            return Err(damaged());
        }
        let (mut file, mut bytes) = (File::options().read(true).append(true).open(path)?, Vec::new());
        lock(&file)?;
        file.read_to_end(&mut bytes)?;
        // A record without its end was cut off, and nothing was done on its word.
        let mut records = bytes.split_inclusive(|&byte| byte == 0).filter_map(|record| record.strip_suffix(b"\0"));
        if records.next().is_some_and(|version| version != VERSION) {
            return Err(damaged());
        }
        let label = String::from_utf8_lossy(records.next().unwrap_or_default()).into();
        let mut journal = Journal { path: path.into(), file, label, steps: Vec::new(), phase: Phase::Staging };
        for record in records {
            match MARKS.iter().find(|mark| mark.1 == record) {
                Some(mark) => journal.phase = mark.0,
                None => journal.steps.push(read_step(record).ok_or_else(damaged)?),
            }
        }
        Ok(journal)
    }

    pub(super) fn mark(&mut self, phase: Phase) -> io::Result<()> {
        self.flush()?;
        checkpoint();
        MARKS
            .iter()
            .filter(|mark| mark.0 == phase)
            .try_for_each(|mark| self.file.write_all(&[mark.1, b"\0"].concat()))?;
        self.phase = phase;
        self.file.sync_all()
    }

    /// A step's entry, and the names of its new and its old content while they are not in that place.
    pub(super) fn places(&self, index: usize) -> io::Result<[PathBuf; 3]> {
        let (root, path) = (folder_of(&self.path), &self.steps[index].0);
        if !is_reachable(root, path) {
            return Err(io::Error::other(format!("a link or a file is in the way of {}", printable_path(path))));
        }
        let run = twox_hash::XxHash3_64::oneshot(self.path.file_name().unwrap_or_default().as_encoded_bytes()) as u32;
        let beside = |suffix| root.join(path).with_file_name(format!("{TEMPORARY_PREFIX}{run:08x}-{index}.{suffix}"));
        Ok([root.join(path), beside("new"), beside("old")])
    }

    pub(super) fn swap(&self) -> io::Result<()> {
        for (index, &(_, step)) in self.steps.iter().enumerate() {
            let [place, new, old] = self.places(index)?;
            checkpoint();
            match step {
                Step::Mode(_, after) => set_mode(&place, after | if is_real_folder(&place) { 0o700 } else { 0 })?,
                Step::Remove => fs::rename(&place, &old)?,
                Step::Create if is_there(&place) => {
                    let name = printable_path(&self.steps[index].0);
                    return Err(io::Error::other(format!(
                        "{name} is taken, perhaps by a name that differs only in case"
                    )));
                }
                Step::Create => fs::rename(&new, &place)?,
                Step::Replace => {
                    // With a second link to the old file, its name is never missing. Windows could not replace one in use.
                    if cfg!(windows) || is_real_folder(&new) || fs::hard_link(&place, &old).is_err() {
                        fs::rename(&place, &old)?;
                    }
                    checkpoint();
                    fs::rename(&new, &place)?;
                }
            }
        }
        Ok(())
    }

    /// Undoes an update that is not done, and removes all that is temporary.
    pub(super) fn close(mut self) -> io::Result<()> {
        if self.phase == Phase::Swapping {
            self.swap_back()?;
            self.mark(Phase::Staging)?;
        }
        for index in 0..self.steps.len() {
            self.places(index)?[1..].iter().try_for_each(|temporary| remove(temporary, folder_of(&self.path)))?;
        }
        for (index, &(_, step)) in self.steps.iter().enumerate().rev() {
            if let Step::Mode(before, after) = step {
                set_mode(&self.places(index)?[0], if self.phase == Phase::Done { after } else { before })?;
            }
        }
        checkpoint();
        fs::remove_file(&self.path)
    }

    fn swap_back(&self) -> io::Result<()> {
        let marked = self.file.metadata()?.modified()?;
        for (index, &(_, step)) in self.steps.iter().enumerate().rev() {
            let [place, new, old] = self.places(index)?;
            let was_swapped = step == Step::Create || step == Step::Replace && is_there(&old);
            checkpoint();
            if was_swapped && !is_there(&new) && is_there(&place) {
                if last_change(&place).is_some_and(|changed| changed > marked) {
                    let name = printable_path(&place);
                    return Err(io::Error::other(format!(
                        "{name} has changed since an update was cut off; move it away"
                    )));
                }
                fs::rename(&place, &new)?;
                checkpoint();
            }
            if is_there(&old) && !is_there(&place) {
                fs::rename(&old, &place)?;
            }
        }
        Ok(())
    }

    /// One flush of each file system is far quicker than one for each file, which other systems need.
    fn flush(&self) -> io::Result<()> {
        #[cfg(target_os = "linux")]
        {
            use std::os::unix::fs::MetadataExt;
            let root = folder_of(&self.path);
            let folders = self.steps.iter().map(|(path, _)| root.join(folder_of(path)));
            let devices: std::collections::BTreeMap<u64, PathBuf> =
                folders.filter_map(|folder| Some((folder.metadata().ok()?.dev(), folder))).collect();
            for folder in devices.into_values().filter_map(|folder| File::open(folder).ok()) {
                rustix::fs::syncfs(folder)?;
            }
        }
        Ok(())
    }
}

fn read_step(record: &[u8]) -> Option<(PathBuf, Step)> {
    let (words, path) = record.split_at(memchr::memchr(b' ', record)?);
    let mode = |digits| u32::from_str_radix(digits, 8).ok();
    let step = match str::from_utf8(words).ok()?.split(':').collect::<Vec<_>>()[..] {
        ["create"] => Step::Create,
        ["replace"] => Step::Replace,
        ["remove"] => Step::Remove,
        ["mode", before, after] => Step::Mode(mode(before)?, mode(after)?),
        _ => return None,
    };
    Some((inner_path(&path[1..])?, step))
}

pub(super) fn set_mode(path: &Path, mode: u32) -> io::Result<()> {
    checkpoint();
    if path.is_symlink() || !path.exists() { Ok(()) } else { ModeChange::Exact(mode).apply(path) }
}

fn children(folder: &Path) -> impl Iterator<Item = PathBuf> {
    is_real_folder(folder)
        .then(|| fs::read_dir(folder))
        .into_iter()
        .flatten()
        .flatten()
        .flatten()
        .map(|child| child.path())
}

fn last_change(path: &Path) -> Option<SystemTime> {
    let own = path.symlink_metadata().and_then(|found| found.modified()).ok();
    children(path).map(|child| last_change(&child)).fold(own, Option::max)
}

/// A file that is in use waits in `root`.
fn remove(path: &Path, root: &Path) -> io::Result<()> {
    if !is_there(path) {
        return Ok(());
    }
    checkpoint();
    if !is_real_folder(path) {
        return in_use::remove_file(path, root);
    }
    // A folder may be read-only.
    _ = ModeChange::Exact(0o700).apply(path);
    children(path).try_for_each(|child| remove(&child, root))?;
    fs::remove_dir(path)
}
