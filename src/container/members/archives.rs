//! The entries of the archives that are read from front to back: tar, ar (and so deb), cpio and rpm.

use memchr::memmem;

use super::{Entry, ORDINARY_FILE};
use crate::base::reader::Reader;

const BLOCK: usize = 512;
const FILE: u32 = 0o100_000;
const FOLDER: u32 = 0o040_000;
const LINK: u32 = 0o120_000;

fn text(field: &[u8]) -> &[u8] {
    &field[..memchr::memchr(0, field).unwrap_or(field.len())]
}

fn number(field: &[u8], radix: u32) -> Option<usize> {
    usize::from_str_radix(str::from_utf8(text(field)).ok()?.trim(), radix).ok()
}

pub(in crate::container) fn is_tar(file: &[u8]) -> bool {
    tar_entry(file, 0).is_some()
}

pub(super) fn tar(file: &[u8]) -> Option<Vec<Entry>> {
    let (mut entries, mut start, mut at, mut long_name) = (Vec::new(), 0, 0, None);
    let (mut times, mut checksums) = (Vec::new(), Vec::new());
    while let Some((header, body)) = tar_entry(file, at) {
        times.push(at + 136..at + 148);
        checksums.push(at + 148..at + 156);
        let (content, target) =
            (at + BLOCK..at + BLOCK + body.len(), at + 157..at + 157 + text(&header[157..257]).len());
        at = file.len().min(at + BLOCK + body.len().next_multiple_of(BLOCK));
        let (kind, content) = match header[156] {
            b'L' => {
                long_name = Some(text(body));
                continue;
            }
            b'x' => {
                let starts = memmem::find_iter(body, b"time=").map(|found| content.start + found);
                times.extend(
                    starts.filter_map(|start| Some(start..start + memchr::memchr(b'\n', &file[start..content.end])?)),
                );
                let path = memmem::find(body, b" path=").map(|found| &body[found + 6..]);
                long_name = path.and_then(|path| path.split(|&byte| byte == b'\n').next());
                continue;
            }
            b'g' | b'K' => continue,
            b'1' | b'2' => (LINK, target),
            b'5' => (FOLDER, content),
            _ => (FILE, content),
        };
        let folder = if header[257..].starts_with(b"ustar\0") { text(&header[345..500]) } else { &[] };
        let short = || [folder, if folder.is_empty() { b"" } else { b"/" }, text(&header[..100])].concat();
        let name = long_name.take().map_or_else(short, <[u8]>::to_vec);
        let mode = kind | number(&header[100..108], 8).map_or(0o644, |mode| mode as u32 & 0o7777);
        entries.push(Entry {
            name,
            mode,
            stored: std::mem::replace(&mut start, at)..at,
            content,
            times: std::mem::take(&mut times),
            checksums: std::mem::take(&mut checksums),
        });
    }
    Some(entries)
}

fn tar_entry(file: &[u8], at: usize) -> Option<(&[u8], &[u8])> {
    let (header, rest) = file.get(at..)?.split_at_checked(BLOCK)?;
    let stated = number(&header[148..156], 8)?;
    let sum: usize =
        (0..BLOCK).map(|index| usize::from(if (148..156).contains(&index) { b' ' } else { header[index] })).sum();
    (stated == sum).then_some((header, rest.get(..number(&header[124..136], 8)?)?))
}

/// GNU ends a name in an ar file's table with a line feed, and Microsoft with a zero.
fn name_in_table(table: &[u8]) -> &[u8] {
    // Every member may name the same endless entry.
    const LONGEST: usize = 4096;
    let name = &table[..table.len().min(LONGEST)];
    &name[..memchr::memchr2(b'\n', 0, name).unwrap_or(name.len())]
}

pub(super) fn ar(file: &[u8]) -> Option<Vec<Entry>> {
    let (mut reader, mut entries, mut long_names): (_, _, &[u8]) =
        (Reader(file.strip_prefix(b"!<arch>\n")?), Vec::new(), &[][..]);
    while let Ok(header) = reader.take(60) {
        let (start, body) = (file.len() - reader.0.len(), reader.take(number(&header[48..58], 10)?).ok()?);
        let short = header[..16].trim_ascii_end();
        let long = short.strip_prefix(b"/").and_then(|offset| long_names.get(number(offset, 10)?..));
        let name = long.map_or(short, name_in_table);
        let (name, mode) = match name.strip_suffix(b"/").unwrap_or(name) {
            b"" => (&b"(the archive's symbols)"[..], 0),
            b"/" => {
                long_names = body;
                (&b"(the archive's names)"[..], 0)
            }
            name => (name, ORDINARY_FILE),
        };
        let (stored, time) = (start - header.len()..start + body.len(), start - 44..start - 32);
        entries.push(Entry { content: start..stored.end, times: vec![time], ..Entry::bare(name, mode, stored) });
        _ = reader.take(body.len() % 2);
    }
    Some(entries)
}

/// In the "new ASCII" form, which rpm and Linux's initial file systems use.
pub(super) fn cpio(file: &[u8]) -> Option<Vec<Entry>> {
    const HEADER: usize = 110;
    let (mut entries, mut at) = (Vec::new(), 0);
    while let Some(header) = file.get(at..at + HEADER).filter(|header| header.starts_with(b"07070")) {
        let field = |index: usize| number(&header[6 + 8 * index..][..8], 16);
        let name = file[at + HEADER..].get(..field(11)?)?;
        let start = (at + HEADER + name.len()).next_multiple_of(4);
        let content = Some(start..start + field(6)?).filter(|content| content.end <= file.len())?;
        if text(name) == b"TRAILER!!!" {
            break;
        }
        let (stored, time) = (at..file.len().min(content.end.next_multiple_of(4)), at + 46..at + 54);
        at = stored.end;
        entries.push(Entry {
            name: text(name).into(),
            mode: field(1)? as u32,
            stored,
            content,
            times: vec![time],
            checksums: Vec::new(),
        });
    }
    Some(entries)
}

pub(super) fn rpm(file: &[u8]) -> Option<Vec<Entry>> {
    const LEAD: usize = 96;
    file.strip_prefix(b"\xed\xab\xee\xdb")?;
    let end_of_header = |start: usize| {
        let mut counts = Reader(file.get(start + 8..)?);
        Some(start + 16 + 16 * counts.integer(4).ok()? + counts.integer(4).ok()?).filter(|&end| end <= file.len())
    };
    let payload = end_of_header(end_of_header(LEAD)?.next_multiple_of(8))?;
    Some(vec![
        Entry::bare(b"header", ORDINARY_FILE, 0..payload),
        Entry::bare(b"payload", ORDINARY_FILE, payload..file.len()),
    ])
}
