//! A file that is being written and has no place yet.

use std::fs::{File, Permissions};
use std::io;
use std::path::Path;

use tempfile::{Builder, NamedTempFile};

use super::in_use::rename_over;
use super::paths::{TEMPORARY_PREFIX, folder_of};

pub(super) enum Draft {
    /// It has no name, so not even a kill leaves it behind.
    #[cfg(target_os = "linux")]
    Nameless(File),
    Named(NamedTempFile),
}

fn builder() -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(TEMPORARY_PREFIX);
    builder
}

impl Draft {
    /// Without a `mode`, only its owner can read it.
    pub(super) fn beside(target: &Path, mode: Option<Permissions>) -> io::Result<Draft> {
        #[cfg(target_os = "linux")]
        if let Some(file) = nameless::create(folder_of(target), mode.as_ref()) {
            return Ok(Draft::Nameless(file));
        }
        let mut builder = builder();
        mode.into_iter().for_each(|mode| _ = builder.permissions(mode));
        builder.tempfile_in(folder_of(target)).map(Draft::Named)
    }

    pub(super) fn file(&self) -> &File {
        match self {
            #[cfg(target_os = "linux")]
            Draft::Nameless(file) => file,
            Draft::Named(file) => file.as_file(),
        }
    }

    pub(super) fn put_at(self, target: &Path) -> io::Result<()> {
        let path = match self {
            #[cfg(target_os = "linux")]
            Draft::Nameless(file) => {
                builder().make_in(folder_of(target), |path| nameless::link(&file, path))?.into_temp_path()
            }
            Draft::Named(file) => file.into_temp_path(),
        };
        // This also takes Windows's mark of a temporary file off it.
        let path = path.keep()?;
        rename_over(&path, target).inspect_err(|_| _ = std::fs::remove_file(&path))
    }
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::PermissionsExt;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::*;

    /// `None` where the file system has no such files, or where they could not be named later.
    pub(super) fn create(folder: &Path, mode: Option<&Permissions>) -> Option<File> {
        let mode = Mode::from_raw_mode(mode.map_or(0o600, Permissions::mode));
        let file = File::from(rustix::fs::open(folder, OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC, mode).ok()?);
        Path::new(&handle(&file)).exists().then_some(file)
    }

    pub(super) fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, handle(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn handle(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }
}
