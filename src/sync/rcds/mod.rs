//! Recursive content-dependent shingling (Song and Trachtenberg, III-C). With one level, it is `cpi`.
//!
//! ```text
//! level 1  │    iHe    │     art Vi     │  ctoria  │     each chunk is cut again, and each pair of
//! level 2  │ iH │  e   │ ar │  t  │ Vi  │ct│or│ia  │     neighbours within a parent is a shingle
//! ```
//!
//! The ends reconcile their sets of shingles. The receiver then asks for the chunks that it lacks: a leaf comes
//! as bytes, any other as a path through the shingles. For d edits, L levels and leaves of T bytes it costs O(dL + dT).

mod graph;
mod polynomial;
mod reconcile;
mod sample;
mod tree;

use foldhash::HashMap;
use graph::{Graph, Shingle};
use tree::{Located, Node, Tree};

use super::assembly::{Assembly, Content, receive_whole};
use super::link::Link;
use super::{Chunking, Event, Fault, Kind, WholeReason};
use crate::base::{Side, Sides};

pub(crate) use reconcile::MOST_CAPACITY;

/// Later wrong paths are counted but not reported one by one.
const PATHS_REPORTED: usize = 8;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Settings {
    pub chunking: Chunking,
    pub levels: Option<usize>,
    pub fanout: usize,
    pub hash_bits: Option<usize>,
    /// The differences that one interpolation can find.
    pub capacity: usize,
    pub backtrack: usize,
    pub may_give_up: bool,
}

fn keys(shingles: &[Located]) -> Vec<u64> {
    shingles.iter().map(|located| located.key).collect()
}

fn report_surplus(link: &Link, side: Side, shingles: &[Located], surplus: &mut [usize]) -> Result<(), Fault> {
    surplus.sort_unstable_by_key(|&index| (shingles[index].shingle.level, shingles[index].bytes.start, index));
    for Located { shingle, bytes, .. } in surplus.iter().map(|&index| &shingles[index]) {
        link.report(|| Kind::Shingle { count: shingle.count }.at(side, bytes.clone()).on_level(shingle.level))?;
    }
    Ok(())
}

/// A chunk that the receiver lacks must end a shingle that it lacks. Gives (level, id), in order.
fn candidates(fresh: impl Iterator<Item = Shingle>) -> Vec<(usize, u64)> {
    let mut candidates: Vec<_> = fresh.map(|shingle| (shingle.level + 1, shingle.id)).collect();
    candidates.sort_unstable();
    candidates.dedup();
    candidates
}

/// The whole file is always wanted.
fn wanted(candidates: Vec<(usize, u64)>, is_missing: Vec<bool>) -> Vec<(usize, u64)> {
    let missing = candidates.into_iter().zip(is_missing).filter_map(|(chunk, is_missing)| is_missing.then_some(chunk));
    std::iter::once((0, 0)).chain(missing).collect()
}

pub(super) async fn send(
    link: &mut Link<'_>,
    settings: Settings,
    new: &[u8],
    lengths: Sides<usize>,
) -> Result<(), Fault> {
    let tree = Tree::new(link, settings, Side::New, new, lengths)?;
    if !settings.may_give_up {
        link.exchange().await?;
    } else if !sample::offer(link, &tree, lengths.old).await? {
        link.out.field("whole file").symbols(new, 8);
        return Ok(());
    }
    let shingles = tree.shingles();
    let mut surplus =
        reconcile::send(link, &keys(&shingles), tree.most_shingles(lengths.old), settings.capacity).await?;
    report_surplus(link, Side::New, &shingles, &mut surplus)?;
    let fresh = || surplus.iter().map(|&index| shingles[index].shingle);
    link.out.field("shingle count").number(surplus.len());
    let mut previous = None;
    for shingle in fresh() {
        write_shingle(link, &tree, shingle, previous.replace(shingle.id));
    }
    link.exchange().await?;

    let candidates = candidates(fresh());
    let is_missing = link.input.flags(candidates.len())?;
    let all = tree
        .levels
        .iter()
        .enumerate()
        .flat_map(|(level, nodes)| nodes.iter().map(move |node| ((level, node.id), node)));
    let nodes: HashMap<(usize, u64), &Node> = all.rev().collect();
    let mut graph =
        Graph::new(shingles.iter().map(|located| located.shingle).collect(), tree.id_bits, settings.backtrack);
    link.progress.begin("sending chunks");
    for (level, id) in wanted(candidates, is_missing) {
        link.progress.advance(level, tree.levels.len())?;
        send_chunk(link, &mut graph, (&tree, &nodes), new, (level, id))?;
    }
    Ok(())
}

/// Changed shingles come in chains, so most start with the chunk that the one before ended with.
fn write_shingle(link: &mut Link, tree: &Tree, shingle: Shingle, previous: Option<u64>) {
    link.out.field("shingle").below(shingle.level, tree.levels.len() - 1);
    link.out.flag(shingle.before == previous);
    if shingle.before != previous {
        link.out.flag(shingle.before.is_some());
        shingle.before.into_iter().for_each(|before| link.out.bits(before, tree.id_bits));
    }
    link.out.bits(shingle.id, tree.id_bits);
    link.out.number(shingle.count - 1);
}

