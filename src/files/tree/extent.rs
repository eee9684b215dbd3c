//! The entries of two directories that a patch between them is about. The rest are compared in passing, and never held.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use rayon::prelude::*;

use super::pairing::have_same_content;
use super::scan::{Entry, Tree};
use crate::base::{Side, Sides};
use crate::chunk::{Novelty, Sampler};
use crate::files::attributes::PERMISSION_BITS;
use crate::files::paths::folders_above;

/// Those that differ, the unchanged files whose text the new ones have gained, and the folders that lead to them.
/// What cannot be read counts as skipped.
pub(crate) fn concerned(trees: &Sides<Tree>) -> Sides<Tree> {
    let mut pairs: BTreeMap<&Path, Sides<Option<&Entry>>> = BTreeMap::new();
    for side in Side::BOTH {
        trees[side].entries.iter().for_each(|entry| pairs.entry(&entry.path).or_default()[side] = Some(entry));
    }
    let outline = |entry: &Entry| (entry.kind, entry.mode & PERMISSION_BITS, entry.content_len());
    let (alike, unlike): (Vec<_>, Vec<_>) =
        pairs.into_iter().partition(|(_, pair)| pair.old.map(outline) == pair.new.map(outline));
    let contents = |side: Side| unlike.iter().filter_map(move |(_, pair)| trees[side].read(pair[side]?).ok());
    let mut novelty = Novelty::new(contents(Side::Old), contents(Side::New));
    let compare = |(path, pair): (_, Sides<Option<&Entry>>)| {
        let (pair, mut sampler, mut found) = (Sides { old: pair.old?, new: pair.new? }, None, Vec::new());
        let search = |part: &[u8]| {
            if novelty.is_worth_a_search() {
                novelty.search(sampler.get_or_insert_with(Sampler::default), part, &mut found);
            }
        };
        Some((path, have_same_content(trees, pair, search), found, pair.old.len as usize))
    };
    let compared: Vec<_> = alike.into_par_iter().filter_map(compare).collect();
    let (mut paths, mut unreadable) = (BTreeSet::from_iter(unlike.iter().map(|pair| pair.0)), Vec::new());
    for (path, is_same, found, len) in compared {
        match is_same {
            Ok(is_same) => paths.extend((!is_same || novelty.claim(found, len)).then_some(path)),
            Err(error) => unreadable.push((Path::to_owned(path), error)),
        }
    }
    let folders = Vec::from_iter(paths.iter().flat_map(|&path| folders_above(path)));
    paths.extend(folders);
    let mut concerned = trees.map(|tree| Tree {
        root: tree.root.clone(),
        entries: tree.entries.iter().filter(|entry| paths.contains(entry.path.as_path())).cloned().collect(),
        skipped: tree.skipped.clone(),
    });
    concerned.new.skipped.extend(unreadable);
    concerned
}
