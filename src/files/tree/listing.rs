//! The entries that a patch reads from the old directory. Whatever else is there is the user's own.
//!
//! The patch's digest of the archive proves the old files. The short checks here only tell which one is at fault.

use std::path::{Path, PathBuf};

use twox_hash::XxHash3_64;

use super::archive::{Archive, KINDS};
use super::names::ExactNames;
use super::scan::{Kind, Tree};
use crate::base::Sides;
use crate::base::reader::{Reader, write_number};
use crate::files::UserError;
use crate::files::paths::{inner_path, is_reachable};

/// A folder's check is 0.
type Listed = (PathBuf, Kind, u16);

pub(crate) struct Listing {
    /// In the order of the archive.
    entries: Vec<Listed>,
    /// Of what the new directory has at the same paths.
    new_state: u64,
}

pub(crate) enum Misfits {
    AlreadyPatched,
    /// Each names an entry.
    Entries(Vec<UserError>),
}

fn check(kind: Kind, content: &[u8]) -> u16 {
    if kind == Kind::Folder { 0 } else { XxHash3_64::oneshot(content) as u16 }
}

/// Folders are left out, since one that the patch removes may stay for the user's files.
fn state(entries: impl Iterator<Item = Option<(Kind, u16)>>) -> u64 {
    let spelled = |(kind, check): (Kind, u16)| [1 + kind as u8, check as u8, (check >> 8) as u8];
    let bytes = entries.flat_map(|entry| entry.filter(|entry| entry.0 != Kind::Folder).map_or([0; 3], spelled));
    XxHash3_64::oneshot(&bytes.collect::<Vec<u8>>())
}

impl Listing {
    pub(crate) fn new(archives: Sides<&Archive>) -> Listing {
        let checked = |archive: &Archive| {
            Vec::from_iter(archive.contents().map(|(path, kind, it)| (path.to_owned(), kind, check(kind, it))))
        };
        let (entries, new) = (checked(archives.old), checked(archives.new));
        let in_new =
            |path: &PathBuf| new.binary_search_by(|it| it.0.cmp(path)).ok().map(|index| (new[index].1, new[index].2));
        Listing { new_state: state(entries.iter().map(|entry| in_new(&entry.0))), entries }
    }

    /// A path is its depth and its last name, since the folders that lead to it are listed before it.
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let mut out = self.new_state.to_le_bytes().to_vec();
        write_number(&mut out, self.entries.len());
        for (path, kind, _) in &self.entries {
            write_number(&mut out, path.iter().count() - 1);
            out.extend(KINDS.iter().filter(|it| it.0 == *kind).map(|it| it.1));
            out.extend([path.file_name().unwrap_or_default().as_encoded_bytes(), b"\0"].concat());
        }
        out.extend(self.entries.iter().filter(|entry| entry.1 != Kind::Folder).flat_map(|entry| entry.2.to_le_bytes()));
        out
    }

    /// `None` if it is damaged, or has a path that could leave the directory.
    pub(crate) fn parse(bytes: &[u8]) -> Option<Listing> {
        const LONGEST_PATH: usize = 1 << 15;
        let (mut reader, mut entries, mut folders) = (Reader(bytes), Vec::<Listed>::new(), vec![PathBuf::new()]);
        let new_state = u64::from_le_bytes(reader.take(8).ok()?.try_into().ok()?);
        for _ in 0..reader.number().ok()? {
            let (depth, letter) = (reader.number().ok()?, reader.byte().ok()?);
            let name = inner_path(reader.take(memchr::memchr(0, reader.0)? + 1).ok()?.split_last()?.1)?;
            let (path, kind) = (folders.get(depth)?.join(&name), KINDS.iter().find(|kind| kind.1 == letter)?.0);
            if name.iter().count() > 1
                || path.as_os_str().len() > LONGEST_PATH
                || entries.last().is_some_and(|last| last.0 >= path)
            {
                return None;
            }
            folders.truncate(depth + 1);
            folders.extend((kind == Kind::Folder).then(|| path.clone()));
            entries.push((path, kind, 0));
        }
        for entry in entries.iter_mut().filter(|entry| entry.1 != Kind::Folder) {
            entry.2 = reader.little_endian(2).ok()? as u16;
        }
        Some(Listing { entries, new_state })
    }

    /// Those of the entries that a directory has, of whatever kind. No link is followed.
    pub(crate) fn find_in(&self, root: &Path) -> Tree {
        let tree = Tree { root: root.into(), entries: Vec::new(), skipped: Vec::new() };
        let mut names = ExactNames::below(root);
        let present = self.entries.iter().filter(|entry| names.has(&entry.0));
        Tree { entries: present.filter_map(|entry| tree.find(&entry.0)).collect(), ..tree }
    }

    /// `archive` is of what `find_in` gave.
    pub(crate) fn check(&self, root: &Path, archive: &Archive) -> Result<(), Misfits> {
        let mut present = archive.contents().peekable();
        let found = Vec::from_iter(self.entries.iter().map(|(path, ..)| {
            present.next_if(|it| it.0 == path).map(|(_, kind, content)| (kind, check(kind, content)))
        }));
        let mut names = ExactNames::below(root);
        let misfit = |((path, kind, check), found): (&Listed, &Option<(Kind, u16)>)| {
            let cause = match *found {
                // The folder that is missing is named instead.
                _ if *found == Some((*kind, *check)) || !is_reachable(root, path) => return None,
                None if !names.has(path) => "it is missing",
                Some((found, _)) if found == *kind => "it has been changed",
                _ => ["it should be a file", "it should be a directory", "it should be a link"][*kind as usize],
            };
            Some(UserError::at(&root.join(path), cause))
        };
        // A directory that has none of the files could be any other.
        let has_any = found.iter().flatten().any(|found| found.0 != Kind::Folder);
        match Vec::from_iter(self.entries.iter().zip(&found).filter_map(misfit)) {
            misfits if misfits.is_empty() => Ok(()),
            _ if has_any && state(found.into_iter()) == self.new_state => Err(Misfits::AlreadyPatched),
            misfits => Err(Misfits::Entries(misfits)),
        }
    }
}
