//! The library's error.

use crate::delta::Halt;
use crate::format::PatchError;

/// Why a function of this library failed. The text in a variant is for people, and may change.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The patch was made from another file.
    #[error("{0}")]
    WrongOld(String),
    /// The file is what the patch makes.
    #[error("already patched")]
    AlreadyPatched,
    /// The patch is damaged, cut short, or no patch at all.
    #[error("{0}")]
    BadPatch(String),
    /// The input is sound, but the format, the algorithm or the merge cannot take it.
    #[error("{0}")]
    Unsupported(String),
    /// The input is past one of the [`Limits`], or too large for the memory.
    #[error("{0}")]
    TooLarge(String),
    /// An argument names no algorithm, or is otherwise of no use.
    #[error("{0}")]
    BadArgument(String),
    /// A file or directory could not be read or written.
    #[error("{0}")]
    Io(String),
    /// A [`Monitor`](crate::Monitor) cancelled the work.
    #[error("cancelled")]
    Cancelled,
}

pub(super) fn public(error: PatchError) -> Error {
    variant(&error)(error.to_string())
}

pub(super) fn variant(error: &PatchError) -> fn(String) -> Error {
    match error {
        PatchError::WrongOld(_) | PatchError::WrongDigest => Error::WrongOld,
        PatchError::AlreadyPatched => |_| Error::AlreadyPatched,
        PatchError::UnknownFormat | PatchError::Truncated | PatchError::Damaged(_) => Error::BadPatch,
        PatchError::OverLimit(_) | PatchError::TooLarge => Error::TooLarge,
        PatchError::Halted(Halt::Stopped) => |_| Error::Cancelled,
        _ => Error::Unsupported,
    }
}
