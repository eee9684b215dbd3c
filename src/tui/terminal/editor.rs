//! Runs the user's editor.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::path::Path;

use crate::command_line::CommandLine;
use crate::files::UserError;

/// They take `+N` for the line to start at.
const TAKE_PLUS: [&str; 12] =
    ["vi", "vim", "nvim", "gvim", "nano", "emacs", "emacsclient", "micro", "kak", "hx", "joe", "gedit"];
/// They take `--goto FILE:N`.
const TAKE_GOTO: [&str; 2] = ["code", "codium"];
/// They take `FILE:N`.
const TAKE_COLON: [&str; 2] = ["subl", "zed"];

/// The terminal must have been lent. The inner error is for an editor that ran, and failed.
pub(crate) fn run_editor(path: &Path, line: usize) -> Result<Result<(), UserError>, UserError> {
    let named = ["VISUAL", "EDITOR"]
        .into_iter()
        .find_map(|name| std::env::var(name).ok().filter(|value| !value.trim().is_empty()));
    let text = named.unwrap_or_else(|| if cfg!(windows) { "notepad" } else { "vi" }.into());
    let editor = CommandLine::parse(&text).ok_or_else(|| UserError::new(&text, "its quotes are not closed"))?;
    let is_among = |known: &[&str]| known.contains(&&*editor.name());
    // A name that starts with `+` or `-` would be taken for a command.
    let mut file = std::path::absolute(path).map_err(|error| UserError::io(path, "find", &error))?.into_os_string();
    let mut command = editor.command();
    command.args(is_among(&TAKE_PLUS).then(|| format!("+{line}"))).args(is_among(&TAKE_GOTO).then_some("--goto"));
    if is_among(&TAKE_GOTO) || is_among(&TAKE_COLON) {
        file.push(format!(":{line}"));
    }
    // Standard input may have been one of the files.
    if !io::stdin().is_terminal()
        && let Ok(keyboard) = keyboard()
    {
        command.stdin(keyboard);
    }
    let status =
        command.arg(file).status().map_err(|error| UserError::io(editor.program.as_ref(), "run it", &error))?;
    Ok(if status.success() { Ok(()) } else { Err(UserError::new(&editor.program, "the editor failed")) })
}

/// By its own name where it can be, since an editor on macOS cannot wait for keys from `/dev/tty` with kqueue or poll.
#[cfg(unix)]
fn keyboard() -> io::Result<File> {
    let open = |path: &Path| File::options().read(true).write(true).open(path);
    let own = rustix::termios::ttyname(io::stdout(), Vec::new()).map_err(io::Error::from);
    own.and_then(|name| open(&crate::files::paths::path_of(name.as_bytes()))).or_else(|_| open("/dev/tty".as_ref()))
}

#[cfg(not(unix))]
fn keyboard() -> io::Result<File> {
    File::options().read(true).write(true).open("CONIN$")
}
