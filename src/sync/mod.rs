//! Remote synchronization. A sender holds the new file, a receiver the old one, and they share only messages.
//!
//! Each protocol is a `send` and a `receive` function. They are `async` only so that the compiler makes
//! state machines of them: an [`Endpoint`] takes one message and gives the next, and does no I/O.

mod assembly;
pub(crate) mod auto;
mod bits;
mod endpoint;
mod event;
mod fault;
mod fingerprint;
pub(crate) mod frame;
mod link;
mod local;
mod message;
pub(crate) mod rcds;
pub(crate) mod recursive;
pub(crate) mod rsync;
mod session;
#[cfg(test)]
mod tests;
pub(crate) mod vt;

pub(crate) use bits::Field;
pub(crate) use endpoint::Endpoint;
pub(crate) use event::{Clue, Decoding, Event, Kind, Located, Order, Walk, WholeReason, Working};
pub(crate) use fault::Fault;
pub(crate) use fingerprint::Chunking;
pub(crate) use local::run_locally;
pub(crate) use message::{Cost, Message};

/// A protocol with the values of its parameters.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Protocol {
    Vt(vt::Settings),
    VtOneRound(vt::Settings),
    Rcds(rcds::Settings),
    Rsync(rsync::Settings),
    Recursive(recursive::Settings),
    Auto(auto::Settings),
}
