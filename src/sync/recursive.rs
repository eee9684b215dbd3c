//! Fingerprints of fingerprints (Teodosiu et al.; the Survey, 4.5.1).
//!
//! ```text
//! level 1  │      =      │        ≠        │     the fingerprints of one level are cut into
//! level 2  │ · │ · │ · │ │ = │ ≠ │ = │ = │       chunks by content, which makes the level above
//! ```
//!
//! The sender goes down from the top, one level in each round, and opens only what the receiver lacks.

use std::ops::Range;

use foldhash::{HashMap, HashMapExt};

use super::assembly::{Assembly, Content};
use super::bits::{shortened, width_below};
use super::fingerprint::hash;
use super::link::Link;
use super::{Chunking, Fault, Kind};
use crate::base::{Side, Sides};
use crate::chunk::{Chunk, Cut};

/// With this margin, a whole level is free of collisions in 255 runs of 256.
const SPARE_BITS: usize = 8;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Settings {
    pub chunking: Chunking,
    pub fanout: usize,
    pub hash_bits: Option<usize>,
}

struct Node {
    fingerprint: u64,
    bytes: Range<usize>,
    /// Indices into the level below.
    children: Range<usize>,
}

/// The top level comes first. Both ends build as many levels, going by the new file's length.
fn build(link: &Link, settings: Settings, side: Side, file: &[u8], new_length: usize) -> Result<Vec<Vec<Node>>, Fault> {
    link.progress.begin("cutting chunks");
    let cutter = settings.chunking.cutter(new_length);
    let depth = (new_length / cutter.size).max(1).ilog(settings.fanout) as usize;
    let report =
        |node: &Node, cut: Cut, level| link.report(|| Kind::Cut(cut).at(side, node.bytes.clone()).on_level(level));
    let mut levels = vec![Vec::new()];
    for Chunk { range, cut } in cutter.for_file(file)(0..file.len(), cutter.size) {
        link.progress.advance(range.start, file.len())?;
        let node = Node { fingerprint: hash(&file[range.clone()], 0), bytes: range, children: 0..0 };
        report(&node, cut, depth)?;
        levels[0].push(node);
    }
    for level in (0..depth).rev() {
        let (below, mut nodes) = (&levels[0], Vec::new());
        let values: Vec<u32> = below.iter().map(|node| node.fingerprint as u32).collect();
        for Chunk { range, cut } in settings.chunking.chunker.chunks(&values[..], settings.fanout) {
            let joined: Vec<u8> = below[range.clone()].iter().flat_map(|node| node.fingerprint.to_le_bytes()).collect();
            let bytes = below[range.start].bytes.start..below[range.end - 1].bytes.end;
            let node = Node { fingerprint: hash(&joined, 1), bytes, children: range };
            report(&node, cut, level)?;
            nodes.push(node);
        }
        levels.insert(0, nodes);
    }
    Ok(levels)
}

/// The distinct fingerprints in the order in which they first come, and for each one given its number.
fn numbered(fingerprints: impl Iterator<Item = u64>) -> (Vec<u64>, Vec<usize>) {
    let (mut distinct, mut numbers) = (Vec::new(), HashMap::new());
    let number = |fingerprint| {
        *numbers.entry(fingerprint).or_insert_with(|| {
            distinct.push(fingerprint);
            distinct.len() - 1
        })
    };
    let numbers = fingerprints.map(number).collect();
    (distinct, numbers)
}

pub(super) async fn send(
    link: &mut Link<'_>,
    settings: Settings,
    new: &[u8],
    lengths: Sides<usize>,
) -> Result<(), Fault> {
    let levels = build(link, settings, Side::New, new, new.len())?;
    let mut opened = vec![Node { fingerprint: 0, bytes: 0..new.len(), children: 0..levels[0].len() }];
    link.progress.begin("comparing fingerprints");
    for (level, nodes) in levels.iter().enumerate() {
        link.progress.advance(level, levels.len())?;
        let offered: Vec<&Node> = opened.iter().flat_map(|parent| &nodes[parent.children.clone()]).collect();
        let rivals = lengths.old / (new.len() / nodes.len()) + offered.len();
        let needed = width_below(offered.len()) + width_below(rivals) + SPARE_BITS;
        let hash_bits = settings.hash_bits.unwrap_or(needed.min(64));
        link.out.field("hash width").below(hash_bits - 1, 64);
        opened.iter().for_each(|parent| link.out.field("chunk count").number(parent.children.len() - 1));
        let short = || offered.iter().map(|node| shortened(node.fingerprint, hash_bits));
        let (distinct, numbers) = numbered(short());
        short().for_each(|fingerprint| link.out.field("fingerprint").bits(fingerprint, hash_bits));
        link.exchange().await?;

        let mut is_wanted = link.input.flags(distinct.len())?;
        let is_missing = is_wanted.clone();
        opened.clear();
        for (node, number) in offered.into_iter().zip(numbers) {
            let compared = || Kind::Compared { found: !is_missing[number], count: 1, hash_bits };
            link.report(|| compared().at(Side::New, node.bytes.clone()).on_level(level))?;
            if std::mem::take(&mut is_wanted[number]) {
                opened.push(Node { bytes: node.bytes.clone(), children: node.children.clone(), ..*node });
            }
        }
        if opened.is_empty() {
            break;
        }
    }
    for Node { bytes, .. } in opened {
        link.out.field("chunk length").number(bytes.len() - 1);
        link.out.field("chunk").symbols(&new[bytes.clone()], 8);
        link.report(|| Kind::Literal.at(Side::New, bytes.clone()).on_level(levels.len() - 1))?;
    }
    Ok(())
}

pub(super) async fn receive(
    link: &mut Link<'_>,
    settings: Settings,
    old: &[u8],
    length: usize,
) -> Result<Vec<u8>, Fault> {
    let mut contents = vec![vec![Content::Children(Vec::new())]];
    let mut opened = vec![0];
    for nodes in build(link, settings, Side::Old, old, length)? {
        let hash_bits = 1 + link.input.below(64)?;
        let counts = opened.iter().map(|_| Ok(1 + link.input.count()?)).collect::<Result<Vec<_>, Fault>>()?;
        let offered = (0..counts.iter().sum()).map(|_| link.input.bits(hash_bits)).collect::<Result<Vec<_>, _>>()?;
        let (distinct, numbers) = numbered(offered.into_iter());
        let (mut numbers, parents) = (numbers.into_iter(), contents.len() - 1);
        for (&parent, count) in opened.iter().zip(counts) {
            contents[parents][parent] = Content::Children(numbers.by_ref().take(count).collect());
        }
        let own: HashMap<u64, &Node> =
            nodes.iter().rev().map(|node| (shortened(node.fingerprint, hash_bits), node)).collect();
        let is_missing: Vec<bool> = distinct.iter().map(|fingerprint| !own.contains_key(fingerprint)).collect();
        link.out.field("chunks missing").flags(&is_missing);
        link.exchange().await?;

        let content = |fingerprint| Content::Old(own.get(fingerprint).map_or(0..0, |node| node.bytes.clone()));
        contents.push(distinct.iter().map(content).collect());
        opened = (0..distinct.len()).filter(|&number| is_missing[number]).collect();
        if opened.is_empty() {
            break;
        }
    }
    let leaves = contents.len() - 1;
    for leaf in opened {
        let count = 1 + link.input.count()?;
        contents[leaves][leaf] = Content::Sent(link.input.symbols(count, 8)?);
    }
    let mut assembly = Assembly::new(old, length);
    assembly.expand(&contents, 0);
    assembly.finish(link)
}
