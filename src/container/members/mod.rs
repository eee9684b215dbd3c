//! The files that a package holds, at any depth.

mod archives;
mod squashfs;
mod zip;

use std::ops::Range;

pub(super) use archives::is_tar;

use super::finding::gzip_header;
use super::{Opened, Packer};
use crate::base::ranges;

/// Archives within archives. Packed streams have a limit of their own.
const DEEPEST: usize = 8;
const GZIP_TRAILER: usize = 8;
const ORDINARY_FILE: u32 = 0o100_644;

/// A file, and those of its streams that are replaced by their plain bytes in the next level's.
#[derive(Clone, Copy)]
pub(crate) struct Level<'a> {
    pub file: &'a [u8],
    pub opened: &'a [Opened],
}

impl<'a> Level<'a> {
    /// `inside` has each level within the file, after the streams that were opened to give it.
    pub(crate) fn chain(file: &'a [u8], inside: impl Iterator<Item = (&'a [Opened], &'a [u8])>) -> Vec<Level<'a>> {
        let mut levels = vec![Level { file, opened: &[] }];
        for (index, (opened, file)) in inside.enumerate() {
            levels[index].opened = opened;
            levels.push(Level { file, opened: &[] });
        }
        levels
    }
}

/// Some bytes of one level's file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Spot {
    pub level: usize,
    pub range: Range<usize>,
}

/// A member as its archive lists it.
struct Entry {
    name: Vec<u8>,
    /// As Unix gives it, with the file's type.
    mode: u32,
    /// With its header.
    stored: Range<usize>,
    content: Range<usize>,
    times: Vec<Range<usize>>,
    checksums: Vec<Range<usize>>,
}

impl Entry {
    fn bare(name: &[u8], mode: u32, range: Range<usize>) -> Entry {
        Entry {
            name: name.into(),
            mode,
            stored: range.clone(),
            content: range,
            times: Vec::new(),
            checksums: Vec::new(),
        }
    }
}

#[derive(Clone)]
pub(crate) enum Piece {
    At(Spot),
    Zeros(usize),
}

pub(crate) struct Member {
    /// Within its archive.
    pub name: Vec<u8>,
    /// 0 for a part of the archive that is no file.
    pub mode: u32,
    /// What it takes in its archive, with its header.
    pub stored: Vec<Spot>,
    /// The fields that hold its time, and the checksums of its headers, which change with those.
    pub times: Vec<Spot>,
    pub checksums: Vec<Spot>,
    /// Unpacked as far as the levels go.
    pub content: Vec<Piece>,
    /// Empty unless it is an archive itself.
    pub members: Vec<Member>,
}

impl Member {
    /// The first level's file.
    pub(crate) fn root(levels: &[Level]) -> Member {
        let range = 0..levels.first().map_or(0, |level| level.file.len());
        Member::of_entry(Entry::bare(b"", ORDINARY_FILE, range), &Spot { level: 0, range: 0..0 }, levels, 0)
    }

    /// A file of a directory, whose archive is the first level's file. Its content ends its entry.
    pub(crate) fn in_folder(name: &[u8], stored: Range<usize>, len: usize, levels: &[Level]) -> Member {
        let entry = Entry { content: stored.end - len..stored.end, ..Entry::bare(name, ORDINARY_FILE, stored) };
        Member::of_entry(entry, &Spot { level: 0, range: 0..0 }, levels, 0)
    }

    fn of_entry(
        Entry { name, mode, stored, content, times, checksums }: Entry,
        archive: &Spot,
        levels: &[Level],
        depth: usize,
    ) -> Member {
        let spot = |range| Spot { level: archive.level, range: ranges::moved(&range, 0, archive.range.start) };
        let member = Member::new(name, mode, vec![spot(stored)], vec![Piece::At(spot(content))], levels, depth);
        let (times, checksums) = (times.into_iter().map(spot).chain(member.times), checksums.into_iter().map(spot));
        Member { times: times.collect(), checksums: checksums.collect(), ..member }
    }

