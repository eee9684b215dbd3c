//! Runs the built binary as people and scripts do.

mod commands;
mod directories;
mod fixtures;
mod installed;
#[cfg(target_os = "linux")]
mod limits;
mod manual;
mod merging;
mod merging_many;
#[cfg(unix)]
mod nothing_lost;
mod peers;
mod platforms;
mod reading;
mod sandbox;
#[cfg(unix)]
mod session;
mod setup;
mod sizes;
#[cfg(unix)]
mod sync;
#[cfg(unix)]
mod terminal;
