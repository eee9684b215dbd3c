//! An algorithm together with values for its parameters.

use super::{ALGORITHMS, Algorithm, Parameter};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Choice {
    pub algorithm: &'static Algorithm,
    values: Vec<usize>,
}

impl Choice {
    pub(crate) fn new(algorithm: &'static Algorithm) -> Choice {
        Choice { algorithm, values: algorithm.parameters.iter().map(|parameter| parameter.default).collect() }
    }

    pub(crate) fn named(name: &str) -> Option<Choice> {
        ALGORITHMS.iter().find(|algorithm| algorithm.name == name).map(Choice::new)
    }

    /// Takes one `KEY=VALUE`.
    pub(crate) fn set(&mut self, setting: &str) -> Result<(), String> {
        let (key, value) = setting.split_once('=').ok_or("expected KEY=VALUE")?;
        let Some(index) = self.index_of(key.trim()) else {
            let known: Vec<_> = self.algorithm.parameters.iter().map(|parameter| parameter.name).collect();
            return Err(format!("{} has no parameter {key}; it has {}", self.algorithm.name, known.join(", ")));
        };
        self.values[index] = self.algorithm.parameters[index].parse(value.trim())?;
        Ok(())
    }

    pub(super) fn get(&self, parameter: &Parameter) -> usize {
        self.index_of(parameter.name).map_or(parameter.default, |index| self.values[index])
    }

    fn index_of(&self, name: &str) -> Option<usize> {
        self.algorithm.parameters.iter().position(|parameter| parameter.name == name)
    }
}
