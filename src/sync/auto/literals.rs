//! The bytes that are left, compressed with what the receiver has around them as the dictionary.

use std::io::{self, Read, Write};
use std::ops::Range;

use rayon::prelude::*;
use zstd::stream::{Decoder, Encoder};
use zstd::zstd_safe::CParameter;

use super::Settings;
use super::gaps::Gaps;
use crate::base::{Progress, Side};
use crate::sync::link::Link;
use crate::sync::{Fault, Kind};

/// A window of 128 MiB, which every Zstandard decoder takes.
const LONGEST_WINDOW_LOG: u32 = 27;
/// Within 16 MiB, the ordinary search finds long repeats too.
const NEAR_WINDOW_LOG: u32 = 24;
/// From here on, two threads save much time, and the second half misses the dictionary little.
const WORTH_TWO_FRAMES: usize = 2 << 20;
const WRITTEN_AT_ONCE: usize = 1 << 17;

fn gathered(file: &[u8], ranges: &[Range<usize>]) -> Vec<u8> {
    ranges.iter().map(|range| &file[range.clone()]).collect::<Vec<_>>().concat()
}

/// The known bytes within `reach` of a gap.
fn surroundings(gaps: &Gaps, length: usize, reach: usize) -> Vec<Range<usize>> {
    let (mut ranges, mut start) = (Vec::new(), 0);
    for (index, gap) in gaps.ranges.iter().chain([&(length..length)]).enumerate() {
        let near_previous = start..if index > 0 { gap.start.min(start + reach) } else { start };
        let near_next = if gap.is_empty() { gap.start } else { gap.start.saturating_sub(reach) };
        ranges.extend([near_previous.clone(), near_next.max(near_previous.end)..gap.start]);
        start = gap.end;
    }
    ranges
}

pub(super) fn send(link: &mut Link, settings: Settings, new: &[u8], gaps: &Gaps) -> Result<(), Fault> {
    if gaps.total == 0 {
        return Ok(());
    }
    // Indexing the dictionary takes time too.
    let most_context = (gaps.total * 2).clamp(1 << 20, 3 << 20);
    let fits =
        |&log: &u32| surroundings(gaps, new.len(), 1 << log).iter().map(Range::len).sum::<usize>() <= most_context;
    let reach_log = (0..LONGEST_WINDOW_LOG).rev().find(fits).unwrap_or(0);
    let (context, literals) =
        (gathered(new, &surroundings(gaps, new.len(), 1 << reach_log)), gathered(new, &gaps.ranges));
    let usual = match literals.len() {
        length if length + context.len() < 32_000 => 19,
        ..1_500_000 => 9,
        _ => 6,
    };
    let packed = compress(&literals, &context, settings.compression.unwrap_or(usual) as i32, link.progress);
    link.progress.check()?;
    let packed = packed.ok().filter(|packed| packed.len() < literals.len());
    link.out.field("compression").flag(packed.is_some());
    if let Some(packed) = &packed {
        link.out.below(reach_log as usize, LONGEST_WINDOW_LOG as usize);
        link.out.number(packed.len());
    }
    let sent = packed.as_ref().unwrap_or(&literals);
    link.out.field("new text").symbols(sent, 8);
    let span = gaps.ranges[0].start..gaps.ranges[gaps.ranges.len() - 1].end;
    let compressed = || Kind::Compressed { raw: literals.len(), context: context.len(), packed: sent.len() };
    Ok(link.report(|| compressed().at(Side::New, span.clone()))?)
}

/// Zstandard reads frames that follow each other as one stream. Only the first can have the dictionary.
fn compress(literals: &[u8], context: &[u8], level: i32, progress: &Progress) -> io::Result<Vec<u8>> {
    progress.begin_steps("compressing", literals.len());
    let count = if literals.len() < WORTH_TWO_FRAMES { 1 } else { 2 };
    let frames = literals.par_chunks(literals.len().div_ceil(count)).enumerate();
    let frames = frames.map(|(index, part)| frame(part, if index == 0 { context } else { &[] }, level, progress));
    Ok(frames.collect::<io::Result<Vec<_>>>()?.concat())
}

fn frame(literals: &[u8], context: &[u8], level: i32, progress: &Progress) -> io::Result<Vec<u8>> {
    let mut encoder = Encoder::with_ref_prefix(Vec::new(), level, context)?;
    let window_log = (context.len() + literals.len()).next_power_of_two().ilog2().clamp(10, LONGEST_WINDOW_LOG);
    encoder.set_parameter(CParameter::WindowLog(window_log))?;
    encoder.set_parameter(CParameter::EnableLongDistanceMatching(level < 19 && window_log > NEAR_WINDOW_LOG))?;
    encoder.set_pledged_src_size(Some(literals.len() as u64))?;
    for part in literals.chunks(WRITTEN_AT_ONCE) {
        progress.step(part.len()).map_err(|_| io::ErrorKind::Other)?;
        encoder.write_all(part)?;
    }
    encoder.finish()
}

pub(super) fn receive(link: &mut Link, draft: &mut [u8], gaps: &Gaps) -> Result<(), Fault> {
    if gaps.total == 0 {
        return Ok(());
    }
    let literals = if link.input.flag()? {
        let reach = 1 << link.input.below(LONGEST_WINDOW_LOG as usize)?;
        let (context, length) = (gathered(draft, &surroundings(gaps, draft.len(), reach)), link.input.count()?);
        let (packed, mut literals) = (link.input.symbols(length, 8)?, vec![0; gaps.total]);
        // A false match in the dictionary can spoil this, which the digest then shows.
        _ = Decoder::with_ref_prefix(&packed[..], &context).and_then(|mut decoder| decoder.read_exact(&mut literals));
        literals
    } else {
        link.input.symbols(gaps.total, 8)?
    };
    let mut rest = &literals[..];
    for gap in &gaps.ranges {
        draft[gap.clone()].copy_from_slice(&rest[..gap.len()]);
        rest = &rest[gap.len()..];
    }
    Ok(())
}
