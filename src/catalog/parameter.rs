//! A number that tunes an algorithm.

use std::ops::RangeInclusive;

#[derive(Debug, PartialEq)]
pub(crate) struct Parameter {
    pub name: &'static str,
    pub default: usize,
    pub range: RangeInclusive<usize>,
}

impl Parameter {
    pub(crate) fn parse(&self, text: &str) -> Result<usize, String> {
        let (name, least, most) = (self.name, self.range.start(), self.range.end());
        let value = text.parse().ok().filter(|value| self.range.contains(value));
        value.ok_or_else(|| format!("{name} takes a whole number from {least} to {most}"))
    }
}
