//! Writes a file so that it holds either its old content or all of the new.

use std::fs::{self, File, OpenOptions, Permissions};
use std::io::{self, BufRead, BufReader, Seek, Write};
use std::path::{Path, PathBuf};

use super::Trouble;
use super::load::is_descriptor;

/// As many links as Linux follows.
pub(super) const MOST_LINKS: usize = 40;

/// An existing file keeps its mode, and a symlink keeps pointing at it. A new file gets
/// `new_mode`, or the usual mode; the umask applies to both.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8], new_mode: Option<&Permissions>) -> Result<(), Trouble> {
    write(path, bytes, new_mode).map_err(|error| Trouble::io(path, "write", &error))
}

fn write(path: &Path, bytes: &[u8], new_mode: Option<&Permissions>) -> io::Result<()> {
    let existing = match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        found => Some(found?),
    };
    if is_descriptor(path) || existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // Renaming would replace the pipe or device itself.
        return OpenOptions::new().append(true).open(path)?.write_all(bytes);
    }
    let target = link_target(path);
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut builder = tempfile::Builder::new();
    builder.prefix(".deltaview-");
    if existing.is_none()
        && let Some(mode) = creation_mode(new_mode)
    {
        builder.permissions(mode);
    }
    let mut temporary = builder.tempfile_in(folder)?;
    temporary.write_all(bytes)?;
    if let Some(metadata) = existing {
        keep_owner(temporary.as_file(), &metadata);
        temporary.as_file().set_permissions(metadata.permissions())?;
    }
    temporary.as_file().sync_all()?;
    verify(temporary.as_file(), bytes)?;
    temporary.persist(target)?;
    Ok(())
}

/// Unlike `canonicalize`, this also follows a link whose target does not exist yet.
fn link_target(path: &Path) -> PathBuf {
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS).last().unwrap_or_default()
}

fn verify(mut file: &File, mut expected: &[u8]) -> io::Result<()> {
    file.rewind()?;
    let mut reader = BufReader::with_capacity(1 << 18, file);
    loop {
        let read = reader.fill_buf()?;
        match expected.strip_prefix(read) {
            Some([]) if read.is_empty() => return Ok(()),
            Some(rest) if !read.is_empty() => expected = rest,
            _ => return Err(io::Error::other("the disk gave back other bytes than were written")),
        }
        let count = read.len();
        reader.consume(count);
    }
}

#[cfg(unix)]
fn creation_mode(wanted: Option<&Permissions>) -> Option<Permissions> {
    use std::os::unix::fs::PermissionsExt;
    Some(Permissions::from_mode(wanted.map_or(0o666, |wanted| wanted.mode() & 0o777 | 0o600)))
}

#[cfg(not(unix))]
fn creation_mode(_: Option<&Permissions>) -> Option<Permissions> {
    None
}

#[cfg(unix)]
fn keep_owner(file: &File, like: &fs::Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    // Only root may give a file away; everyone else keeps at most the group.
    let _ = fchown(file, Some(like.uid()), Some(like.gid())).or_else(|_| fchown(file, None, Some(like.gid())));
}

#[cfg(not(unix))]
fn keep_owner(_: &File, _: &fs::Metadata) {}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn keeps_the_link_and_the_mode_and_leaves_nothing_behind() {
        let folder = tempfile::tempdir().unwrap();
        let (real, link) = (folder.path().join("real"), folder.path().join("link"));
        fs::write(&real, "before").unwrap();
        fs::set_permissions(&real, Permissions::from_mode(0o751)).unwrap();
        symlink("real", &link).unwrap();
        write_atomically(&link, b"after", None).unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read(&real).unwrap(), b"after");
        assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o777, 0o751);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }

    #[test]
    fn a_failure_names_the_file_and_the_cause() {
        let trouble = write_atomically(Path::new("/no/such/folder/out"), b"", None).unwrap_err();
        assert_eq!(trouble.to_string(), "/no/such/folder/out: cannot write: no such file or directory");
    }
}
