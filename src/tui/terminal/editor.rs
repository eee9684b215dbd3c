//! Runs the user's editor.

use std::path::Path;
use std::process::Command;

use crate::files::UserError;

/// They take `+N` for the line to start at.
const TAKE_PLUS: [&str; 12] =
    ["vi", "vim", "nvim", "gvim", "nano", "emacs", "emacsclient", "micro", "kak", "hx", "joe", "gedit"];
/// They take `FILE:N`, and the first two need a flag before it.
const TAKE_COLON: [&str; 4] = ["code", "codium", "subl", "zed"];

/// The terminal must have been lent. The inner error is for an editor that ran, and failed.
pub(crate) fn run_editor(path: &Path, line: usize) -> Result<Result<(), UserError>, UserError> {
    let named = ["VISUAL", "EDITOR"]
        .into_iter()
        .find_map(|name| std::env::var(name).ok().filter(|value| !value.trim().is_empty()));
    let editor = named.unwrap_or_else(|| "vi".into());
    let words = shlex::split(&editor)
        .filter(|words| !words.is_empty())
        .ok_or_else(|| UserError::new(&editor, "its quotes are not closed"))?;
    let place =
        |known: &[&str]| known.iter().position(|known| Path::new(&words[0]).file_name() == Some(known.as_ref()));
    // A name that starts with `+` or `-` would be taken for a command.
    let mut file = std::path::absolute(path).map_err(|error| UserError::io(path, "find", &error))?.into_os_string();
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).args(place(&TAKE_PLUS).map(|_| format!("+{line}")));
    if let Some(index) = place(&TAKE_COLON) {
        command.args((index < 2).then_some("--goto"));
        file.push(format!(":{line}"));
    }
    // Standard input may have been one of the files.
    if let Ok(terminal) = std::fs::File::open("/dev/tty") {
        command.stdin(terminal);
    }
    let status = command.arg(file).status().map_err(|error| UserError::io(words[0].as_ref(), "run it", &error))?;
    Ok(if status.success() { Ok(()) } else { Err(UserError::new(&words[0], "the editor failed")) })
}
