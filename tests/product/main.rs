//! Runs the built binary as people and scripts do.

mod commands;
mod merging;
mod peers;
mod sandbox;
#[cfg(unix)]
mod session;
#[cfg(unix)]
mod sync;
#[cfg(unix)]
mod terminal;
