//! A patch's bytes, grouped by the things that the user knows. Every grouping adds up to the patch.

use std::ops::Range;

use super::{Measured, Method, Named, Subject, archives, executables};
use crate::base::{Progress, counted, grouped};
use crate::format::{self, Costs, Examined, PatchError};
use crate::text::Charset;
use crate::text::glyph::printable;

/// A file is ranked in about this many regions.
const REGIONS: usize = 512;
const SMALLEST_REGION: usize = 32;
const PREVIEW_BYTES: usize = 60;

#[derive(Debug, Clone)]
pub(crate) struct Part {
    pub name: String,
    pub bytes: usize,
    /// In the new file. `None` for what lies in no one place.
    pub place: Option<Range<usize>>,
}

pub(crate) struct Grouping {
    /// Scripts depend on these: files, sections, symbols, lines and regions.
    pub name: &'static str,
    /// The costliest first. Those that cost nothing are left out.
    pub parts: Vec<Part>,
}

pub(crate) struct Breakdown {
    /// `None` for directories that were patched file by file.
    pub costs: Option<Costs>,
    /// The most telling first.
    pub groupings: Vec<Grouping>,
}

impl Breakdown {
    /// `None` for a method that makes no patch.
    pub(crate) fn new(
        subject: &Subject,
        method: &Method,
        measured: &Measured,
        progress: &Progress,
    ) -> Result<Option<Breakdown>, PatchError> {
        let Some(patch) = &measured.patch else {
            let parts =
                measured.by_file.iter().map(|(name, bytes)| Part { name: name.clone(), bytes: *bytes, place: None });
            let groupings = vec![Grouping::ranked("files", parts.collect())];
            return Ok(matches!(method, Method::Patch(_)).then_some(Breakdown { costs: None, groupings }));
        };
        let has_old = !matches!(method, Method::Given(given) if !given.has_old);
        let examined = format::examine(has_old.then_some(subject.files().old), patch, subject.limits, progress)?;
        Ok(Some(Breakdown::of(examined, subject.members())))
    }

    /// `members` are the files of a directory's archive.
    pub(crate) fn of(
        Examined { new, costs, unpacked, stand_in, format, .. }: Examined,
        members: Option<&[Named]>,
    ) -> Breakdown {
        let group =
            |name, named: Vec<Named>| (!named.is_empty()).then(|| Grouping::new(name, named, &costs, new.len()));
        if let Some(members) = members {
            let groupings = group("files", members.into()).into_iter().collect();
            return Breakdown { costs: Some(costs), groupings };
        }
        // Copied bytes are unknown without the old file, so its structure cannot be read.
        let known = if stand_in.is_some() && format != format::Format::Unified { &[][..] } else { &new };
        let files = group("files", archives::members(known)).or_else(|| {
            let unpacked = unpacked.as_ref()?;
            let (inner, mut named) =
                (unpacked.first_member.clone(), archives::members(&unpacked.new[unpacked.first_member.clone()]));
            named.iter_mut().for_each(|(_, bytes)| *bytes = inner.start + bytes.start..inner.start + bytes.end);
            let mut grouping =
                (!named.is_empty()).then(|| Grouping::new("files", named, &unpacked.costs, unpacked.new.len()))?;
            let outside = |at: usize| (at as u128 * new.len() as u128 / unpacked.new.len() as u128) as usize;
            grouping
                .parts
                .iter_mut()
                .for_each(|part| part.place = part.place.take().map(|bytes| outside(bytes.start)..outside(bytes.end)));
            Some(grouping)
        });
        let (sections, symbols) = executables::parts(known);
        let lines =
            if files.is_none() && Charset::detect(known, None).is_some() { lines(known, &costs) } else { Vec::new() };
        let regions = regions(
            new.len(),
            &costs,
            [&sections, &lines].into_iter().find(|named| !named.is_empty()).map_or(&[], |named| named),
        );
        let mut groupings: Vec<Grouping> =
            [files, group("sections", sections), group("symbols", symbols), group("lines", lines)]
                .into_iter()
                .flatten()
                .collect();
        groupings.push(Grouping::new("regions", regions, &costs, new.len()));
        Breakdown { costs: Some(costs), groupings }
    }

