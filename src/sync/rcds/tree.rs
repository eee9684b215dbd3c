//! The partition tree of a file, and its shingles (RCDS, III-A).

use std::ops::Range;

use foldhash::{HashMap, HashMapExt, HashSet, HashSetExt};

use super::Settings;
use super::graph::Shingle;
use crate::base::{Side, Sides};
use crate::chunk::{Chunk, mix};
use crate::sync::bits::{shortened, width_below};
use crate::sync::fingerprint::hash;
use crate::sync::link::Link;
use crate::sync::{Fault, Kind};

/// With this margin, no two of all the chunks share an id in 255 runs of 256.
const SPARE_BITS: usize = 8;

pub(super) struct Node {
    pub id: u64,
    pub bytes: Range<usize>,
    /// Indices into the level below.
    pub children: Range<usize>,
}

pub(super) struct Tree {
    /// The first level is the whole file.
    pub levels: Vec<Vec<Node>>,
    pub id_bits: usize,
}

/// A shingle of this file, and where it first occurs.
pub(super) struct Located {
    pub key: u64,
    pub shingle: Shingle,
    pub bytes: Range<usize>,
}

impl Tree {
    /// What the other end's tree can have for a file of this length: a chunk for each byte, on each level.
    pub(super) fn most_shingles(&self, length: usize) -> usize {
        length.saturating_mul(self.levels.len())
    }

    /// Both ends use the same sizes, which they derive from the new file's length.
    pub(super) fn new(
        link: &Link,
        settings: Settings,
        side: Side,
        file: &[u8],
        lengths: Sides<usize>,
    ) -> Result<Tree, Fault> {
        let cutter = settings.chunking.cutter(lengths.new);
        let depth =
            settings.levels.unwrap_or(1 + (lengths.new / cutter.size / 2).max(1).ilog(settings.fanout) as usize);
        let needed = 2 * width_below((lengths.old + lengths.new) / cutter.size + 2) + SPARE_BITS;
        let id_bits = settings.hash_bits.unwrap_or(needed.min(64));
        let mut levels = vec![vec![Node { id: 0, bytes: 0..file.len(), children: 0..0 }]];
        link.progress.begin("building the partition tree");
        let cut_up = cutter.for_file(file);
        for level in 0..depth {
            let size = settings.fanout.saturating_pow((depth - 1 - level) as u32).saturating_mul(cutter.size);
            let mut nodes = Vec::new();
            for parent in &mut levels[level] {
                link.progress.advance(level * file.len() + parent.bytes.start, depth * file.len())?;
                let first = nodes.len();
                for Chunk { range, cut } in cut_up(parent.bytes.clone(), size) {
                    link.report(|| Kind::Cut(cut).at(side, range.clone()).on_level(level))?;
                    nodes.push(Node {
                        id: shortened(hash(&file[range.clone()], 0), id_bits),
                        bytes: range,
                        children: 0..0,
                    });
                }
                parent.children = first..nodes.len();
            }
            levels.push(nodes);
        }
        Ok(Tree { levels, id_bits })
    }

    pub(super) fn leaves(&self) -> &[Node] {
        &self.levels[self.levels.len() - 1]
    }

    pub(super) fn children(&self, level: usize, parent: &Node) -> &[Node] {
        &self.levels[level + 1][parent.children.clone()]
    }

    /// Sorted by key. A parent that repeats counts once, so copying a large block changes few shingles.
    pub(super) fn shingles(&self) -> Vec<Located> {
        let mut shingles = Vec::new();
        for (level, parents) in self.levels[..self.levels.len() - 1].iter().enumerate() {
            let (mut seen, mut pairs) = (HashSet::new(), HashMap::new());
            for children in
                parents.iter().filter(|parent| seen.insert(parent.id)).map(|parent| self.children(level, parent))
            {
                for (before, node) in std::iter::once(None).chain(children.iter().map(Some)).zip(children) {
                    let bytes = before.unwrap_or(node).bytes.start..node.bytes.end;
                    pairs.entry((before.map(|before| before.id), node.id)).or_insert((0, bytes)).0 += 1;
                }
            }
            shingles.extend(pairs.into_iter().map(|((before, id), (count, bytes))| {
                let fields = [level as u64, before.map_or(0, mix), id, count as u64];
                let key = fields.into_iter().fold(0, |key, field| mix(key ^ field));
                Located { key, shingle: Shingle { level, before, id, count }, bytes }
            }));
        }
        shingles.sort_unstable_by_key(|located| (located.key, located.shingle));
        shingles
    }
}
