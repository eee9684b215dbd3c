//! Runs a sync between two processes: `client` starts the other one through a remote shell, and `server` is that one.

mod address;
mod client;
mod connection;
mod local_file;
mod notice;
mod pipe;
mod server;

pub(crate) use address::Address;
pub(crate) use client::{Summary, Transport, synchronize};
pub(crate) use server::serve;

#[cfg(any(test, fuzzing))]
pub(crate) fn read_notice(bytes: &[u8]) {
    notice::Notice::decode(bytes);
}
