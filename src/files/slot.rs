//! The places that a change can be copied to, and the writes that can be taken back.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::attributes::{mode_of, permissions_of};
use super::paths::{folder_of, is_there};
use super::{UserError, load, write_atomically};
use crate::base::Sides;

#[derive(Clone)]
pub(crate) struct Held {
    pub bytes: Arc<Vec<u8>>,
    pub mode: u32,
}

/// A file, or its entry in git's index. `None` means that there is none.
pub(crate) trait Slot: Send + Sync {
    fn path(&self) -> &Path;
    fn is_index(&self) -> bool;
    fn read(&self) -> Result<Option<Held>, UserError>;
    fn write(&self, content: Option<&Held>) -> Result<(), UserError>;
}

#[derive(Clone, Default)]
pub(crate) struct Slots {
    pub sides: Sides<Option<Arc<dyn Slot>>>,
    /// For staging, where the old side is a commit.
    pub index: Option<Arc<dyn Slot>>,
    /// What an editor opens.
    pub editable: Option<PathBuf>,
}

impl Slots {
    pub(crate) fn of_files(paths: Sides<Option<PathBuf>>) -> Slots {
        let editable = paths.new.clone().or(paths.old.clone());
        Slots { sides: paths.map(|path| path.clone().map(file_slot)), index: None, editable }
    }
}

struct FileSlot(PathBuf);

pub(crate) fn file_slot(path: PathBuf) -> Arc<dyn Slot> {
    Arc::new(FileSlot(path))
}

impl Slot for FileSlot {
    fn path(&self) -> &Path {
        &self.0
    }

    fn is_index(&self) -> bool {
        false
    }

    fn read(&self) -> Result<Option<Held>, UserError> {
        match self.0.metadata() {
            Ok(found) if found.is_file() => Ok(Some(Held { bytes: load(&self.0)?.bytes, mode: mode_of(&found) })),
            _ if is_there(&self.0) => Err(UserError::at(&self.0, "is not an ordinary file")),
            _ => Ok(None),
        }
    }

    fn write(&self, content: Option<&Held>) -> Result<(), UserError> {
        let failed = |error| UserError::io(&self.0, "write", &error);
        let Some(content) = content else { return std::fs::remove_file(&self.0).map_err(failed) };
        std::fs::create_dir_all(folder_of(&self.0)).map_err(failed)?;
        write_atomically(&self.0, &content.bytes, permissions_of(content.mode).as_ref())
    }
}

struct Write {
    slot: Arc<dyn Slot>,
    before: Option<Held>,
    after: Arc<Vec<u8>>,
}

#[derive(Default)]
pub(crate) struct Writes(Vec<Write>);

/// What the slot holds, if its bytes are still the expected ones. Nothing is as good as no bytes.
fn unchanged(slot: &dyn Slot, expected: &[u8]) -> Result<Option<Held>, UserError> {
    let found = slot.read()?;
    if found.as_ref().map_or(&[][..], |held| &held.bytes) == expected {
        return Ok(found);
    }
    let place = if slot.is_index() { "it changed in the index" } else { "it changed" };
    Err(UserError::at(slot.path(), format_args!("{place} meanwhile, so nothing was written")))
}

impl Writes {
    /// `make` gets what the slot holds.
    pub(crate) fn write(
        &mut self,
        slot: &Arc<dyn Slot>,
        expected: &[u8],
        make: impl FnOnce(Option<&Held>) -> Option<Held>,
    ) -> Result<(), UserError> {
        let before = unchanged(&**slot, expected)?;
        let content = make(before.as_ref());
        slot.write(content.as_ref())?;
        // git's filters may store something else than they were given.
        let after = if slot.is_index() { slot.read()? } else { content };
        self.0.push(Write { slot: slot.clone(), before, after: after.map(|held| held.bytes).unwrap_or_default() });
        Ok(())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Returns what it restored. A write that cannot be taken back is forgotten, so that those before it still can.
    pub(crate) fn undo(&mut self) -> Result<Option<Arc<dyn Slot>>, UserError> {
        let Some(Write { slot, before, after }) = self.0.pop() else { return Ok(None) };
        unchanged(&*slot, &after)?;
        if let Err(error) = slot.write(before.as_ref()) {
            self.0.push(Write { slot, before, after });
            return Err(error);
        }
        Ok(Some(slot))
    }
}
