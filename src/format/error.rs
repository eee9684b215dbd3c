//! Why a patch could not be made or applied.

use crate::trace::Stopped;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum PatchError {
    #[error("not a patch in a known format (vcdiff, unified)")]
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
    #[error("cancelled")]
    Stopped,
}

impl PatchError {
    pub(super) fn damaged(cause: impl Into<String>) -> PatchError {
        PatchError::Damaged(cause.into())
    }
}

impl From<Stopped> for PatchError {
    fn from(_: Stopped) -> Self {
        PatchError::Stopped
    }
}
