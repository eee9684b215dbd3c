//! Writes a file so that it holds either its old content or all of the new.

use std::fs::{self, File, OpenOptions, Permissions};
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use super::UserError;
use super::attributes::{inherit, permission_bits, permissions_of};
use super::draft::Draft;
use super::load::is_descriptor;
use super::paths::link_target;

/// See `Replacement`.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8], new_mode: Option<&Permissions>) -> Result<(), UserError> {
    let mut replacement = Replacement::new(path, new_mode);
    replacement.write(bytes)?;
    replacement.finish()
}

/// New content for a file, which takes its place only at `finish`.
///
/// An existing file keeps its attributes, and a symlink keeps pointing at it. A new file gets
/// `new_mode`, or the usual mode; the umask applies to both.
pub(crate) struct Replacement<'a> {
    path: &'a Path,
    new_mode: Option<&'a Permissions>,
    outlet: Option<Outlet>,
}

enum Outlet {
    /// A pipe or device, which renaming would replace.
    Direct(File),
    Temporary(Draft),
}

impl<'a> Replacement<'a> {
    pub(crate) fn new(path: &'a Path, new_mode: Option<&'a Permissions>) -> Self {
        Replacement { path, new_mode, outlet: None }
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<(), UserError> {
        let written = self.open().and_then(|outlet| match self.outlet.insert(outlet) {
            Outlet::Direct(file) => file.write_all(bytes),
            Outlet::Temporary(draft) => write_and_verify(draft.file(), bytes),
        });
        written.map_err(|error| UserError::io(self.path, "write", &error))
    }

    pub(crate) fn finish(mut self) -> Result<(), UserError> {
        let finished = self.open().and_then(|outlet| {
            let Outlet::Temporary(draft) = outlet else { return Ok(()) };
            if self.path.exists() {
                inherit(draft.file(), self.path)?;
            }
            draft.file().sync_all()?;
            draft.put_at(&link_target(self.path))
        });
        finished.map_err(|error| UserError::io(self.path, "write", &error))
    }

    fn open(&mut self) -> io::Result<Outlet> {
        if let Some(outlet) = self.outlet.take() {
            return Ok(outlet);
        }
        let existing = match fs::metadata(self.path) {
            _ if is_descriptor(self.path) => None,
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            found => Some(found?),
        };
        if is_descriptor(self.path) || existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return OpenOptions::new().append(true).open(self.path).map(Outlet::Direct);
        }
        let bits = self.new_mode.and_then(permission_bits).map_or(0o666, |wanted| wanted | 0o600);
        let mode = permissions_of(bits).filter(|_| existing.is_none());
        Draft::beside(&link_target(self.path), mode).map(Outlet::Temporary)
    }
}

fn write_and_verify(mut file: &File, bytes: &[u8]) -> io::Result<()> {
    let mut buffer = vec![0; bytes.len().min(1 << 18)];
    for chunk in bytes.chunks(1 << 18) {
        file.write_all(chunk)?;
        file.seek_relative(-(chunk.len() as i64))?;
        file.read_exact(&mut buffer[..chunk.len()])?;
        if buffer[..chunk.len()] != *chunk {
            return Err(io::Error::other("the disk gave back other bytes than were written"));
        }
    }
    Ok(())
}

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
        let error = write_atomically(Path::new("/no/such/folder/out"), b"", None).unwrap_err();
        assert_eq!(error.to_string(), "/no/such/folder/out: cannot write: no such file or directory");
    }
}