    pub(crate) fn is_apportioned(&self) -> bool {
        self.costs.as_ref().is_some_and(|costs| costs.is_apportioned)
    }
}

impl Grouping {
    /// Where the named ranges overlap, the earlier has the bytes.
    fn new(name: &'static str, mut named: Vec<Named>, costs: &Costs, new_len: usize) -> Grouping {
        named.sort_by_key(|named| named.1.start);
        let (mut parts, mut done) = (Vec::new(), 0);
        for (name, bytes) in named {
            let place = bytes.start.clamp(done, new_len)..bytes.end.clamp(done, new_len);
            done = place.end.max(place.start);
            parts.push(Part { name, bytes: costs.whole_bytes(place.clone()), place: Some(place) });
        }
        let elsewhere = (costs.total - costs.headers()).saturating_sub(parts.iter().map(|part| part.bytes).sum());
        let rest = [("(elsewhere)", elsewhere), ("(the patch's headers)", costs.headers())];
        parts.extend(rest.map(|(name, bytes)| Part { name: name.into(), bytes, place: None }));
        Grouping::ranked(name, parts)
    }

    fn ranked(name: &'static str, mut parts: Vec<Part>) -> Grouping {
        parts.retain(|part| part.bytes > 0);
        parts.sort_by_key(|part| std::cmp::Reverse(part.bytes));
        Grouping { name, parts }
    }

    /// The costliest few, and one part for all the rest.
    pub(crate) fn top(&self, count: usize) -> Vec<Part> {
        let (first, rest) =
            self.parts.split_at(if self.parts.len() <= count.saturating_add(1) { self.parts.len() } else { count });
        let others = || Part {
            name: format!("({})", counted(rest.len(), "other")),
            bytes: rest.iter().map(|part| part.bytes).sum(),
            place: None,
        };
        first.iter().cloned().chain((!rest.is_empty()).then(others)).collect()
    }
}

fn lines(text: &[u8], costs: &Costs) -> Vec<Named> {
    let ends = memchr::memchr_iter(b'\n', text).map(|at| at + 1).chain([text.len()]);
    let ranges = ends.scan(0, |start, end| Some(std::mem::replace(start, end)..end));
    let name = |(number, line): (usize, Range<usize>)| {
        // Zeros are the other halves of UTF-16.
        let shown = text[line.clone()].iter().copied().filter(|&byte| byte != 0).skip_while(u8::is_ascii_whitespace);
        let shown = String::from_utf8_lossy(&shown.take(PREVIEW_BYTES).collect::<Vec<_>>()).replace('\u{fffd}', "");
        (format!("line {number}: {}", printable(shown.trim_end())), line)
    };
    (1..).zip(ranges).filter(|line| costs.whole_bytes(line.1.clone()) > 0).map(name).collect()
}

/// Equal stretches, each named by its offset and by the first of `landmarks` that holds its cost.
fn regions(new_len: usize, costs: &Costs, landmarks: &[Named]) -> Vec<Named> {
    let size = (new_len / REGIONS).next_power_of_two().max(SMALLEST_REGION);
    let name = |start: usize| {
        let region = start..new_len.min(start + size);
        let middle = costs.reaching(region.clone(), 0.5);
        let landmark = landmarks.iter().find(|landmark| landmark.1.contains(&middle));
        let landmark = landmark.map_or(String::new(), |landmark| format!(" in {}", landmark.0));
        (format!("{}..{}{landmark}", grouped(region.start), grouped(region.end)), region)
    };
    (0..new_len).step_by(size).map(name).collect()
}
