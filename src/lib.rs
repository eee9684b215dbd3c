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
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
mod git;
mod lesson;
mod limits;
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
///
/// A build script can make a patch, and hold it to a budget:
///
/// ```
/// use std::process::ExitCode;
///
/// let size = |budget| deltaview::run(["deltaview", "size", "assets/samples/old.rs", "assets/samples/new.rs", "--budget", budget]);
/// assert_eq!((size("1KB"), size("10B")), (ExitCode::SUCCESS, ExitCode::from(1)));
/// ```
///
/// It uses the process's standard streams, and the `--max-…` limits hold for the whole process until the next call.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
    cli::run(arguments.into_iter().map(Into::into).collect()).into()
}
