//! The shingles as a de Bruijn graph, and a parent's children as a path through it (RCDS, III-B).

use std::ops::Range;

use foldhash::{HashMap, HashMapExt};

use crate::sync::bits::{Reader, Writer};
use crate::sync::{Fault, Order, Walk};

const LONGEST_EXCERPT: usize = 10;

/// Chunk `id` follows chunk `before`, or starts its parent, `count` times on one level.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Shingle {
    pub level: usize,
    pub before: Option<u64>,
    pub id: u64,
    pub count: usize,
}

pub(super) struct Graph {
    shingles: Vec<Shingle>,
    /// By level and chunk, the shingles that start with it.
    leaving: HashMap<(usize, u64), Range<usize>>,
    /// How often the path being traced has crossed each shingle.
    crossings: Vec<usize>,
    id_bits: usize,
    /// The shingles that one search may try beyond a few for each chunk. It is exponential where chunks repeat.
    patience: usize,
}

impl Graph {
    pub(super) fn new(mut shingles: Vec<Shingle>, id_bits: usize, patience: usize) -> Graph {
        shingles.sort_unstable();
        let (mut leaving, mut start) = (HashMap::with_capacity(shingles.len()), 0);
        for same in shingles.chunk_by(|a, b| (a.level, a.before) == (b.level, b.before)) {
            leaving.extend(same[0].before.map(|before| ((same[0].level, before), start..start + same.len())));
            start += same.len();
        }
        Graph { crossings: vec![0; shingles.len()], shingles, leaving, id_bits, patience }
    }

    fn successors(&self, level: usize, id: u64) -> Range<usize> {
        self.leaving.get(&(level, id)).cloned().unwrap_or_default()
    }

    /// Tries the paths of `length` chunks from `head` in order, and returns the first that is wanted, with its number.
    fn trace(
        &mut self,
        (level, head, length): (usize, u64, usize),
        mut is_wanted: impl FnMut(usize, &[u64]) -> bool,
    ) -> Option<(usize, Vec<u64>)> {
        let (mut path, mut untried, mut crossed) = (vec![head], vec![self.successors(level, head)], Vec::new());
        let (mut number, mut work) = (0, 0);
        let found = loop {
            if work > self.patience + 2 * length {
                break None;
            }
            if path.len() == length {
                if is_wanted(number, &path) {
                    break Some((number, path));
                }
                number += 1;
            } else if let Some(edge) = untried[path.len() - 1]
                .by_ref()
                .inspect(|_| work += 1)
                .find(|&edge| self.crossings[edge] < self.shingles[edge].count)
            {
                self.crossings[edge] += 1;
                crossed.push(edge);
                path.push(self.shingles[edge].id);
                untried.push(self.successors(level, self.shingles[edge].id));
                continue;
            }
            let Some(edge) = crossed.pop() else { break None };
            self.crossings[edge] -= 1;
            path.pop();
            untried.pop();
        };
        crossed.into_iter().for_each(|edge| self.crossings[edge] -= 1);
        found
    }

    /// Writes the head, the length, and what picks this path out of the others. `tried` sees each path and its number.
    pub(super) fn write_path(
        &mut self,
        out: &mut Writer,
        level: usize,
        path: &[u64],
        mut tried: impl FnMut(usize, &[u64]),
    ) -> Order {
        out.field("first chunk").bits(path[0], self.id_bits);
        out.field("chunk count").number(path.len() - 1);
        let is_wanted = |number, other: &[u64]| {
            tried(number, other);
            other == path
        };
        let traced = if self.patience > 0 { self.trace((level, path[0], path.len()), is_wanted) } else { None };
        out.field("path").flag(traced.is_some());
        if let Some((number, _)) = traced {
            out.number(number);
            return Order::Traced(number);
        }
        let forks =
            path.windows(2).map(|pair| (self.successors(level, pair[0]), pair[1])).filter(|fork| fork.0.len() > 1);
        let turns: Vec<usize> =
            forks.map(|(edges, next)| self.shingles[edges].partition_point(|edge| edge.id < next)).collect();
        out.number(turns.len());
        turns.iter().for_each(|&turn| out.number(turn));
        Order::Explicit(turns.len())
    }

