//! Writes an archive out as a directory, whole or not at all.
//!
//! Every entry is created anew, inside a folder that this run made. No path can therefore lead
//! through a link or out of the directory, whatever the archive says.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use foldhash::{HashSet, HashSetExt};
use rayon::prelude::*;

use super::archive::{END, KINDS, MODE_BITS};
use super::scan::Kind;
use crate::files::write::{folder_of, link_target};
use crate::files::{Stamps, Trouble, draft};

pub(super) struct Member<'a> {
    kind: Kind,
    pub path: PathBuf,
    /// The bytes of the archive that follow it.
    pub rest: usize,
    content: &'a [u8],
    mode: u32,
}

/// The destination may be missing, an empty directory, or the old tree itself.
pub(crate) fn check_destination(destination: &Path, old: &Path) -> Result<(), Trouble> {
    let is_old = destination.canonicalize().is_ok_and(|real| old.canonicalize().is_ok_and(|old| old == real));
    if !destination.exists() || is_old || fs::read_dir(destination).is_ok_and(|mut entries| entries.next().is_none()) {
        return Ok(());
    }
    Err(Trouble::at(destination, "exists already, and would be lost")
        .hint("name a new directory, or the old one to update it"))
}

pub(crate) fn unpack(archive: &[u8], destination: &Path, like: &Path, inputs: &Stamps) -> Result<(), Trouble> {
    let members =
        parse(archive).ok_or_else(|| Trouble::at(destination, "the patch holds an unsafe path or a damaged tree"))?;
    let target = destination.canonicalize().unwrap_or_else(|_| link_target(destination));
    let write = || -> io::Result<Result<(), Trouble>> {
        let staging = draft::builder().tempdir_in(folder_of(&target))?;
        let root = staging.path().join("new");
        fs::create_dir(&root)?;
        let (folders, others): (Vec<&Member>, Vec<&Member>) =
            members.iter().partition(|member| member.kind == Kind::Folder);
        folders.iter().try_for_each(|folder| fs::create_dir(root.join(&folder.path)))?;
        others.par_iter().try_for_each(|member| create(&root.join(&member.path), member))?;
        folders.iter().rev().try_for_each(|folder| set_mode(&root.join(&folder.path), folder.mode))?;
        flush(&root)?;
        let verdict = inputs.check();
        if verdict.is_ok() {
            replace(&root, &target, staging.path())?;
            fs::set_permissions(&target, fs::metadata(if root.exists() { &root } else { like })?.permissions())?;
        }
        unlock(staging.path());
        Ok(verdict)
    };
    write().map_err(|error| Trouble::io(destination, "write", &error))?
}

pub(super) fn parse(mut rest: &[u8]) -> Option<Vec<Member<'_>>> {
    let (mut members, mut folders) = (Vec::new(), HashSet::<PathBuf>::new());
    folders.insert(PathBuf::new());
    loop {
        let letter = *rest.split_off_first()?;
        if letter == END {
            break;
        }
        let name = rest.split_off(..memchr::memchr(0, rest)? + 1)?.split_last()?.1;
        let len = u64::from_le_bytes(rest.split_off(..8)?.try_into().ok()?);
        let (kind, path) = (KINDS.iter().find(|kind| kind.1 == letter)?.0, PathBuf::from(os_string(name)?));
        if !path.components().all(|part| matches!(part, Component::Normal(_))) || !folders.contains(path.parent()?) {
            return None;
        }
        folders.extend((kind == Kind::Folder).then(|| path.clone()));
        members.push(Member {
            kind,
            path,
            content: rest.split_off(..usize::try_from(len).ok()?)?,
            rest: rest.len(),
            mode: 0,
        });
    }
    for member in &mut members {
        member.mode = u32::from(u16::from_le_bytes(rest.split_off(..2)?.try_into().ok()?)) & MODE_BITS;
    }
    rest.is_empty().then_some(members)
}

fn create(path: &Path, member: &Member) -> io::Result<()> {
    if member.kind == Kind::Link {
        return link(os_string(member.content).ok_or(io::ErrorKind::InvalidData)?, path);
    }
    File::create_new(path)?.write_all(member.content)?;
    set_mode(path, member.mode)
}

/// Afterwards `new` holds what was at `target`, if anything was.
fn replace(new: &Path, target: &Path, staging: &Path) -> io::Result<()> {
    if !target.exists() {
        return fs::rename(new, target);
    }
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        if renameat_with(CWD, new, CWD, target, RenameFlags::EXCHANGE).is_ok() {
            return Ok(());
        }
    }
    let aside = staging.join("old");
    fs::rename(target, &aside)?;
    fs::rename(new, target).inspect_err(|_| _ = fs::rename(&aside, target))?;
    fs::rename(aside, new)
}

/// Lets the replaced tree be removed even where its folders are read-only.
fn unlock(folder: &Path) {
    let _ = set_mode(folder, 0o700);
    let children = fs::read_dir(folder).into_iter().flatten().flatten();
    children.filter(|child| child.file_type().is_ok_and(|kind| kind.is_dir())).for_each(|child| unlock(&child.path()));
}

/// One flush of the file system is far quicker than one for each file.
#[cfg(target_os = "linux")]
fn flush(root: &Path) -> io::Result<()> {
    Ok(rustix::fs::syncfs(File::open(root)?)?)
}

#[cfg(not(target_os = "linux"))]
fn flush(_: &Path) -> io::Result<()> {
    Ok(())
}

#[cfg(unix)]
fn os_string(bytes: &[u8]) -> Option<&OsStr> {
    Some(std::os::unix::ffi::OsStrExt::from_bytes(bytes))
}

#[cfg(not(unix))]
fn os_string(bytes: &[u8]) -> Option<&OsStr> {
    str::from_utf8(bytes).ok().map(OsStr::new)
}

#[cfg(unix)]
fn set_mode(path: &Path, mode: u32) -> io::Result<()> {
    fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(mode))
}

#[cfg(not(unix))]
fn set_mode(_: &Path, _: u32) -> io::Result<()> {
    Ok(())
}

#[cfg(unix)]
fn link(target: &OsStr, path: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(target, path)
}

#[cfg(not(unix))]
fn link(_: &OsStr, _: &Path) -> io::Result<()> {
    Err(io::Error::other("symbolic links are made on Unix only"))
}
