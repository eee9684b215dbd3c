//! What `git diff` compares, as a change set.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::index::IndexSlot;
use super::repository::{fields, git, run};
use super::request::{DiffRequest, State};
use crate::base::{Side, Sides};
use crate::files::paths::path_of;
use crate::files::{ChangeSet, ChangedFile, FileVersion, Slot, Slots, Stored, UserError, file_slot, mode_of};
use crate::format::ObjectFormat;
use crate::format::unified::{LINK_MODE, Relation, SUBMODULE_MODE, git_mode};

/// One line of `git diff --raw`.
pub(super) struct Record {
    pub paths: Sides<PathBuf>,
    /// 0 for a side that is missing.
    pub modes: Sides<u32>,
    pub ids: Sides<String>,
    pub status: u8,
}

/// Reads one, given its first field.
pub(super) fn record<'a>(head: &[u8], rest: &mut impl Iterator<Item = &'a [u8]>) -> Option<Record> {
    let head = str::from_utf8(head).ok()?.trim_start().strip_prefix(':')?;
    let [old_mode, new_mode, old, new, status] = Vec::from_iter(head.split(' '))[..] else { return None };
    let (first, status) = (path_of(rest.next()?), *status.as_bytes().first()?);
    Some(Record {
        paths: Sides { new: if b"RC".contains(&status) { path_of(rest.next()?) } else { first.clone() }, old: first },
        modes: Sides { old: u32::from_str_radix(old_mode, 8).ok()?, new: u32::from_str_radix(new_mode, 8).ok()? },
        ids: Sides { old: old.into(), new: new.into() },
        status,
    })
}

impl DiffRequest {
    fn has(&self, state: &State) -> bool {
        self.states.old == *state || self.states.new == *state
    }

    pub(crate) fn list(&self) -> Result<ChangeSet, UserError> {
        let (records, untracked) = rayon::join(|| self.records(), || self.untracked());
        let (mut records, untracked) = (records?, untracked?);
        let unmerged = HashSet::<_>::from_iter(
            records.extract_if(.., |record| record.status == b'U').map(|record| record.paths.new),
        );
        if !untracked.is_empty() {
            records.extend(untracked);
            records.sort_by(|a, b| a.paths.new.as_os_str().cmp(b.paths.new.as_os_str()));
        }
        let converted = self.converted(&records)?;
        let changed = |record: &Record| {
            let version = |side: Side| self.version(record, side, converted.contains(&record.paths[side]));
            let relation =
                [(b'R', Relation::Rename), (b'C', Relation::Copy)].into_iter().find(|known| known.0 == record.status);
            let files = ChangedFile::in_git(
                Sides::from_fn(version),
                relation.map(|known| known.1),
                ObjectFormat::of_id(record.ids.old.as_bytes()),
            );
            let note = if record.status == b'?' {
                Some("untracked")
            } else {
                unmerged.contains(&record.paths.new).then_some("has conflicts")
            };
            let slots = self.slots(record, converted.contains(&record.paths.new));
            files.into_iter().map(move |file| ChangedFile {
                note: note.map(String::from),
                slots: slots.clone(),
                ..file
            })
        };
        Ok(ChangeSet { files: records.iter().flat_map(changed).collect(), ..ChangeSet::default() })
    }

    fn records(&self) -> Result<Vec<Record>, UserError> {
        let mut command = git(&self.repository.current);
        // A file with conflicts is compared with our side of the merge.
        command.arg("diff").args((self.has(&State::Index) && self.has(&State::WorkingTree)).then_some("--ours"));
        command.args(&self.arguments).args([
            "--no-patch",
            "--raw",
            "-z",
            "--no-abbrev",
            "--no-relative",
            "--no-color",
            "--",
        ]);
        let output = run(command.args(&self.paths), b"")?;
        let (mut fields, mut records) = (fields(&output), Vec::new());
        while let Some(head) = fields.next() {
            let unreadable = || {
                UserError::new("git diff", "it compares more than two versions").hint("pipe its output into deltaview")
            };
            records.push(record(head, &mut fields).ok_or_else(unreadable)?);
        }
        Ok(records)
    }

    fn list_others(&self, flags: &[&str]) -> Result<Vec<u8>, UserError> {
        let mut command = git(&self.repository.current);
        command.args(["ls-files", "-z", "--others", "--exclude-standard", "--full-name"]).args(flags).arg("--");
        run(command.args(&self.paths).args(self.paths.is_empty().then_some(":/")), b"")
    }

    /// A repository within this one is left out.
    fn untracked(&self) -> Result<Vec<Record>, UserError> {
        let listed = if self.shows_untracked { self.list_others(&[])? } else { Vec::new() };
        let added = |path: PathBuf| {
            let found = self.repository.root.join(&path).symlink_metadata().ok().filter(|found| !found.is_dir())?;
            let mode = git_mode(mode_of(&found));
            Some(Record {
                paths: Sides::from_fn(|_| path.clone()),
                modes: Sides { old: 0, new: mode },
                ids: Sides::default(),
                status: b'?',
            })
        };
        Ok(fields(&listed).map(path_of).filter_map(added).collect())
    }

