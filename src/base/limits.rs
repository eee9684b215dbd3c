//! What an input may declare. Past a limit it is refused before any memory is taken for it.

use super::quantity::{grouped, size};

/// Bounds on what a patch, a sync peer or an edit log may declare.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The bytes of a file, and of each unpacked stream in it. The default is 16 GB.
    pub max_size: usize,
    /// Containers within each other. The default is 3.
    pub max_nesting: usize,
    /// The operations of an edit log. The default is 10 million.
    pub max_operations: usize,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { max_size: 16_000_000_000, max_nesting: 3, max_operations: 10_000_000 }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Exceeded(String);

#[inline]
fn check(what: &str, found: usize, most: usize, flag: &str, show: fn(usize) -> String) -> Result<usize, Exceeded> {
    let exceeded =
        || Exceeded(format!("{what} is {}, over the limit of {}; {flag} raises it", show(found), show(most)));
    if found <= most { Ok(found) } else { Err(exceeded()) }
}

impl Limits {
    /// For lengths that are known to be real, or were checked already.
    pub(crate) const NONE: Limits =
        Limits { max_size: usize::MAX, max_nesting: usize::MAX, max_operations: usize::MAX };

    #[inline]
    pub(crate) fn check_size(&self, what: &str, found: usize) -> Result<usize, Exceeded> {
        check(what, found, self.max_size, "--max-size", size)
    }

    /// Passes a length that a patch states.
    #[inline]
    pub(crate) fn declared(&self, len: usize) -> Result<usize, Exceeded> {
        self.check_size("a size in the patch", len)
    }

    pub(crate) fn check_nesting(&self, depth: usize) -> Result<usize, Exceeded> {
        check("the depth of its containers", depth, self.max_nesting, "--max-nesting", grouped)
    }

    pub(crate) fn check_operations(&self, count: usize) -> Result<usize, Exceeded> {
        check("the count of operations so far", count, self.max_operations, "--max-operations", grouped)
    }
}
