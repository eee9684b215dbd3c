//! Runs the built binary as people and scripts do.

mod commands;
mod directories;
mod fixtures;
mod merging;
mod peers;
mod sandbox;
#[cfg(unix)]
mod session;
mod sizes;
#[cfg(unix)]
mod sync;
#[cfg(unix)]
mod terminal;
