//! A value that tunes an algorithm: a number, a word, or either.

use std::ops::RangeInclusive;

#[derive(Debug, PartialEq)]
pub(crate) struct Parameter {
    pub name: &'static str,
    pub help: &'static str,
    pub default: Value,
    pub words: &'static [&'static str],
    pub numbers: Option<RangeInclusive<usize>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Value {
    Word(&'static str),
    Number(usize),
}

impl std::fmt::Display for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Value::Word(word) => f.pad(word),
            Value::Number(number) => number.fmt(f),
        }
    }
}

/// Numbers up to this change by one at a key, and larger ones by a factor of two.
const FINE_STEPS: usize = 16;

impl Parameter {
    pub(super) const fn number(
        name: &'static str,
        default: usize,
        numbers: RangeInclusive<usize>,
        help: &'static str,
    ) -> Self {
        Parameter { name, help, default: Value::Number(default), words: &[], numbers: Some(numbers) }
    }

    /// The first word is the default.
    pub(super) const fn word(name: &'static str, words: &'static [&'static str], help: &'static str) -> Self {
        Parameter { name, help, default: Value::Word(words[0]), words, numbers: None }
    }

    pub(super) const fn or_number(self, numbers: RangeInclusive<usize>) -> Self {
        Parameter { numbers: Some(numbers), ..self }
    }

    pub(super) const fn with_default(self, default: Value) -> Self {
        Parameter { default, ..self }
    }

    pub(super) fn takes(&self, value: Value) -> bool {
        match value {
            Value::Word(word) => self.words.contains(&word),
            Value::Number(number) => self.numbers.as_ref().is_some_and(|numbers| numbers.contains(&number)),
        }
    }

    pub(crate) fn parse(&self, text: &str) -> Result<Value, String> {
        let word = |wanted: &str| {
            self.words.iter().find(|word| word.eq_ignore_ascii_case(wanted)).map(|word| Value::Word(word))
        };
        let number = text.parse().ok().map(Value::Number).filter(|&number| self.takes(number));
        let synonym = || match text {
            "on" | "true" | "yes" | "1" => word("on").or_else(|| word("auto")),
            "false" | "no" | "0" => word("off"),
            _ => None,
        };
        let value = word(text).or(number).or_else(synonym);
        value.ok_or_else(|| format!("{} takes {}", self.name, self.accepted()))
    }

    /// As in `auto, off or a whole number from 1 to 64`.
    pub(crate) fn accepted(&self) -> String {
        let numbers =
            self.numbers.iter().map(|numbers| format!("a whole number from {} to {}", numbers.start(), numbers.end()));
        let mut all: Vec<String> = self.words.iter().map(|word| word.to_string()).chain(numbers).collect();
        let last = all.pop().unwrap_or_default();
        if all.is_empty() { last } else { format!("{} or {last}", all.join(", ")) }
    }

    /// Up to `most` values that show its effect on files of this length: its words, powers of two, and `current`.
    pub(crate) fn spread(&self, current: Value, length: usize, most: usize) -> Vec<Value> {
        let mut numbers = Vec::new();
        if let Some(range) = &self.numbers {
            let top = (*range.end()).min(length.max(64)).max(*range.start());
            let powers = (0..=top.ilog2()).map(|power| 1 << power);
            let all: Vec<usize> = [0].into_iter().chain(powers).filter(|number| range.contains(number)).collect();
            let room = most.saturating_sub(self.words.len() + 1).clamp(2, all.len().max(2));
            numbers.extend((0..room).filter_map(|index| all.get(index * all.len().saturating_sub(1) / (room - 1))));
        }
        numbers.extend(if let Value::Number(number) = current { Some(number) } else { None });
        numbers.sort_unstable();
        numbers.dedup();
        self.words.iter().map(|word| Value::Word(word)).chain(numbers.into_iter().map(Value::Number)).collect()
    }

    /// The value next to this one, in the order words, then numbers.
    pub(crate) fn neighbour(&self, value: Value, upwards: bool) -> Value {
        let word = |index: usize| self.words.get(index).map(|word| Value::Word(word));
        let neighbour = match (value, &self.numbers) {
            (Value::Word(current), numbers) => {
                let index = self.words.iter().position(|&word| word == current).unwrap_or(0);
                let first_number = numbers.as_ref().map(|numbers| Value::Number(*numbers.start()));
                if upwards { word(index + 1).or(first_number) } else { word(index.wrapping_sub(1)) }
            }
            (Value::Number(number), Some(numbers)) if upwards || number > *numbers.start() => {
                let next = match (upwards, number) {
                    (true, ..FINE_STEPS) => number + 1,
                    (true, _) => number * 2,
                    (false, ..=FINE_STEPS) => number - 1,
                    (false, _) => FINE_STEPS.max(number / 2),
                };
                Some(Value::Number(next.clamp(*numbers.start(), *numbers.end())))
            }
            (Value::Number(_), _) => word(self.words.len().wrapping_sub(1)),
        };
        neighbour.unwrap_or(value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SPACING: Parameter = Parameter::word("spacing", &["auto", "off"], "").or_number(1..=40);

    #[test]
    fn takes_words_their_synonyms_and_numbers_in_range() {
        let parsed = ["OFF", "false", "on", "7"].map(|text| SPACING.parse(text).unwrap().to_string());
        assert_eq!(parsed, ["off", "off", "auto", "7"]);
        assert_eq!(SPACING.parse("41").unwrap_err(), "spacing takes auto, off or a whole number from 1 to 40");
    }

    #[test]
    fn a_spread_has_every_word_and_the_present_value() {
        let spread = SPACING.spread(Value::Number(5), 1000, 7).iter().map(Value::to_string).collect::<Vec<_>>();
        assert_eq!(spread, ["auto", "off", "1", "2", "5", "8", "32"]);
    }

    #[test]
    fn neighbours_lead_through_every_kind_of_value_and_stop_at_the_ends() {
        let walk =
            |start, upwards| std::iter::successors(Some(start), move |&value| Some(SPACING.neighbour(value, upwards)));
        let up: Vec<String> = walk(SPACING.default, true).take(21).map(|value| value.to_string()).collect();
        assert_eq!([&up[..4], &up[17..]].concat(), ["auto", "off", "1", "2", "16", "32", "40", "40"]);
        assert_eq!(walk(Value::Number(40), false).nth(30), Some(SPACING.default));
    }
}
