//! The decisions that a differencing algorithm reports to its observer.

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Event {
    /// The table offered an offset whose seed is different.
    FalseFootprint,
    /// A match in the unencoded part of the new file became a copy.
    Encoded,
    /// A match reached back over earlier commands and took their place.
    TailCorrection,
}