    fn new(
        name: Vec<u8>,
        mode: u32,
        stored: Vec<Spot>,
        mut content: Vec<Piece>,
        levels: &[Level],
        depth: usize,
    ) -> Member {
        let (mut members, mut times) = (Vec::new(), Vec::new());
        if let [Piece::At(spot)] = &mut content[..] {
            while let Some(inside) = unwrapped(spot, levels) {
                let gzip_time = Spot { level: spot.level, range: spot.range.start + 4..spot.range.start + 8 };
                times.extend(gzip_header(spot.bytes(levels)).map(|_| gzip_time));
                *spot = inside;
            }
            if depth < DEEPEST && mode != 0 {
                members = members_of(spot, levels, depth + 1);
            }
        }
        Member { name, mode, stored, times, checksums: Vec::new(), content, members }
    }

    /// Its content, if that lies in one place.
    pub(crate) fn spot(&self) -> Option<&Spot> {
        if let [Piece::At(spot)] = &self.content[..] { Some(spot) } else { None }
    }

    pub(crate) fn read(&self, levels: &[Level]) -> Vec<u8> {
        let mut bytes = Vec::new();
        for piece in &self.content {
            match piece {
                Piece::At(spot) => bytes.extend_from_slice(spot.bytes(levels)),
                Piece::Zeros(len) => bytes.resize(bytes.len() + len, 0),
            }
        }
        bytes
    }

    /// The names that lead to the innermost member that holds this byte.
    pub(crate) fn path_to(&self, level: usize, at: usize) -> Option<Vec<&[u8]>> {
        let inner =
            self.members.iter().find_map(|member| Some([vec![&member.name[..]], member.path_to(level, at)?].concat()));
        let holds = |spot: &Spot| spot.level == level && spot.range.contains(&at);
        let is_content = |piece: &Piece| matches!(piece, Piece::At(spot) if holds(spot));
        inner.or_else(|| (self.stored.iter().any(holds) || self.content.iter().any(is_content)).then(Vec::new))
    }
}

impl Spot {
    pub(crate) fn bytes<'a>(&self, levels: &[Level<'a>]) -> &'a [u8] {
        levels.get(self.level).and_then(|level| level.file.get(self.range.clone())).unwrap_or_default()
    }

    /// A part of it, counted from its start and cut off at its end.
    pub(crate) fn part(&self, range: &Range<usize>) -> Spot {
        let range = ranges::intersection(range, &(0..self.range.len()));
        Spot { level: self.level, range: ranges::moved(&range, 0, self.range.start) }
    }

    /// Where it lies in the last level's file.
    pub(crate) fn innermost(&self, levels: &[Level]) -> Range<usize> {
        let moved = |at| levels.iter().skip(self.level).fold(at, |at, level| Opened::inner_offset(level.opened, at));
        moved(self.range.start)..moved(self.range.end)
    }

    /// Where it lies in the first level's file. Within a stream, that is only its relative place.
    pub(crate) fn outermost(&self, levels: &[Level]) -> Range<usize> {
        let moved = |at| levels.iter().take(self.level).rfold(at, |at, level| Opened::outer_offset(level.opened, at));
        moved(self.range.start)..moved(self.range.end)
    }

    fn streams<'a>(&self, levels: &[Level<'a>]) -> &'a [Opened] {
        levels
            .get(self.level)
            .map_or(&[], |level| ranges::overlapping(level.opened, self.range.clone(), |it| it.outer.clone()))
    }
}

/// The plain bytes of what is packed as a whole, in one stream or in several that follow each other.
fn unwrapped(spot: &Spot, levels: &[Level]) -> Option<Spot> {
    let (streams, start) = (spot.streams(levels), spot.range.start + gzip_header(spot.bytes(levels)).unwrap_or(0));
    let first = streams.first().filter(|first| first.outer.start == start && first.packer != Packer::Png)?;
    let last = streams.chunk_by(|a, b| a.outer.end == b.outer.start).next()?.last()?;
    let rest = levels[spot.level].file.get(last.outer.end..spot.range.end)?;
    let is_all = rest.iter().skip(GZIP_TRAILER).all(|&byte| byte == 0);
    is_all.then(|| Spot { level: spot.level + 1, range: first.inner.start..last.inner.end })
}

fn members_of(archive: &Spot, levels: &[Level], depth: usize) -> Vec<Member> {
    let bytes = archive.bytes(levels);
    let listers = [archives::tar, archives::ar, archives::cpio, archives::rpm, zip::entries];
    match listers.into_iter().find_map(|list| list(bytes).filter(|entries| !entries.is_empty())) {
        Some(entries) => entries.into_iter().map(|entry| Member::of_entry(entry, archive, levels, depth)).collect(),
        None => squashfs::members(archive, levels, depth).unwrap_or_default(),
    }
}
