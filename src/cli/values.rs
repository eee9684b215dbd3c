//! Parsers for the library's own types, whose public API must not depend on clap.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::compare::Grain;

pub(super) fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    values: [(PossibleValue, T); N],
) -> impl TypedValueParser<Value = T> {
    let names = PossibleValuesParser::new(values.clone().map(|value| value.0));
    names.try_map(move |name| {
        values.iter().find(|value| value.0.matches(&name, false)).map(|value| value.1).ok_or("no such value")
    })
}

pub(super) fn granularity() -> impl TypedValueParser<Value = Grain> {
    one_of([("line".into(), Grain::Line), ("word".into(), Grain::Word), ("char".into(), Grain::Character)])
}
