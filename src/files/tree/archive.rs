//! A directory as one run of bytes, which is what a native patch of directories is between. Matches
//! therefore reach across files, and a rename costs only its name.
//!
//! The old side leaves its modes out, so that a tree unpacked under another umask still takes the patch.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::scan::{Entry, Kind, Tree};
use super::update::{Body, Change, Node, Plan};
use crate::files::attributes::PERMISSION_BITS;
use crate::files::paths::inner_path;
use crate::files::{ModeChange, UserError};
use crate::text::glyph::with_slashes;

const END: u8 = b'.';
pub(super) const KINDS: [(Kind, u8); 3] = [(Kind::File, b'f'), (Kind::Folder, b'd'), (Kind::Link, b'l')];
const BATCH: usize = 256;

/// Bits of a mode that earlier readers ignore. On the first entry: the other two are in use.
const TELLS_CHANGES: u32 = 1 << 15;
const MODE_CHANGED: u32 = 1 << 14;
const ONLY_EXECUTE_CHANGED: u32 = 1 << 13;

/// An entry in an archive.
#[derive(Clone)]
pub(crate) struct Placed {
    pub path: PathBuf,
    kind: Kind,
    /// With its name. They end with its content.
    pub bytes: Range<usize>,
    pub content_len: usize,
}

pub(crate) struct Archive {
    pub bytes: Vec<u8>,
    pub members: Vec<Placed>,
    modes: Vec<u32>,
    /// Each names something that is left out.
    pub errors: Vec<UserError>,
}

struct Member<'a> {
    kind: Kind,
    content: &'a [u8],
    /// Its place in the archive, with its name.
    bytes: Range<usize>,
    index: usize,
}

impl Archive {
    /// As an old side.
    pub(crate) fn new(tree: &Tree) -> Archive {
        let errors = tree.skipped.iter().map(|skipped| skipped.1.clone()).collect();
        let mut archive = Archive { bytes: Vec::new(), members: Vec::new(), modes: Vec::new(), errors };
        // If there is no room for it all at once, growing will say so.
        let _ = archive.bytes.try_reserve(tree.entries.iter().map(|entry| entry.len as usize + 128).sum());
        for entries in tree.entries.chunks(BATCH) {
            let contents: Vec<_> = entries.par_iter().map(|entry| tree.read(entry)).collect();
            for (entry, content) in entries.iter().zip(contents) {
                match content {
                    Ok(content) => archive.push(entry, &content),
                    Err(error) => archive.errors.push(error),
                }
            }
        }
        archive.bytes.push(END);
        archive
    }

    /// As a new side. Without the old tree it does not tell which modes change, like those of the first release.
    pub(crate) fn with_modes(mut self, old: Option<&Tree>) -> Archive {
        let before: BTreeMap<_, _> =
            old.iter().flat_map(|old| &old.entries).map(|entry| (&entry.path, entry.mode & PERMISSION_BITS)).collect();
        for (index, (Placed { path, .. }, &mode)) in self.members.iter().zip(&self.modes).enumerate() {
            let change = match before.get(path) {
                Some(&before) if before != mode && executable_like(mode).applied_to(before) == mode => {
                    ONLY_EXECUTE_CHANGED
                }
                Some(&before) if before != mode => MODE_CHANGED,
                _ => 0,
            };
            let first = if index == 0 && old.is_some() { TELLS_CHANGES } else { 0 };
            self.bytes.extend(((mode | change | first) as u16).to_le_bytes());
        }
        self
    }

    /// Of a tree's archive as a new side.
    pub(crate) fn len_of(tree: &Tree) -> usize {
        1 + tree.entries.iter().map(|entry| entry.path.as_os_str().len() + entry.content_len() + 12).sum::<usize>()
    }

    pub(super) fn contents(&self) -> impl Iterator<Item = (&Path, Kind, &[u8])> {
        self.members
            .iter()
            .map(|it| (it.path.as_path(), it.kind, &self.bytes[it.bytes.end - it.content_len..it.bytes.end]))
    }

    pub(crate) fn members_of(bytes: &[u8]) -> Option<Vec<Placed>> {
        let (members, _) = parse(bytes)?;
        let placed =
            |(path, it): (_, Member)| Placed { path, kind: it.kind, bytes: it.bytes, content_len: it.content.len() };
        Some(members.into_iter().map(placed).collect())
    }

