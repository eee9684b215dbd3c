//! Why a patch could not be made or applied.

use crate::base::reader::ReadError;
use crate::base::{Exceeded, Stopped};
use crate::delta::Halt;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum PatchError {
    #[error("not a patch in a known format ({}), or one that is cut short", super::Format::names())]
    UnknownFormat,
    #[error("the patch is cut short")]
    Truncated,
    #[error("the patch is damaged: {0}")]
    Damaged(String),
    #[error("{feature} is not supported; {remedy}")]
    Unsupported { feature: &'static str, remedy: &'static str },
    /// The patch does not fit, though the fault may be its own.
    #[error("{0}")]
    WrongOld(String),
    #[error("wrong old file")]
    WrongDigest,
    #[error("already patched")]
    AlreadyPatched,
    #[error("{0}")]
    Refused(String),
    #[error(transparent)]
    OverLimit(#[from] Exceeded),
    #[error("the result does not fit in memory")]
    TooLarge,
    #[error("the patch did not rebuild the new file; this is a bug in deltaview")]
    FailedCheck,
    #[error(transparent)]
    Halted(#[from] Halt),
}

impl PatchError {
    pub(super) fn damaged(cause: impl Into<String>) -> PatchError {
        PatchError::Damaged(cause.into())
    }

    pub(super) fn reads_past(end: usize, old_len: usize) -> PatchError {
        PatchError::WrongOld(format!("it reads up to byte {end}, but there are only {old_len}"))
    }

    /// A compressor that writes to memory can fail in no other way.
    pub(crate) fn out_of_memory<E>(_: E) -> PatchError {
        PatchError::TooLarge
    }
}

impl From<Stopped> for PatchError {
    fn from(_: Stopped) -> Self {
        PatchError::Halted(Halt::Stopped)
    }
}

impl From<ReadError> for PatchError {
    fn from(error: ReadError) -> Self {
        if error == ReadError::Truncated { PatchError::Truncated } else { PatchError::damaged("a number is too large") }
    }
}
