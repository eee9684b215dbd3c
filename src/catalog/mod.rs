//! The one list of algorithms and their parameters.

mod choice;
mod parameter;

pub(crate) use choice::Choice;
pub(crate) use parameter::Parameter;

use crate::delta::ajtai::{self, correcting_one_and_a_half_pass};
use crate::delta::{Delta, Event};
use crate::trace::{Observer, Stopped};

#[derive(Debug, PartialEq)]
pub(crate) struct Algorithm {
    pub name: &'static str,
    pub summary: &'static str,
    pub parameters: &'static [Parameter],
}

const SEED: Parameter = Parameter { name: "seed", default: 16, range: 1..=4096 };
const TABLE: Parameter = Parameter { name: "table", default: 1 << 22, range: 1..=1 << 28 };
const BUFFER: Parameter = Parameter { name: "buffer", default: 256, range: 0..=1 << 20 };

pub(crate) const DEFAULT: &str = "correcting-1.5-pass";

pub(crate) static ALGORITHMS: &[Algorithm] = &[Algorithm {
    name: DEFAULT,
    summary: "Indexes the old file, takes the first match and repairs it later",
    parameters: &[SEED, TABLE, BUFFER],
}];

impl Choice {
    pub(crate) fn run(&self, old: &[u8], new: &[u8], observer: &mut impl Observer<Event>) -> Result<Delta, Stopped> {
        let settings = ajtai::Settings { seed: self.get(&SEED), table: self.get(&TABLE), buffer: self.get(&BUFFER) };
        correcting_one_and_a_half_pass::run(old, new, settings, observer)
    }
}
