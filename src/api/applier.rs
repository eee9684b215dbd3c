//! Applying native patches at the receiving end.

use std::fmt;
use std::io::{Read, Write};
use std::path::Path;

use super::error::{Error, public, variant};
use crate::base::{Limits, Progress, Sides};
use crate::files::applying::{Failure, patch_folder, writing_parts, wrong_kind};
use crate::files::tree::{Destination, Prepared};
use crate::files::{Content, Replacement, Stamps, UserError, load};
use crate::format::{PatchError, native};

/// Follows and cancels an [`Applier`]'s work from another thread. Its clones all stand for the same work.
#[derive(Clone, Default)]
pub struct Monitor(Progress);

impl Monitor {
    /// The work ends soon with [`Error::Cancelled`], unless it is already putting its result in place. So does any later work.
    pub fn cancel(&self) {
        self.0.cancel();
    }

    /// What is being done, in words for people.
    pub fn stage(&self) -> &'static str {
        self.0.stage()
    }

    /// How far that stage has come.
    pub fn percent(&self) -> u8 {
        self.0.percent() as u8
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0.describe())
    }
}

/// Applies native patches of files and directories. Start from the default and set fields, since more may be added.
///
/// ```
/// let (applier, mut new) = (deltaview::Applier::default(), Vec::new());
/// let patch = deltaview::patch(b"tea", b"coffee", &Default::default())?;
/// applier.apply_readers(&b"tea"[..], &patch[..], &mut new)?;
/// assert_eq!(new, b"coffee");
///
/// applier.monitor.cancel();
/// assert_eq!(applier.apply_readers(&b"tea"[..], &patch[..], &mut new), Err(deltaview::Error::Cancelled));
/// # Ok::<(), deltaview::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Applier {
    /// What a patch may declare.
    pub limits: Limits,
    /// Give a clone to another thread before you start.
    pub monitor: Monitor,
}

impl Applier {
    /// Writes `new` whole or not at all. It may be `old` itself, and of a directory only what changes is then touched.
    pub fn apply(&self, old: &Path, patch: &Path, new: &Path) -> Result<(), Error> {
        self.run(old, patch, Some(new))
    }

    /// Does all that [`apply`](Self::apply) would do to `old`, but writes nothing.
    pub fn check(&self, old: &Path, patch: &Path) -> Result<(), Error> {
        self.run(old, patch, None)
    }

    /// For a patch of one file. Both inputs are read into memory. After an error, discard whatever was written.
    pub fn apply_readers(&self, old: impl Read, patch: impl Read, mut new: impl Write) -> Result<(), Error> {
        let (old, patch) = (self.read_all(old, "the old file")?, self.read_all(patch, "the patch")?);
        if native::is_for_tree(&patch) {
            return Err(Error::BadArgument("the patch is for a directory".into()));
        }
        let unwritable = |error| UserError::io("the new file".as_ref(), "write", &error);
        let written = self.stream(&old, &patch, &mut |part| new.write_all(part).map_err(unwritable));
        match written.and_then(|()| Ok(new.flush().map_err(unwritable)?)) {
            Ok(()) => Ok(()),
            Err(Failure::Patch(error)) => Err(public(error)),
            Err(other) => Err(named(other, "the old file".as_ref(), "the patch".as_ref())),
        }
    }

    fn read_all(&self, reader: impl Read, name: &str) -> Result<Vec<u8>, Error> {
        let (mut reader, mut bytes) = (reader.take(0), Vec::new());
        self.monitor.0.begin("reading the files");
        while reader.limit() == 0 {
            self.monitor.0.check().or(Err(Error::Cancelled))?;
            reader.set_limit(1 << 20);
            reader
                .read_to_end(&mut bytes)
                .map_err(|error| Error::Io(UserError::io(name.as_ref(), "read", &error).to_string()))?;
            self.limits.check_size(name, bytes.len()).map_err(|error| public(error.into()))?;
        }
        Ok(bytes)
    }

    fn run(&self, old: &Path, patch: &Path, new: Option<&Path>) -> Result<(), Error> {
        let outcome = if old.is_dir() { self.patch_folder(old, patch, new) } else { self.patch_file(old, patch, new) };
        outcome.map_err(|failure| named(failure, old, patch))
    }

    fn patch_file(&self, old: &Path, patch: &Path, new: Option<&Path>) -> Result<(), Failure> {
        let stamps = Stamps::of([old, patch]);
        let (contents, permissions) = Content::open_both(Sides { old, new: patch })?;
        if native::is_for_tree(&contents.new) {
            return Err(wrong_kind(old, patch).into());
        }
        let mut file = new.map(|path| Replacement::new(path, permissions.as_ref()));
        self.stream(&contents.old, &contents.new, &mut |part| file.as_mut().map_or(Ok(()), |file| file.write(part)))?;
        stamps.check()?;
        // Windows cannot remove a file that is still mapped.
        drop(contents);
        Ok(file.map_or(Ok(()), Replacement::finish)?)
    }

    fn patch_folder(&self, old: &Path, patch: &Path, new: Option<&Path>) -> Result<(), Failure> {
        let (stamps, bytes) = (Stamps::of([patch]), load(patch)?.bytes);
        check_is_native(&bytes)?;
        if native::is_for_file(&bytes) {
            return Err(wrong_kind(old, patch).into());
        }
        let Prepared::Ready(destination) = Destination::prepare(new, old, &bytes)? else { return Ok(()) };
        patch_folder(old, &bytes, (destination.as_ref(), stamps), self.limits, &self.monitor.0)
    }

    fn stream(
        &self,
        old: &[u8],
        patch: &[u8],
        write: &mut dyn FnMut(&[u8]) -> Result<(), UserError>,
    ) -> Result<(), Failure> {
        check_is_native(patch)?;
        let progress = &self.monitor.0;
        progress.begin("applying the patch");
        writing_parts(write, |sink| {
            let mut unless_cancelled = |part| {
                progress.check()?;
                sink(part)
            };
            native::stream(old, patch, &mut unless_cancelled, self.limits, progress)
        })
    }
}

fn check_is_native(patch: &[u8]) -> Result<(), PatchError> {
    let foreign = PatchError::Unsupported {
        feature: "this format",
        remedy: "only native patches are, and `deltaview apply` takes the others",
    };
    if native::recognises(patch) { Ok(()) } else { Err(if patch.len() < 4 { PatchError::Truncated } else { foreign }) }
}

/// Its text names the file that is at fault.
fn named(failure: Failure, old: &Path, patch: &Path) -> Error {
    let variant = match &failure {
        Failure::Patch(error) => variant(error),
        Failure::Misfits(_) => Error::WrongOld,
        Failure::Other(_) => Error::Io,
    };
    variant(format!("{:#}", failure.explain(old, patch)))
}