    /// What turns a tree into the one in `new`. Without the tree and its archive, it starts from an empty folder.
    pub(crate) fn plan<'a>(old: Option<(&Tree, &Archive)>, new: &'a [u8]) -> Option<Plan<'a>> {
        let (members, modes) = parse(new).filter(|(members, modes)| members.len() == modes.len())?;
        let (mut before, _) = old.map_or(Some(Default::default()), |(_, archive)| parse(&archive.bytes))?;
        let mut plan = Plan::new();
        for (path, Member { kind, content, index, .. }) in members {
            let stated = modes[index];
            let (mode, kept) = match old.zip(before.remove(&path).filter(|was| was.kind == kind)) {
                None => (ModeChange::Exact(stated), None),
                Some(((tree, archive), was)) => {
                    let mode = mode_change(stated, modes[0] & TELLS_CHANGES != 0, archive.modes[was.index]);
                    if was.content == content {
                        plan.extend(
                            (mode != ModeChange::Keep && kind != Kind::Link).then_some((path, Change::Mode(mode))),
                        );
                        continue;
                    }
                    (mode, Some(tree.root.join(&path)))
                }
            };
            plan.insert(path, Change::Write(Node { kind, content: Body::Bytes(content.into()), like: kept, mode }));
        }
        plan.extend(before.into_keys().map(|path| (path, Change::Remove)));
        Some(plan)
    }

    fn push(&mut self, entry: &Entry, content: &[u8]) {
        let start = self.bytes.len();
        self.bytes.extend(KINDS.iter().filter(|kind| kind.0 == entry.kind).map(|kind| kind.1));
        self.bytes.extend(with_slashes(&entry.path));
        self.bytes.push(0);
        self.bytes.extend((content.len() as u64).to_le_bytes());
        self.bytes.extend_from_slice(content);
        let (path, bytes) = (entry.path.clone(), start..self.bytes.len());
        self.members.push(Placed { path, kind: entry.kind, bytes, content_len: content.len() });
        self.modes.push(entry.mode & PERMISSION_BITS);
    }
}

fn executable_like(mode: u32) -> ModeChange {
    ModeChange::Executable(mode & 0o100 != 0)
}

/// Where the archive does not tell, it is taken to have changed the right to execute or made the entry private.
fn mode_change(stated: u32, tells_changes: bool, current: u32) -> ModeChange {
    let (is_exact, is_of_execute) = match tells_changes {
        true => (stated & MODE_CHANGED != 0, stated & ONLY_EXECUTE_CHANGED != 0),
        false => (stated & 0o077 == 0 && current & 0o077 != 0, (stated ^ current) & 0o100 != 0),
    };
    match () {
        () if is_exact => ModeChange::Exact(stated),
        () if is_of_execute => executable_like(stated),
        () => ModeChange::Keep,
    }
}

/// Also gives the modes that follow the members. Each member lies in a folder that the archive has made before it.
fn parse(archive: &[u8]) -> Option<(BTreeMap<PathBuf, Member<'_>>, Vec<u32>)> {
    let (mut members, mut rest) = (BTreeMap::<PathBuf, Member>::new(), archive);
    loop {
        let (start, letter) = (archive.len() - rest.len(), *rest.split_off_first()?);
        if letter == END {
            let (modes, odd) = rest.as_chunks::<2>();
            return odd
                .is_empty()
                .then(|| (members, modes.iter().map(|&mode| u16::from_le_bytes(mode).into()).collect()));
        }
        let path = inner_path(rest.split_off(..memchr::memchr(0, rest)? + 1)?.split_last()?.1)?;
        let len = u64::from_le_bytes(rest.split_off(..8)?.try_into().ok()?);
        let (kind, content) =
            (KINDS.iter().find(|kind| kind.1 == letter)?.0, rest.split_off(..usize::try_from(len).ok()?)?);
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let has_folder =
            folder.is_none_or(|folder| members.get(folder).is_some_and(|found| found.kind == Kind::Folder));
        let member = Member { kind, content, bytes: start..archive.len() - rest.len(), index: members.len() };
        if !has_folder || members.insert(path, member).is_some() {
            return None;
        }
    }
}
