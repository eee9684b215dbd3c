//! Editing the result in the user's editor.

use std::io::Write;
use std::path::Path;
use std::process::Command;

use crate::files::UserError;
use crate::text::Codec;

/// They take `+N` for the line to start at.
const KNOWN_EDITORS: [&str; 8] = ["vi", "vim", "nvim", "nano", "emacs", "emacsclient", "micro", "kak"];

/// The editor gets a copy under the file's own name, so that it picks the right syntax.
///
/// Also returns whether it failed after saving, as it does when the terminal closes.
pub(super) fn edit(text: &str, codec: Codec, real_path: &Path, line: usize) -> Result<(String, bool), UserError> {
    let named = ["VISUAL", "EDITOR"]
        .into_iter()
        .find_map(|name| std::env::var(name).ok().filter(|value| !value.trim().is_empty()));
    let editor = named.unwrap_or_else(|| "vi".into());
    let words = shlex::split(&editor)
        .filter(|words| !words.is_empty())
        .ok_or_else(|| UserError::new(&editor, "its quotes are not closed"))?;
    let bytes = codec.encode(text).map_err(|cause| UserError::at(real_path, cause))?;
    let folder = tempfile::tempdir().map_err(|error| UserError::io(&std::env::temp_dir(), "write", &error))?;
    let copy = folder.path().join(real_path.file_name().unwrap_or("result".as_ref()));
    std::fs::File::create(&copy)
        .and_then(|mut file| file.write_all(&bytes))
        .map_err(|error| UserError::io(&copy, "write", &error))?;

    let mut command = Command::new(&words[0]);
    let is_known = KNOWN_EDITORS.iter().any(|known| Path::new(&words[0]).file_name() == Some(known.as_ref()));
    command.args(&words[1..]).args(is_known.then(|| format!("+{line}"))).arg(&copy);
    // Standard input may have been one of the files.
    if let Ok(terminal) = std::fs::File::open("/dev/tty") {
        command.stdin(terminal);
    }
    let status = command.status().map_err(|error| UserError::io(words[0].as_ref(), "run it", &error))?;
    let edited = std::fs::read(&copy).map_err(|error| UserError::io(&copy, "read", &error))?;
    if edited == bytes && !status.success() {
        return Err(UserError::new(&words[0], "the editor failed"));
    }
    if let Some(text) = codec.decode(&edited) {
        return Ok((text, !status.success()));
    }
    _ = folder.keep();
    Err(UserError::at(&copy, "it was saved in another encoding, so your edit is kept there instead"))
}
