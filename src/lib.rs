//! deltaview explores what changed between versions of a file, and what that change costs to ship.
//!
//! The library's only public item is [`run`], the whole command line as a function.

mod catalog;
mod chunk;
mod cli;
mod delta;
mod edit_log;
mod files;
mod format;
mod lesson;
mod memory;
mod merge;
mod remote;
mod size;
mod steps;
mod sync;
#[cfg(test)]
mod testing;
mod text;
mod trace;
mod tui;

use std::ffi::OsString;
use std::process::ExitCode;

/// Runs deltaview as the binary does. The first argument is the program's name.
///
/// ```
/// let status = deltaview::run(["deltaview", "--version"]);
/// assert_eq!(status, std::process::ExitCode::SUCCESS);
/// ```
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
    cli::run(arguments.into_iter().map(Into::into).collect()).into()
}
