//! The lenses. One list gives their tabs, their keys, `--lens`, the help and the Overview's panes.

pub(crate) mod analysis;
pub(crate) mod delta;
pub(crate) mod diff;
mod edits;
pub(crate) mod lens;
pub(crate) mod overview;
pub(crate) mod size;
mod steps;
mod sync;
pub(crate) mod versions;

use lens::LensEntry;

use super::keys::Binding;

/// In the order of their tabs.
pub(crate) static LENSES: &[LensEntry] = &[
    diff::LENS,
    delta::LENS,
    sync::INDELS_LENS,
    sync::CHUNKS_LENS,
    edits::LENS,
    size::LENS,
    versions::LENS,
    overview::LENS,
    delta::compare::LENS,
    steps::LENS,
];

/// Those with a digit come first, in its order.
fn by_key() -> impl Iterator<Item = &'static LensEntry> {
    let mut lenses: Vec<_> = LENSES.iter().collect();
    lenses.sort_by_key(|lens| lens.binding.1.parse().unwrap_or(u8::MAX));
    lenses.into_iter()
}

pub(crate) fn names() -> Vec<&'static str> {
    by_key().map(|lens| lens.name).collect()
}

/// The table of keys has those of the others, whose actions also serve other screens.
pub(crate) fn bindings() -> Vec<Binding> {
    by_key().map(|lens| lens.binding).filter(|binding| binding.0.opens_lens()).collect()
}
