//! Why a patch could not be made or applied.

use crate::delta::Halt;
use crate::trace::Stopped;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum PatchError {
    #[error("not a patch in a known format (vcdiff, unified, ajtai), or one that is cut short")]
    UnknownFormat,
    #[error("the patch is cut short")]
    Truncated,
    #[error("the patch is damaged: {0}")]
    Damaged(String),
    #[error("{feature} is not supported; {remedy}")]
    Unsupported { feature: &'static str, remedy: &'static str },
    #[error("{0}")]
    WrongOld(String),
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

    pub(super) fn reads_past(end: u64, old_len: usize) -> PatchError {
        PatchError::WrongOld(format!("it reads up to byte {end}, but there are only {old_len}"))
    }
}

impl From<Stopped> for PatchError {
    fn from(_: Stopped) -> Self {
        PatchError::Halted(Halt::Stopped)
    }
}
