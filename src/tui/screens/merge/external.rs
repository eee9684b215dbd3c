//! Editing the result in the user's editor.

use std::io::Write;
use std::path::Path;

use crate::files::UserError;
use crate::text::Codec;
use crate::tui::terminal::run_editor;

/// The editor gets a copy under the file's own name, so that it picks the right syntax.
///
/// Also returns whether it failed after saving, as it does when the terminal closes.
pub(super) fn edit(text: &str, codec: Codec, real_path: &Path, line: usize) -> Result<(String, bool), UserError> {
    let bytes = codec.encode(text).map_err(|cause| UserError::at(real_path, cause))?;
    let folder = tempfile::tempdir().map_err(|error| UserError::io(&std::env::temp_dir(), "write", &error))?;
    let copy = folder.path().join(real_path.file_name().unwrap_or("result".as_ref()));
    std::fs::File::create(&copy)
        .and_then(|mut file| file.write_all(&bytes))
        .map_err(|error| UserError::io(&copy, "write", &error))?;

    let outcome = run_editor(&copy, line)?;
    let edited = std::fs::read(&copy).map_err(|error| UserError::io(&copy, "read", &error))?;
    if edited == bytes {
        outcome.clone()?;
    }
    if let Some(text) = codec.decode(&edited) {
        return Ok((text, outcome.is_err()));
    }
    _ = folder.keep();
    Err(UserError::at(&copy, "it was saved in another encoding, so your edit is kept there instead"))
}