fn read_shingle(link: &mut Link, tree: &Tree, previous: Option<u64>, length: usize) -> Result<Shingle, Fault> {
    let level = link.input.below(tree.levels.len() - 1)?;
    let before = match link.input.flag()? {
        true => previous,
        false if link.input.flag()? => Some(link.input.bits(tree.id_bits)?),
        false => None,
    };
    Ok(Shingle { level, before, id: link.input.bits(tree.id_bits)?, count: 1 + link.input.number(length)? })
}

fn send_chunk(
    link: &mut Link,
    graph: &mut Graph,
    (tree, nodes): (&Tree, &HashMap<(usize, u64), &Node>),
    new: &[u8],
    (level, id): (usize, u64),
) -> Result<(), Fault> {
    let node = nodes[&(level, id)];
    let shown_level = level.checked_sub(1).unwrap_or(Event::ABOVE_ALL_LEVELS.into());
    let about = |kind: Kind| kind.at(Side::New, node.bytes.clone()).on_level(shown_level);
    if node.children.is_empty() {
        link.out.field("chunk length").number(node.bytes.len() - 1);
        link.out.field("chunk").symbols(&new[node.bytes.clone()], 8);
        return Ok(link.report(|| about(Kind::Literal))?);
    }
    let path: Vec<u64> = tree.children(level, node).iter().map(|child| child.id).collect();
    let (mut tried, listens) = (Vec::new(), link.listens());
    let order = graph.write_path(&mut link.out, level, &path, |number, other| {
        let is_reported = listens && if other == path { number > 0 } else { number < PATHS_REPORTED };
        tried.extend(is_reported.then(|| (number, other.to_vec())));
    });
    let walk =
        |other: &[u64]| Box::new(graph.excerpt(level, [&path, other], |id| nodes[&(level + 1, id)].bytes.clone()));
    for (number, other) in tried {
        let is_wanted = other == path;
        link.report(|| about(Kind::Backtracked { path: number, length: path.len(), is_wanted, walk: walk(&other) }))?;
    }
    Ok(link.report(|| about(Kind::Composed { children: path.len(), order, walk: walk(&path) }))?)
}

pub(super) async fn receive(
    link: &mut Link<'_>,
    settings: Settings,
    old: &[u8],
    length: usize,
) -> Result<Vec<u8>, Fault> {
    let tree = Tree::new(link, settings, Side::Old, old, Sides { old: old.len(), new: length })?;
    if settings.may_give_up && !sample::is_promising(link, &tree, length)? {
        link.exchange().await?;
        return receive_whole(link, old, length, WholeReason::NotWorthIt);
    }
    let own = tree.shingles();
    let mut surplus = reconcile::receive(link, &keys(&own), tree.most_shingles(length), settings.capacity).await?;
    report_surplus(link, Side::Old, &own, &mut surplus)?;
    let mut shingles: Vec<Shingle> = Vec::new();
    for _ in 0..link.input.count()? {
        shingles.push(read_shingle(link, &tree, shingles.last().map(|last| last.id), length)?);
    }
    let known: HashMap<u64, &Node> = tree.levels[1..].iter().flatten().rev().map(|node| (node.id, node)).collect();
    let candidates = candidates(shingles.iter().copied());
    let is_missing: Vec<bool> = candidates.iter().map(|(_, id)| !known.contains_key(id)).collect();
    link.out.field("chunks missing").flags(&is_missing);
    link.exchange().await?;

    surplus.sort_unstable();
    let common = own.iter().enumerate().filter(|(index, _)| surplus.binary_search(index).is_err());
    shingles.extend(common.map(|(_, located)| located.shingle));
    let graph = Graph::new(shingles, tree.id_bits, settings.backtrack);
    let contents = read_chunks(link, graph, &wanted(candidates, is_missing), &known, tree.levels.len(), length)?;
    let mut assembly = Assembly::new(old, length);
    assembly.expand(&contents, 0);
    assembly.finish(link)
}

/// Each level starts with its wanted chunks, in order. The known ones follow as they are named.
fn read_chunks(
    link: &mut Link,
    mut graph: Graph,
    wanted: &[(usize, u64)],
    known: &HashMap<u64, &Node>,
    depth: usize,
    length: usize,
) -> Result<Vec<Vec<Content>>, Fault> {
    let on_level = |level| {
        &wanted[wanted.partition_point(|chunk| chunk.0 < level)..wanted.partition_point(|chunk| chunk.0 <= level)]
    };
    let unread = |level| on_level(level).iter().map(|_| Content::Old(0..0)).collect();
    let mut contents: Vec<Vec<Content>> = (0..depth).map(unread).collect();
    for level in 0..depth - 1 {
        let (below, mut room) = (on_level(level + 1), length);
        for index in 0..on_level(level).len() {
            link.progress.check()?;
            let path = graph.read_path(&mut link.input, level, room)?;
            room = room.saturating_sub(path.len());
            let child = |id: u64| {
                below.binary_search(&(level + 1, id)).unwrap_or_else(|_| {
                    contents[level + 1].push(Content::Old(known.get(&id).map_or(0..0, |node| node.bytes.clone())));
                    contents[level + 1].len() - 1
                })
            };
            contents[level][index] = Content::Children(path.into_iter().map(child).collect());
        }
    }
    for leaf in &mut contents[depth - 1][..on_level(depth - 1).len()] {
        let count = 1 + link.input.count()?;
        *leaf = Content::Sent(link.input.symbols(count, 8)?);
    }
    Ok(contents)
}
