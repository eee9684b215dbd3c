//! Counts what would make a merged file unusable: errors of syntax, and keys that are given twice.

use std::cell::Cell;
use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};

use super::grammar::Grammar;
use crate::base::Progress;
use crate::merge::Check;
use crate::text::{Dialect, file_kind};

/// `None` for a kind of file that has no parser here.
pub(crate) fn check_for(path: &Path) -> Option<Check> {
    let kind = file_kind(path);
    Some(match (&*kind, Dialect::of(&kind)) {
        (_, Dialect::Json | Dialect::Notebook) => Arc::new(|text| Some(of_json(text))),
        // A repeated key is an error of its syntax.
        ("toml", _) => Arc::new(|text| Some(text.parse::<toml::Table>().is_err().into())),
        ("ini" | "cfg" | "properties" | "env", _) => Arc::new(|text| Some(of_settings(text))),
        _ => {
            let grammar = Grammar::of(&kind)?;
            Arc::new(move |text| {
                grammar.parse(text.as_bytes(), &Progress::default()).ok().map(|parsed| parsed.faults(text.as_bytes()))
            })
        }
    })
}

fn of_settings(text: &str) -> usize {
    let (mut section, mut seen) = ("", HashSet::new());
    let mut repeats = 0;
    for line in text.lines() {
        match line.split_once('=') {
            _ if line.starts_with('[') => section = line,
            Some((key, _)) if line.starts_with(char::is_alphanumeric) => {
                repeats += usize::from(!seen.insert((section, key.trim())))
            }
            _ => {}
        }
    }
    repeats
}

/// A file that does not parse counts as worse than any that only repeats keys.
fn of_json(text: &str) -> usize {
    let (repeats, mut parser) = (Cell::new(0), serde_json::Deserializer::from_str(text));
    RepeatedKeys(&repeats).deserialize(&mut parser).and_then(|()| parser.end()).map_or(usize::MAX, |()| repeats.get())
}

#[derive(Clone, Copy)]
struct RepeatedKeys<'a>(&'a Cell<usize>);

impl<'de> DeserializeSeed<'de> for RepeatedKeys<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_any(self)
    }
}

macro_rules! accept {
    ($($method:ident($($kind:ty)?)),*) => { $(fn $method<E: Error>(self $(, _: $kind)?) -> Result<(), E> { Ok(()) })* };
}

impl<'de> Visitor<'de> for RepeatedKeys<'_> {
    type Value = ();

    accept!(visit_unit(), visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_f64(f64), visit_str(&str));

    fn expecting(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("any value")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        while items.next_element_seed(self)?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let mut seen = HashSet::new();
        while let Some(key) = members.next_key::<String>()? {
            self.0.set(self.0.get() + usize::from(!seen.insert(key)));
            members.next_value_seed(self)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repeated_key_and_a_missing_bracket_are_faults_in_each_kind_of_file() {
        let files = [
            ("a.json", "{\"a\": [1.5, null], \"b\": 2}\n"),
            ("a.toml", "a = [1]\nb = 2\n"),
            ("a.yaml", "a: [1]\nb: 2\n"),
            ("a.js", "x = {a: [1], b: 2};\n"),
            ("a.py", "x = {'a': [1], 'b': 2}\n"),
        ];
        for (name, text) in files {
            let check = check_for(name.as_ref()).unwrap();
            assert_eq!(
                [text.into(), text.replace('b', "a"), text.replace(']', "")].map(|text| check(&text) > Some(0)),
                [false, true, true],
                "{name}"
            );
        }
        assert_eq!([of_settings("[x]\na=1\n[y]\na=2\n"), of_settings("[x]\na=1\na = 2\n")], [0, 1]);
    }
}