    /// The files that git may store in another form than the working tree has.
    fn converted(&self, records: &[Record]) -> Result<HashSet<PathBuf>, UserError> {
        let (root, paths) =
            (&self.repository.root, records.iter().flat_map(|record| [&record.paths.old, &record.paths.new]));
        if records.is_empty() || !self.has(&State::WorkingTree) {
            return Ok(HashSet::new());
        }
        let settings =
            run(git(root).args(["config", "--get-regexp", r"^core\.(autocrlf|eol)$"]), b"").unwrap_or_default();
        if settings
            .split(|&byte| byte == b'\n')
            .any(|line| !line.is_empty() && ![&b"false"[..], b"input", b" lf"].iter().any(|end| line.ends_with(end)))
        {
            return Ok(paths.cloned().collect());
        }
        let names =
            Vec::from_iter(paths.flat_map(|path| path.as_os_str().as_encoded_bytes().iter().chain(&[0])).copied());
        let mut command = git(root);
        command.args(["check-attr", "--stdin", "-z", "filter", "ident", "eol", "working-tree-encoding"]);
        // On Windows `core.eol` defaults to CRLF, so `text` alone converts line ends.
        let answer = run(command.args(cfg!(windows).then_some("text")), &names)?;
        let answers = Vec::from_iter(fields(&answer));
        let set =
            answers.as_chunks().0.iter().filter(|[_, _, value]| !matches!(*value, b"unspecified" | b"unset" | b"lf"));
        Ok(set.map(|answer| path_of(answer[0])).collect())
    }

    fn version(&self, record: &Record, side: Side, is_converted: bool) -> Option<FileVersion> {
        let (path, mode, id) =
            (record.paths[side].clone(), Some(record.modes[side]).filter(|&mode| mode != 0)?, record.ids[side].clone());
        let (repository, on_disk, own_path) = (self.repository.clone(), self.repository.root.join(&path), path.clone());
        let stored = match (&self.states[side], mode) {
            (_, SUBMODULE_MODE) => Stored::Elsewhere(Arc::new(move || submodule_line(&id, &on_disk))),
            (State::WorkingTree, LINK_MODE) => Stored::Link(on_disk),
            (State::WorkingTree, _) => Stored::File(on_disk),
            _ if is_converted => Stored::Elsewhere(Arc::new(move || repository.checked_out(&id, &own_path))),
            _ => Stored::Elsewhere(Arc::new(move || repository.blob(&id))),
        };
        let len = if let Stored::File(path) = &stored { path.metadata().map_or(0, |found| found.len()) } else { 0 };
        Some(FileVersion { path, mode, len, stored })
    }

    fn slots(&self, record: &Record, is_converted: bool) -> Slots {
        let has_mode = |mode| record.modes.old == mode || record.modes.new == mode;
        let index = |side: Side| -> Option<Arc<dyn Slot>> {
            let is_converted = is_converted || record.modes.old == 0 && self.has(&State::WorkingTree);
            Some(Arc::new(IndexSlot {
                repository: self.repository.clone(),
                path: record.paths[side].clone(),
                is_converted,
            }))
        };
        let slot = |side: Side| match self.states[side] {
            State::Index => index(side),
            State::WorkingTree if !has_mode(LINK_MODE) => {
                Some(file_slot(self.repository.root.join(&record.paths[side])))
            }
            _ => None,
        };
        if has_mode(SUBMODULE_MODE) {
            return Slots::default();
        }
        Slots {
            sides: Sides::from_fn(slot),
            index: index(Side::New).filter(|_| self.states.new == State::WorkingTree && !self.has(&State::Index)),
            editable: Some(self.repository.root.join(&record.paths.new)),
        }
    }

    /// The files and folders whose changes show here.
    pub(crate) fn watched(&self) -> Vec<PathBuf> {
        let own = ["index", "HEAD", "logs/HEAD"].map(|name| self.repository.git_folder.join(name));
        let tree = self.has(&State::WorkingTree).then(|| self.repository.root.clone());
        own.into_iter().filter(|path| path.exists()).chain(tree).collect()
    }

    /// The folders within those that are not worth watching, as a build's are not.
    pub(crate) fn unwatched(&self) -> HashSet<PathBuf> {
        let ignored = if self.has(&State::WorkingTree) {
            self.list_others(&["--ignored", "--directory"]).unwrap_or_default()
        } else {
            Vec::new()
        };
        fields(&ignored).map(path_of).chain([".git".into()]).map(|path| self.repository.root.join(path)).collect()
    }
}

/// As git shows a submodule. One that has moved in the working tree has an id of zeros.
fn submodule_line(id: &str, folder: &Path) -> Result<Vec<u8>, UserError> {
    let id = if id.bytes().all(|digit| digit == b'0') {
        run(git(folder).args(["rev-parse", "HEAD"]), b"")?
    } else {
        id.into()
    };
    Ok([b"Subproject commit ", id.trim_ascii_end(), b"\n"].concat())
}
