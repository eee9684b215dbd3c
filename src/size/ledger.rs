//! What any bytes of the new file cost, at any depth of its containers, and the parts that they divide into.

use std::ops::Range;
use std::path::Path;

use super::{Grouping, Named, Part, executables};
use crate::base::{grouped, ranges};
use crate::container::{Level, Member, Spot};
use crate::format::Costs;
use crate::text::Charset;
use crate::text::glyph::printable;

/// A file is ranked in about this many regions.
const REGIONS: usize = 512;
const SMALLEST_REGION: usize = 32;
const PREVIEW_BYTES: usize = 60;

/// A grouping's name, and its parts before they are made to add up.
pub(super) type Division = (&'static str, Vec<Part>);

pub(super) struct Ledger<'a> {
    pub levels: Vec<Level<'a>>,
    /// For each level.
    pub costs: Vec<&'a Costs>,
}

impl Ledger<'_> {
    fn cost(&self, spot: &Spot) -> usize {
        self.costs[spot.level].whole_bytes(spot.range.clone())
    }

    /// The most telling first. `path` is where the member lies on disk, if it does.
    pub(super) fn divisions(&self, member: &Member, path: Option<&Path>) -> Vec<Division> {
        let files =
            (!member.members.is_empty()).then(|| ("files", member.members.iter().map(|it| self.part(it)).collect()));
        let Some(spot) = member.spot().filter(|_| member.mode != 0) else { return Vec::from_iter(files) };
        let bytes = spot.bytes(&self.levels);
        let (sections, symbols) = executables::parts(bytes, path);
        if sections.is_empty() {
            let lines = || Charset::detect(bytes, None).map(|_| ("lines", self.parts(self.lines(spot), spot)));
            return Vec::from_iter(files.or_else(lines));
        }
        let with_symbols = |(name, range): Named| {
            let own = self.parts(ranges::overlapping(&symbols, range.clone(), |it| it.1.clone()).into(), spot);
            let part = self.parts(vec![(name, range)], spot).pop()?;
            // The few that a stripped file exports would only hide how little is known.
            let is_telling = 10 * own.iter().map(|symbol| symbol.bytes).sum::<usize>() >= part.bytes;
            let inside = is_telling.then(|| Grouping::filling("symbols", own, part.bytes, "(no symbol)").into());
            Some(Part { inside, ..part })
        };
        let sections = ("sections", disjoint(sections).filter_map(with_symbols).collect());
        files
            .into_iter()
            .chain([sections])
            .chain((!symbols.is_empty()).then(|| ("symbols", self.parts(symbols, spot))))
            .collect()
    }

    fn part(&self, member: &Member) -> Part {
        let bytes = member.stored.iter().map(|spot| self.cost(spot)).sum();
        let division = (bytes > 0).then(|| self.divisions(member, None).into_iter().next()).flatten();
        let division = division.filter(|(_, parts)| parts.iter().any(|part| part.bytes > 0));
        Part {
            name: printable(&member.name),
            bytes,
            place: member.stored.first().map(|spot| spot.outermost(&self.levels)),
            inside: division.map(|(name, parts)| Grouping::filling(name, parts, bytes, "(headers and packing)").into()),
        }
    }

    /// The ranges count from the start of `within`. Those that cost nothing are left out.
    fn parts(&self, named: Vec<Named>, within: &Spot) -> Vec<Part> {
        let part = |(name, range): Named| {
            let spot = within.part(&range);
            Part { name, bytes: self.cost(&spot), place: Some(spot.outermost(&self.levels)), inside: None }
        };
        disjoint(named).filter(|it| it.1.start < within.range.len()).map(part).filter(|part| part.bytes > 0).collect()
    }

    fn lines(&self, spot: &Spot) -> Vec<Named> {
        let (text, costs) = (spot.bytes(&self.levels), self.costs[spot.level]);
        let ends = memchr::memchr_iter(b'\n', text).map(|at| at + 1).chain([text.len()]);
        let lines = ends.scan(0, |start, end| Some(std::mem::replace(start, end)..end));
        let name = |(number, line): (usize, Range<usize>)| {
            // Zeros are the other halves of UTF-16.
            let shown =
                text[line.clone()].iter().copied().filter(|&byte| byte != 0).skip_while(u8::is_ascii_whitespace);
            let shown = String::from_utf8_lossy(&shown.take(PREVIEW_BYTES).collect::<Vec<_>>()).replace('\u{fffd}', "");
            (format!("line {number}: {}", printable(shown.trim_end())), line)
        };
        (1..)
            .zip(lines)
            .filter(|line| costs.whole_bytes(ranges::moved(&line.1, 0, spot.range.start)) > 0)
            .map(name)
            .collect()
    }

    /// Equal stretches, each named by its offset and by the one of `landmarks` that holds its cost.
    pub(super) fn regions(&self, new_len: usize, landmarks: &[Part]) -> Division {
        let size = (new_len / REGIONS).next_power_of_two().max(SMALLEST_REGION);
        let name = |start: usize| {
            let region = start..new_len.min(start + size);
            let middle = self.costs[0].reaching(region.clone(), 0.5);
            let landmark =
                landmarks.iter().find(|landmark| landmark.place.as_ref().is_some_and(|it| it.contains(&middle)));
            let landmark = landmark.map_or(String::new(), |landmark| format!(" in {}", landmark.name));
            (format!("{}..{}{landmark}", grouped(region.start), grouped(region.end)), region)
        };
        ("regions", self.parts((0..new_len).step_by(size).map(name).collect(), &Spot { level: 0, range: 0..new_len }))
    }
}

/// Where the ranges overlap, the earlier has the bytes.
fn disjoint(mut named: Vec<Named>) -> impl Iterator<Item = Named> {
    named.sort_by_key(|named| named.1.start);
    named.into_iter().scan(0, |done, (name, range)| {
        let start = range.start.max(*done);
        *done = range.end.max(start);
        Some((name, start..*done))
    })
}
