//! What surrounds every protocol: the lengths before it, and after it the digest that makes the result exact.
//!
//! A protocol starts with the sender about to write, and ends with the receiver having read its last data.
//! If the digest differs, a second pass with other hashes repairs the draft. If it differs again, the file is sent whole.

use super::assembly::receive_whole;
use super::fault::check_memory;
use super::link::Link;
use super::{Fault, Kind, Protocol, WholeReason, auto, rcds, recursive, rsync, vt};
use crate::base::{Side, Sides};

/// Far above any file that fits in memory, and low enough that arithmetic on lengths cannot overflow.
const LONGEST_FILE: usize = usize::MAX >> (usize::BITS / 4);
/// Enough of the old file's digest to tell that there is nothing to do.
const DIGEST_PREFIX: usize = 8;
/// Repaired bytes this close together are reported as one stretch.
const STRETCH_GAP: usize = 16;
const STILL_WRONG: Fault = Fault::Garbled("the file fails its digest even when sent whole");

/// A piece of bytes or bits that `vt` passed by a collision is a few indels from right, which `vt` itself repairs best.
fn repair_for(protocol: Protocol) -> Protocol {
    match protocol {
        Protocol::Vt(settings) if settings.tolerance.is_none() && !settings.symbol.is_token() => {
            Protocol::Vt(vt::Settings {
                anchor_bits: None,
                hash_bits: (settings.hash_bits + 16).clamp(28, 64),
                ..settings
            })
        }
        _ => Protocol::Auto(auto::REPAIR),
    }
}

fn stated_length(link: &mut Link) -> Result<usize, Fault> {
    Ok(link.limits.check_size("the size of the other end's file", link.input.number(LONGEST_FILE)?)?)
}

pub(super) async fn send(mut link: Link<'_>, protocol: Protocol, new: &[u8]) -> Result<(), Fault> {
    let (link, digest) = (&mut link, blake3::hash(new));
    link.wait().await?;
    let lengths = Sides { old: stated_length(link)?, new: new.len() };
    let is_same =
        link.input.symbols(DIGEST_PREFIX, 8)? == digest.as_bytes()[..DIGEST_PREFIX] && lengths.old == lengths.new;
    link.write_overhead(|out| {
        out.field("new length").number(new.len());
        out.field("is identical").flag(is_same);
    });
    if !is_same {
        send_by(link, protocol, new, lengths).await?;
    }
    if is_accepted(link, digest).await? {
        return Ok(());
    }
    // The repair's own steps would be about the draft, which no lens shows.
    (link.listener, link.is_repairing) = (None, true);
    send_by(link, repair_for(protocol), new, Sides::from_fn(|_| new.len())).await?;
    if is_accepted(link, digest).await? {
        return Ok(());
    }
    link.out.field("whole file").symbols(new, 8);
    if is_accepted(link, digest).await? { Ok(()) } else { Err(STILL_WRONG) }
}

async fn send_by(link: &mut Link<'_>, protocol: Protocol, new: &[u8], lengths: Sides<usize>) -> Result<(), Fault> {
    match protocol {
        Protocol::Auto(settings) => auto::send(link, settings, new, lengths).await?,
        _ if lengths.old == 0 || lengths.new == 0 => link.out.field("whole file").symbols(new, 8),
        Protocol::Vt(settings) => vt::send(link, settings, new, lengths).await?,
        Protocol::VtOneRound(settings) => vt::one_round::send(link, settings, new).await?,
        Protocol::Rcds(settings) => rcds::send(link, settings, new, lengths).await?,
        Protocol::Rsync(settings) => rsync::send(link, settings, new, lengths).await?,
        Protocol::Recursive(settings) => recursive::send(link, settings, new, lengths).await?,
    }
    Ok(())
}

async fn is_accepted(link: &mut Link<'_>, digest: blake3::Hash) -> Result<bool, Fault> {
    link.write_overhead(|out| out.field("digest").symbols(digest.as_bytes(), 8));
    link.exchange().await?;
    link.input.flag()
}

pub(super) async fn receive(mut link: Link<'_>, protocol: Protocol, old: &[u8]) -> Result<Vec<u8>, Fault> {
    let link = &mut link;
    link.write_overhead(|out| {
        out.field("old length").number(old.len());
        out.field("start of digest").symbols(&blake3::hash(old).as_bytes()[..DIGEST_PREFIX], 8);
    });
    link.exchange().await?;
    let length = stated_length(link)?;
    check_memory(length)?;
    let mut draft = if link.input.flag()? {
        link.report(|| Kind::Identical.at(Side::Old, 0..old.len()).at(Side::New, 0..old.len()))?;
        old.into()
    } else {
        receive_by(link, protocol, old, length).await?
    };
    draft.resize(length, 0);
    if accept(link, &draft).await? {
        return Ok(draft);
    }
    let listener = link.listener.take();
    link.is_repairing = true;
    let mut result = receive_by(link, repair_for(protocol), &draft, length).await?;
    link.listener = listener;
    if !accept(link, &result).await? {
        result = link.input.symbols(length, 8)?;
        if !passes_digest(link, &result)? {
            return Err(STILL_WRONG);
        }
    }
    report_repairs(link, &draft, &result)?;
    Ok(result)
}

async fn receive_by(link: &mut Link<'_>, protocol: Protocol, old: &[u8], length: usize) -> Result<Vec<u8>, Fault> {
    match protocol {
        Protocol::Auto(settings) => auto::receive(link, settings, old, length).await,
        _ if old.is_empty() || length == 0 => receive_whole(link, old, length, WholeReason::NoCounterpart),
        Protocol::Vt(settings) => vt::receive(link, settings, old, length).await,
        Protocol::VtOneRound(settings) => vt::one_round::receive(link, settings, old, length).await,
        Protocol::Rcds(settings) => rcds::receive(link, settings, old, length).await,
        Protocol::Rsync(settings) => rsync::receive(link, settings, old, length).await,
        Protocol::Recursive(settings) => recursive::receive(link, settings, old, length).await,
    }
}

/// After a refusal, it waits for the sender's next try.
async fn accept(link: &mut Link<'_>, draft: &[u8]) -> Result<bool, Fault> {
    let is_exact = passes_digest(link, draft)?;
    if !is_exact {
        link.wait().await?;
    }
    Ok(is_exact)
}

fn passes_digest(link: &mut Link, draft: &[u8]) -> Result<bool, Fault> {
    let agrees =
        link.input.symbols(blake3::OUT_LEN, 8)? == blake3::Hasher::new().update_rayon(draft).finalize().as_bytes();
    link.report(|| Kind::Digest { agrees }.into())?;
    link.write_overhead(|out| out.field("digest agrees").flag(agrees));
    link.post()?;
    Ok(agrees)
}

fn report_repairs(link: &Link, draft: &[u8], result: &[u8]) -> Result<(), Fault> {
    if !link.listens() {
        return Ok(());
    }
    let mut wrong = (0..result.len()).filter(|&at| draft[at] != result[at]).peekable();
    while let Some(start) = wrong.next() {
        let mut end = start + 1;
        while let Some(at) = wrong.next_if(|&at| at < end + STRETCH_GAP) {
            end = at + 1;
        }
        let bits = (start..end).map(|at| (draft[at] ^ result[at]).count_ones() as usize).sum();
        link.report(|| Kind::Repaired { bits }.at(Side::New, start..end))?;
    }
    Ok(())
}
