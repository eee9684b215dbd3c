//! Small questions about paths.

use std::ffi::OsStr;
use std::fs;
use std::path::{Component, Path, PathBuf};

/// As many links as Linux follows.
pub(crate) const MOST_LINKS: usize = 40;
/// How the name of anything temporary begins.
pub(crate) const TEMPORARY_PREFIX: &str = ".deltaview-";

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Unlike `canonicalize`, this also follows a link whose target does not exist yet.
pub(crate) fn link_target(path: &Path) -> PathBuf {
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS).last().unwrap_or_default()
}

pub(crate) fn link_content(link: &Path) -> std::io::Result<Vec<u8>> {
    fs::read_link(link).map(|target| target.into_os_string().into_encoded_bytes())
}

/// In the place of any file or link that is there.
#[cfg(unix)]
pub(crate) fn make_link(content: &[u8], link: &Path) -> std::io::Result<()> {
    let target = os_string(content).ok_or(std::io::ErrorKind::InvalidFilename)?;
    let made = tempfile::Builder::new()
        .prefix(TEMPORARY_PREFIX)
        .make_in(folder_of(link), |path| std::os::unix::fs::symlink(target, path))?;
    made.persist(link).map_err(|error| error.error)
}

#[cfg(not(unix))]
pub(crate) fn make_link(_: &[u8], _: &Path) -> std::io::Result<()> {
    Err(std::io::ErrorKind::Unsupported.into())
}

/// Unlike `exists`, this counts a link that dangles.
pub(crate) fn is_there(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// A name from a patch as a path, if it stays inside the folder that it is joined to.
pub(crate) fn inner_path(name: &[u8]) -> Option<PathBuf> {
    let parts = Path::new(os_string(name)?).components().filter(|&part| part != Component::CurDir);
    let path: PathBuf =
        parts.map(|part| matches!(part, Component::Normal(_)).then_some(part)).collect::<Option<_>>()?;
    (path.file_name().is_some() && !name.contains(&0)).then_some(path)
}

/// Where the system has no such name, the bytes that are no text are replaced.
pub(crate) fn path_of(bytes: &[u8]) -> PathBuf {
    os_string(bytes).map_or_else(|| String::from_utf8_lossy(bytes).into_owned().into(), PathBuf::from)
}

/// The folders that lead to an inner path, innermost first.
pub(crate) fn folders_above(path: &Path) -> impl Iterator<Item = &Path> {
    path.ancestors().skip(1).filter(|folder| !folder.as_os_str().is_empty())
}

pub(crate) fn is_real_folder(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|found| found.is_dir())
}

/// Whether only real folders lead to it, so that no link can take it out of `root`.
pub(crate) fn is_reachable(root: &Path, path: &Path) -> bool {
    folders_above(path).all(|folder| is_real_folder(&root.join(folder)))
}

#[cfg(unix)]
pub(crate) fn is_mount_point(path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    // A bind mount may be of the same device.
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{AtFlags, CWD, StatxAttributes, StatxFlags, statx};
        let found = statx(CWD, path, AtFlags::SYMLINK_NOFOLLOW, StatxFlags::empty());
        if found.is_ok_and(|found| found.stx_attributes.contains(StatxAttributes::MOUNT_ROOT)) {
            return true;
        }
    }
    let device = |path: &Path| path.symlink_metadata().ok().filter(fs::Metadata::is_dir).map(|found| found.dev());
    device(path).zip(device(folder_of(path))).is_some_and(|(own, above)| own != above)
}

#[cfg(not(unix))]
pub(crate) fn is_mount_point(_: &Path) -> bool {
    false
}

#[cfg(unix)]
pub(crate) fn os_string(bytes: &[u8]) -> Option<&OsStr> {
    Some(std::os::unix::ffi::OsStrExt::from_bytes(bytes))
}

#[cfg(not(unix))]
pub(crate) fn os_string(bytes: &[u8]) -> Option<&OsStr> {
    str::from_utf8(bytes).ok().map(OsStr::new)
}

/// Whether it exists, and one of the others leads to it too.
pub(crate) fn is_among<'a>(path: &Path, others: impl IntoIterator<Item = &'a Path>) -> bool {
    path.canonicalize()
        .is_ok_and(|real| others.into_iter().any(|other| other.canonicalize().is_ok_and(|it| it == real)))
}
