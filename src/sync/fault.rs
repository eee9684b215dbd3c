//! Why an endpoint cannot go on.

use crate::trace::Stopped;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Fault {
    #[error("cancelled")]
    Stopped,
    #[error("a message was garbled: {0}")]
    Garbled(&'static str),
    #[error("there is not enough memory for a file of this size")]
    OutOfMemory,
}

impl From<Stopped> for Fault {
    fn from(_: Stopped) -> Fault {
        Fault::Stopped
    }
}
