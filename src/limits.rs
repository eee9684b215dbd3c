//! What an input may declare. Past a limit it is refused before any memory is taken for it.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::text::quantity::{grouped, size};

/// The command line sets these once, before any work.
pub(crate) static SIZE: Limit = Limit::new(16_000_000_000, "--max-size", size);
pub(crate) static NESTING: Limit = Limit::new(3, "--max-nesting", grouped);
pub(crate) static OPERATIONS: Limit = Limit::new(10_000_000, "--max-operations", grouped);

pub(crate) struct Limit {
    usual: usize,
    most: AtomicUsize,
    flag: &'static str,
    show: fn(usize) -> String,
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{what} is {found}, over the limit of {most}; {flag} raises it")]
pub(crate) struct Exceeded {
    what: &'static str,
    found: String,
    most: String,
    flag: &'static str,
}

impl Limit {
    const fn new(usual: usize, flag: &'static str, show: fn(usize) -> String) -> Limit {
        Limit { usual, most: AtomicUsize::new(usual), flag, show }
    }

    /// `None` is the usual limit.
    pub(crate) fn set(&self, most: Option<usize>) {
        self.most.store(most.unwrap_or(self.usual), Relaxed);
    }

    pub(crate) fn most(&self) -> usize {
        self.most.load(Relaxed)
    }

    /// The arguments that give another deltaview the same limit.
    pub(crate) fn arguments(&self) -> Vec<String> {
        if self.most() == self.usual { Vec::new() } else { vec![self.flag.into(), self.most().to_string()] }
    }

    #[inline]
    pub(crate) fn check(&self, what: &'static str, found: usize) -> Result<usize, Exceeded> {
        if found <= self.most() {
            return Ok(found);
        }
        Err(Exceeded { what, found: (self.show)(found), most: (self.show)(self.most()), flag: self.flag })
    }
}
