//! All that a file has besides its content, which an update must not change.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::Path;

/// A patch never sets the user or group of a process.
pub(super) const PERMISSION_BITS: u32 = 0o777;

/// What a patch does to the permissions of an entry.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ModeChange {
    Keep,
    /// As in git: whoever may read it may execute it, or nobody may.
    Executable(bool),
    Exact(u32),
}

impl ModeChange {
    pub(super) fn applied_to(self, mode: u32) -> u32 {
        match self {
            ModeChange::Keep => mode,
            ModeChange::Executable(true) => mode | 0o100 | (mode & 0o044) >> 2,
            ModeChange::Executable(false) => mode & !0o111,
            ModeChange::Exact(bits) => mode & !PERMISSION_BITS | bits & PERMISSION_BITS,
        }
    }

    pub(crate) fn apply(self, path: &Path) -> io::Result<()> {
        let before = mode_of(&fs::metadata(path)?);
        let after = self.applied_to(before);
        if after == before { Ok(()) } else { set_mode(path, after) }
    }
}

impl From<Option<bool>> for ModeChange {
    fn from(executable: Option<bool>) -> ModeChange {
        executable.map_or(ModeChange::Keep, ModeChange::Executable)
    }
}

/// As Unix gives it, with the file's type.
#[cfg(unix)]
pub(crate) fn mode_of(metadata: &Metadata) -> u32 {
    std::os::unix::fs::MetadataExt::mode(metadata)
}

#[cfg(not(unix))]
pub(crate) fn mode_of(metadata: &Metadata) -> u32 {
    match metadata.file_type() {
        kind if kind.is_symlink() => 0o120_777,
        kind if kind.is_dir() => 0o040_755,
        _ => 0o100_644,
    }
}

#[cfg(unix)]
pub(crate) fn permissions_of(mode: u32) -> Option<fs::Permissions> {
    Some(std::os::unix::fs::PermissionsExt::from_mode(mode & 0o777))
}

#[cfg(not(unix))]
pub(crate) fn permissions_of(_: u32) -> Option<fs::Permissions> {
    None
}

#[cfg(unix)]
pub(crate) fn permission_bits(permissions: &fs::Permissions) -> Option<u32> {
    Some(std::os::unix::fs::PermissionsExt::mode(permissions) & PERMISSION_BITS)
}

#[cfg(not(unix))]
pub(crate) fn permission_bits(_: &fs::Permissions) -> Option<u32> {
    None
}

#[cfg(unix)]
fn set_mode(path: &Path, mode: u32) -> io::Result<()> {
    fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(mode))
}

#[cfg(not(unix))]
fn set_mode(_: &Path, _: u32) -> io::Result<()> {
    Ok(())
}

/// Gives a written file the owner, extended attributes, ACL and mode of the one that it replaces, or fails.
///
/// The order matters: a change of owner clears set-id bits and capabilities.
pub(super) fn inherit(file: &File, from: &Path) -> io::Result<()> {
    let metadata = fs::metadata(from)?;
    #[cfg(unix)]
    {
        let lost = |what: &str| io::Error::other(format!("the new content could not keep the file's {what}"));
        unix::inherit_owner(file, &metadata).map_err(|_| lost("owner and group"))?;
        unix::inherit_extended(file, from).map_err(|_| lost("extended attributes"))?;
    }
    file.set_permissions(metadata.permissions())
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{MetadataExt, fchown};

    use xattr::FileExt;

    use super::*;

    /// It also sets the mode, after which the owner may no longer write the others.
    const ACL: &str = "system.posix_acl_access";
    /// The system's own records of the old content, which Linux and macOS make anew.
    const OF_CONTENT: [&str; 4] = ["security.ima", "security.evm", "com.apple.provenance", "com.apple.macl"];

    pub(super) fn inherit_owner(file: &File, from: &Metadata) -> io::Result<()> {
        let own = file.metadata()?;
        let differing = |own: u32, wanted: u32| (own != wanted).then_some(wanted);
        match (differing(own.uid(), from.uid()), differing(own.gid(), from.gid())) {
            (None, None) => Ok(()),
            (user, group) => fchown(file, user, group),
        }
    }

    pub(super) fn inherit_extended(file: &File, from: &Path) -> io::Result<()> {
        // The file system may have none.
        let Ok(names) = xattr::list_deref(from) else { return Ok(()) };
        let mut names: Vec<_> = names.filter(|name| !OF_CONTENT.iter().any(|skipped| name == skipped)).collect();
        names.sort_by_key(|name| name == ACL);
        // A new file gets the default ACL of its folder.
        if !names.iter().any(|name| name == ACL) && file.get_xattr(ACL).is_ok_and(|acl| acl.is_some()) {
            file.remove_xattr(ACL)?;
        }
        for name in names {
            if let Some(value) = xattr::get_deref(from, &name)?
                .filter(|value| file.get_xattr(&name).ok().flatten().as_ref() != Some(value))
            {
                file.set_xattr(&name, &value)?;
            }
        }
        Ok(())
    }
}
