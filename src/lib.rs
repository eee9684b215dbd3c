//! deltaview explores what changed between versions of a file, and what that change costs to ship.
//!
//! The library makes a [`patch`], can [`apply`] it, can [`merge`] texts, and can [`trace`] the steps of an algorithm.
//! An [`Applier`] updates files and directories on disk.
//! The default feature, `app`, adds the terminal program as `run`. Without it nothing of a terminal is built.

// Much of the engine is there for the program, and is checked for dead code together with it.
#![cfg_attr(not(feature = "app"), allow(dead_code, unused_imports))]

mod api;
mod base;
mod catalog;
mod chunk;
mod compare;
#[cfg(feature = "app")]
mod conflicts;
mod container;
mod delta;
mod edit_log;
mod files;
mod format;
mod merge;
mod size;
mod steps;
mod sync;
mod text;

#[cfg(feature = "app")]
mod cli;
#[cfg(feature = "app")]
mod command_line;
#[cfg(feature = "app")]
mod git;
#[cfg(feature = "app")]
mod lesson;
#[cfg(feature = "app")]
mod print;
#[cfg(feature = "app")]
mod remote;
#[cfg(feature = "app")]
mod syntax;
#[cfg(feature = "app")]
mod tui;
#[cfg(feature = "app")]
mod watch;

#[cfg(all(feature = "app", any(test, fuzzing)))]
#[doc(hidden)]
pub mod fuzzing;
#[cfg(test)]
mod testing;

pub use api::{Applier, Error, MergeOptions, Merged, Monitor, PatchOptions, apply, apply_within, merge, patch, trace};
pub use base::Limits;
pub use compare::Grain as Granularity;
pub use delta::Effort;
pub use format::Format;
pub use steps::TracedStep;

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
/// It uses the process's standard streams.
#[cfg(feature = "app")]
pub fn run(arguments: impl IntoIterator<Item = impl Into<std::ffi::OsString>>) -> std::process::ExitCode {
    cli::run(arguments.into_iter().map(Into::into).collect()).into()
}
