//! Where results and messages go.

use std::borrow::Cow;
use std::fmt::Display;
use std::fs::{File, Permissions};
use std::io::{self, BufRead, BufReader, ErrorKind, IsTerminal, Read, Write};
use std::path::Path;

use crate::files::paths::is_among;
use crate::files::{Replacement, UserError, is_standard_stream};
use crate::text::glyph::{is_harmless, printable};

/// A message for the user. It must already be printable.
pub(crate) fn say(message: impl Display) {
    // There is nowhere left to report that stderr is closed.
    let _ = writeln!(io::stderr(), "deltaview: {message}");
}

/// Whether a terminal takes control sequences. That of an editor's shell buffer does not.
pub(crate) fn is_capable(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

pub(crate) fn has_screen() -> bool {
    is_capable(&io::stdout())
}

pub(crate) fn print(bytes: &[u8]) -> Result<(), UserError> {
    print_if_read(bytes).map(drop)
}

/// Returns whether anyone still reads the output.
pub(crate) fn print_if_read(bytes: &[u8]) -> Result<bool, UserError> {
    let mut stdout = io::stdout().lock();
    let outcome = stdout.write_all(bytes).and_then(|()| stdout.flush());
    let is_read = outcome.is_ok();
    printed(outcome).map(|()| is_read)
}

/// As `print_as_text`, for all of a stream.
pub(crate) fn pass_on(input: impl Read, name: &Path) -> Result<(), UserError> {
    let (mut input, mut lines) = (BufReader::new(input), Vec::new());
    loop {
        let length = input.read_until(b'\n', &mut lines).map_err(|error| UserError::io(name, "read", &error))?;
        let is_idle = input.buffer().is_empty() || lines.len() > 1 << 16;
        if is_idle && !print_if_read(&as_text(&std::mem::take(&mut lines)))? || length == 0 {
            return Ok(());
        }
    }
}

/// For the contents of files. A pipe gets them as they are, and a terminal gets no control codes.
pub(crate) fn print_as_text(bytes: &[u8]) -> Result<(), UserError> {
    print(&as_text(bytes))
}

fn as_text(bytes: &[u8]) -> Cow<'_, [u8]> {
    if !io::stdout().is_terminal() {
        return bytes.into();
    }
    let shown = |line: &[u8]| line.split(|&byte| byte == b'\t').map(printable).collect::<Vec<_>>().join("\t");
    bytes.split(|&byte| byte == b'\n').map(shown).collect::<Vec<_>>().join("\n").into_bytes().into()
}

/// A reader that stops early, such as `head`, is not an error.
pub(crate) fn printed(outcome: io::Result<()>) -> Result<(), UserError> {
    match outcome {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(UserError::io("standard output".as_ref(), "write", &error))
        }
        _ => Ok(()),
    }
}

/// Writes a file, or standard output for `-`.
pub(crate) fn deliver(path: &Path, bytes: &[u8], new_mode: Option<&Permissions>) -> Result<(), UserError> {
    let mut delivery = Delivery::new(path, new_mode);
    delivery.write(bytes)?;
    delivery.finish()
}

/// As `deliver`, but a slip of the arguments cannot put a page in the place of what it shows.
pub(crate) fn deliver_page(path: &Path, inputs: &[&Path], page: &[u8]) -> Result<(), UserError> {
    if is_among(path, inputs.iter().copied()) {
        return Err(UserError::at(path, "is one of the inputs").hint("give --html another name"));
    }
    deliver(path, page, None)
}

/// As `deliver`, for a result that comes in parts.
pub(crate) struct Delivery<'a> {
    path: &'a Path,
    file: Replacement<'a>,
}

impl<'a> Delivery<'a> {
    pub(crate) fn new(path: &'a Path, new_mode: Option<&'a Permissions>) -> Self {
        Delivery { path, file: Replacement::new(path, new_mode) }
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<(), UserError> {
        if is_terminal(self.path) && !is_harmless(bytes) {
            let error =
                UserError::at(self.path, "the output holds control codes or binary data, and this is a terminal");
            return Err(error.hint("name a file with -o, or redirect the output"));
        }
        if is_standard_stream(self.path) { print(bytes) } else { self.file.write(bytes) }
    }

    pub(crate) fn finish(self) -> Result<(), UserError> {
        if is_standard_stream(self.path) { Ok(()) } else { self.file.finish() }
    }
}

fn is_terminal(path: &Path) -> bool {
    if is_standard_stream(path) {
        return io::stdout().is_terminal();
    }
    is_character_device(path) && File::options().write(true).open(path).is_ok_and(|file| file.is_terminal())
}

#[cfg(unix)]
fn is_character_device(path: &Path) -> bool {
    use std::os::unix::fs::FileTypeExt;
    path.metadata().is_ok_and(|found| found.file_type().is_char_device())
}

#[cfg(not(unix))]
fn is_character_device(_: &Path) -> bool {
    false
}
