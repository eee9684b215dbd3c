//! An algorithm together with values for its parameters.

use std::collections::BTreeMap;
use std::fmt;

use super::{Algorithm, DEFAULT, Parameter, RIVAL, Value};

/// A parameter's name and its value.
pub(crate) type Setting = (&'static str, Value);

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Choice {
    pub algorithm: &'static Algorithm,
    /// What the user has set, by parameter name. It outlasts a switch to an algorithm without that parameter.
    settings: BTreeMap<&'static str, Value>,
}

impl Choice {
    pub(crate) fn new(algorithm: &'static Algorithm) -> Choice {
        Choice { algorithm, settings: BTreeMap::new() }
    }

    pub(crate) fn named(name: &str) -> Option<Choice> {
        super::all().find(|algorithm| algorithm.name == name).map(Choice::new)
    }

    /// From its displayed form, such as `greedy seed=2`.
    pub(crate) fn parse(line: &str) -> Option<Choice> {
        let mut words = line.split(' ');
        let mut choice = Choice::named(words.next()?)?;
        words.try_for_each(|setting| choice.set(setting)).ok().map(|()| choice)
    }

    /// Another algorithm, with whichever of the user's settings it has too.
    pub(crate) fn switched_to(&self, algorithm: &'static Algorithm) -> Choice {
        Choice { algorithm, settings: self.settings.clone() }
    }

    /// Whether it stands for a patch that was made elsewhere.
    pub(crate) fn is_given(&self) -> bool {
        self.algorithm.name == super::GIVEN.name
    }

    /// A contrasting algorithm to compare this one with at first.
    pub(crate) fn rival(&self) -> Choice {
        let name = if self.algorithm.name == RIVAL { DEFAULT } else { RIVAL };
        Choice::named(name).map_or_else(|| self.clone(), |other| self.switched_to(other.algorithm))
    }

    /// Takes one `KEY=VALUE`.
    pub(crate) fn set(&mut self, setting: &str) -> Result<(), String> {
        let (key, value) = setting.split_once('=').ok_or("expected KEY=VALUE")?;
        let index = self.parameter(key)?;
        self.set_value(index, Some(self.algorithm.parameters[index].parse(value.trim())?));
        Ok(())
    }

    /// Takes `KEY=V1,V2,...`, or `KEY` alone for values that suit files of this length. Gives a choice for each value.
    pub(crate) fn sweep(&self, setting: &str, length: usize) -> Result<Vec<(Setting, Choice)>, String> {
        const USUAL_VALUES: usize = 12;
        let (key, list) = setting.split_once('=').map_or((setting, None), |(key, list)| (key, Some(list)));
        let index = self.parameter(key)?;
        let parameter = &self.algorithm.parameters[index];
        let values = match list {
            Some(list) => list.split(',').map(|value| parameter.parse(value.trim())).collect::<Result<_, _>>()?,
            None => parameter.spread(self.value(index), length, USUAL_VALUES),
        };
        let with = |value| {
            let mut choice = self.clone();
            choice.set_value(index, Some(value));
            ((parameter.name, value), choice)
        };
        Ok(values.into_iter().map(with).collect())
    }

    fn parameter(&self, key: &str) -> Result<usize, String> {
        self.index_of(key.trim()).ok_or_else(|| {
            let known: Vec<_> = self.algorithm.parameters.iter().map(|parameter| parameter.name).collect();
            format!("{} has no parameter {key}; it has {}", self.algorithm.name, known.join(", "))
        })
    }

    /// `None` goes back to the default.
    pub(crate) fn set_value(&mut self, index: usize, value: Option<Value>) {
        let name = self.algorithm.parameters[index].name;
        match value {
            Some(value) => self.settings.insert(name, value),
            None => self.settings.remove(name),
        };
    }

    /// Sets a parameter if the algorithm has it and the user has left it alone.
    pub(super) fn suggest(&mut self, parameter: &Parameter, value: Value) {
        if self.index_of(parameter.name).is_some() {
            self.settings.entry(parameter.name).or_insert(value);
        }
    }

    pub(super) fn without(&self, parameter: &Parameter) -> Choice {
        let mut choice = self.clone();
        choice.settings.remove(parameter.name);
        choice
    }

    pub(crate) fn value(&self, index: usize) -> Value {
        let parameter = &self.algorithm.parameters[index];
        self.settings.get(parameter.name).copied().filter(|&value| parameter.takes(value)).unwrap_or(parameter.default)
    }

    /// `None` if it is a word, or if the algorithm has no such parameter.
    pub(super) fn number(&self, parameter: &Parameter) -> Option<usize> {
        match self.value(self.index_of(parameter.name)?) {
            Value::Number(number) => Some(number),
            Value::Word(_) => None,
        }
    }

    pub(super) fn word(&self, parameter: &Parameter) -> Option<&'static str> {
        match self.value(self.index_of(parameter.name)?) {
            Value::Word(word) => Some(word),
            Value::Number(_) => None,
        }
    }

    fn index_of(&self, name: &str) -> Option<usize> {
        self.algorithm.parameters.iter().position(|parameter| parameter.name == name)
    }
}

/// The name, and the settings that are not defaults.
impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.algorithm.name)?;
        let mut changed =
            self.algorithm.parameters.iter().enumerate().filter(|(index, p)| self.value(*index) != p.default);
        changed.try_for_each(|(index, parameter)| write!(f, " {}={}", parameter.name, self.value(index)))
    }
}
