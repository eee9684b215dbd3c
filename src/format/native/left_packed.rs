//! A changed stream that a patch compares as it is stored, and why.

use std::fmt;

use crate::container::{Fault, Packer};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reason {
    Unpacking(Fault),
    NotRebuilt,
    TooSlow,
    TooDeep,
    FirstVersion,
    NoGain,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct LeftPacked {
    /// The printable path of the member that holds it. It is empty for the file itself.
    pub member: String,
    pub packer: Packer,
    pub len: usize,
    pub reason: Reason,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Reason::Unpacking(Fault::Damaged) => "it is damaged or cut short",
            Reason::Unpacking(Fault::TooLarge) => "its content is more than --memory and --max-size allow",
            Reason::NotRebuilt => "deltaview cannot pack it again bit for bit at a fair cost",
            Reason::TooSlow => "packing it again is too slow for --effort fast",
            Reason::TooDeep => "it lies deeper than --max-nesting allows",
            Reason::FirstVersion => "version 1 of the format cannot rebuild it",
            Reason::NoGain => "the patch is smaller that way",
        })
    }
}

impl fmt::Display for LeftPacked {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let place = if self.member.is_empty() { String::new() } else { format!(" in {}", self.member) };
        write!(f, "the {} stream{place} is compared packed, because {}", self.packer.name(), self.reason)
    }
}
