//! Why an endpoint cannot go on.

use crate::base::{Exceeded, Stopped};
use crate::delta::Halt;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Fault {
    #[error("cancelled")]
    Stopped,
    #[error("a message was garbled: {0}")]
    Garbled(&'static str),
    #[error("there is not enough memory for a file of this size")]
    OutOfMemory,
    #[error(transparent)]
    OverLimit(#[from] Exceeded),
}

impl Fault {
    pub(super) const CUT_SHORT: Fault = Fault::Garbled("it ends too early");
    pub(super) const OUT_OF_TURN: Fault = Fault::Garbled("a request is out of turn");
    pub(super) const ENDLESS: Fault = Fault::Garbled("its requests lead nowhere");
}

impl From<Stopped> for Fault {
    fn from(_: Stopped) -> Fault {
        Fault::Stopped
    }
}

/// Turns an allocation that would abort the process into an error.
pub(super) fn check_memory(bytes: usize) -> Result<(), Fault> {
    std::hint::black_box(Vec::<u8>::new()).try_reserve_exact(bytes).map_err(|_| Fault::OutOfMemory)
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Halt {
        if fault == Fault::Stopped { Halt::Stopped } else { Halt::Failed(format!("failed: {fault}")) }
    }
}
