//! Reads inputs whole. They are not mapped, because a mapped file that is truncated kills the process.

use std::fs::{File, Permissions};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::UserError;
use crate::base::memory::with_huge_pages;

#[derive(Clone)]
pub(crate) struct Input {
    pub path: PathBuf,
    pub bytes: Arc<Vec<u8>>,
    /// Present for an ordinary file, which can also be watched; absent for a pipe or device.
    pub permissions: Option<Permissions>,
}

impl Input {
    /// Content that is in no file.
    pub(crate) fn unsaved(name: impl Into<PathBuf>, bytes: impl Into<Arc<Vec<u8>>>) -> Input {
        Input { path: name.into(), bytes: bytes.into(), permissions: None }
    }
}

pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// Whether standard input is a pipe or a file, and not a terminal or `/dev/null`.
#[cfg(unix)]
pub(crate) fn is_standard_input_fed() -> bool {
    use rustix::fs::FileType;
    rustix::fs::fstat(io::stdin())
        .is_ok_and(|found| FileType::from_raw_mode(found.st_mode) != FileType::CharacterDevice)
}

#[cfg(not(unix))]
pub(crate) fn is_standard_input_fed() -> bool {
    !io::IsTerminal::is_terminal(&io::stdin())
}

/// A path that was typed on a screen, where no shell expands `~/`.
pub(crate) fn typed_path(text: &str) -> PathBuf {
    text.strip_prefix("~/").zip(std::env::home_dir()).map_or_else(|| text.into(), |(rest, home)| home.join(rest))
}

/// Paths that stand for a descriptor of this process, whatever it is connected to, or for Windows's null device.
pub(super) fn is_descriptor(path: &Path) -> bool {
    ["/dev/fd", "/proc/self/fd", "/dev/stdin", "/dev/stdout", "/dev/stderr"].iter().any(|name| path.starts_with(name))
        || cfg!(windows) && path.as_os_str().eq_ignore_ascii_case("NUL")
}

pub(crate) fn load(path: &Path) -> Result<Input, UserError> {
    let (bytes, permissions) = read(path).map_err(|error| UserError::io(path, "read", &error))?;
    Ok(Input { path: path.to_owned(), bytes: Arc::new(bytes), permissions })
}

pub(super) fn check_one_stream<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Result<(), UserError> {
    let count = paths.into_iter().filter(|path| is_standard_stream(path)).count();
    if count > 1 { Err(UserError::new("-", "standard input can be only one of the files")) } else { Ok(()) }
}

pub(crate) fn load_all(paths: &[PathBuf]) -> Result<Vec<Input>, UserError> {
    check_one_stream(paths.iter().map(PathBuf::as_path))?;
    paths.iter().map(|path| load(path)).collect()
}

fn read(path: &Path) -> io::Result<(Vec<u8>, Option<Permissions>)> {
    let mut bytes = Vec::new();
    if is_standard_stream(path) {
        io::stdin().lock().read_to_end(&mut bytes)?;
        return Ok((bytes, None));
    }
    // git and `-N` name it so on Windows too.
    if path == Path::new("/dev/null") {
        return Ok((bytes, None));
    }
    let mut file = File::open(path)?;
    let metadata = file.metadata()?;
    bytes.try_reserve_exact(metadata.len() as usize)?;
    let mut bytes = with_huge_pages(bytes);
    file.read_to_end(&mut bytes)?;
    Ok((bytes, (metadata.is_file() && !is_descriptor(path)).then(|| metadata.permissions())))
}