    /// Both paths from just before where they part, or else from the first fork. `place` finds a chunk in the file.
    pub(super) fn excerpt(
        &self,
        level: usize,
        [wanted, tried]: [&[u64]; 2],
        place: impl Fn(u64) -> Range<usize>,
    ) -> Walk {
        let fork = || wanted.iter().position(|&id| self.successors(level, id).len() > 1).map_or(0, |at| at + 1);
        let parting = wanted.iter().zip(tried).position(|(wanted, tried)| wanted != tried).unwrap_or_else(fork);
        let skipped = parting.saturating_sub(2).min(wanted.len().saturating_sub(LONGEST_EXCERPT));
        let mut ids = Vec::new();
        let mut index_of = |&id: &u64| {
            ids.extend((!ids.contains(&id)).then_some(id));
            ids.iter().take_while(|&&other| other != id).count()
        };
        let [wanted, tried] =
            [wanted, tried].map(|path| path[skipped..].iter().take(LONGEST_EXCERPT).map(&mut index_of).collect());
        let leaving = |(from, &id): (usize, &u64)| {
            self.shingles[self.successors(level, id)].iter().map(move |shingle| (from, shingle))
        };
        let within = |(from, shingle): (usize, &Shingle)| {
            Some((from, ids.iter().position(|&id| id == shingle.id)?, shingle.count))
        };
        let shingles = ids.iter().enumerate().flat_map(leaving).filter_map(within).collect();
        Walk { chunks: ids.into_iter().map(place).collect(), shingles, skipped, wanted, tried }
    }

    /// After a hash collision the graphs differ. The path may then be wrong or short, but is still read in full.
    pub(super) fn read_path(&mut self, input: &mut Reader, level: usize, longest: usize) -> Result<Vec<u64>, Fault> {
        let (head, length) = (input.bits(self.id_bits)?, 1 + input.number(longest.saturating_sub(1))?);
        if input.flag()? {
            let wanted = input.number(self.patience + 2 * length)?;
            return Ok(self
                .trace((level, head, length), |number, _| number == wanted)
                .map_or(vec![head], |found| found.1));
        }
        let turns = (0..input.count()?).map(|_| input.number(usize::MAX)).collect::<Result<Vec<_>, _>>()?;
        let mut turns = turns.into_iter();
        let next = |&id: &u64| {
            let edges = &self.shingles[self.successors(level, id)];
            Some(edges.get(if edges.len() > 1 { turns.next()? } else { 0 })?.id)
        };
        Ok(std::iter::successors(Some(head), next).take(length).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn round_trip(path: &[u64], patience: usize) -> Order {
        let mut pairs: Vec<_> = path.windows(2).collect();
        pairs.sort();
        let shingle =
            |same: &[&[u64]]| Shingle { level: 0, before: Some(same[0][0]), id: same[0][1], count: same.len() };
        let mut graph = Graph::new(pairs.chunk_by(|a, b| a == b).map(shingle).collect(), 8, patience);
        let mut out = Writer::default();
        let order = graph.write_path(&mut out, 0, path, |_, _| {});
        assert_eq!(graph.read_path(&mut Reader::new(out.into_bytes()), 0, 1000).unwrap(), path);
        order
    }

    #[test]
    fn paths_are_numbered_in_order() {
        assert_eq!(round_trip(&[1, 2, 3], 10), Order::Traced(0));
        assert_eq!(round_trip(&[1, 2, 1, 3, 1], 10), Order::Traced(0));
        assert_eq!(round_trip(&[1, 3, 1, 2, 1], 10), Order::Traced(1));
    }

    #[test]
    fn repeated_chunks_fall_back_to_an_explicit_order() {
        let path: Vec<u64> = crate::testing::noise(1, 300).iter().map(|byte| u64::from(byte % 4)).collect();
        assert_eq!(round_trip(&path, 10_000), Order::Explicit(299));
    }
}
