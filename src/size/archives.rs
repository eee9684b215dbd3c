//! The members of a tar or zip file. Each has its own header as well as its content.

use memchr::memmem;

use super::Named;
use crate::text::glyph::printable;

const BLOCK: usize = 512;

/// Empty for any other file.
pub(super) fn members(file: &[u8]) -> Vec<Named> {
    Some(tar(file)).filter(|members| !members.is_empty()).or_else(|| zip(file)).unwrap_or_default()
}

fn text(field: &[u8]) -> &[u8] {
    &field[..memchr::memchr(0, field).unwrap_or(field.len())]
}

fn octal(field: &[u8]) -> Option<usize> {
    usize::from_str_radix(str::from_utf8(text(field)).ok()?.trim(), 8).ok()
}

fn tar(file: &[u8]) -> Vec<Named> {
    let (mut members, mut start, mut at, mut long_name) = (Vec::new(), 0, 0, None);
    while let Some((header, content)) = tar_entry(file, at) {
        at += BLOCK + content.len().next_multiple_of(BLOCK);
        match header[156] {
            b'L' => long_name = Some(text(content)),
            b'x' => {
                let path = memmem::find(content, b" path=").map(|found| &content[found + 6..]);
                long_name = path.and_then(|path| path.split(|&byte| byte == b'\n').next());
            }
            b'g' | b'K' => {}
            _ => {
                let folder = if header[257..].starts_with(b"ustar\0") { text(&header[345..500]) } else { &[] };
                let short = || [folder, if folder.is_empty() { b"" } else { b"/" }, text(&header[..100])].concat();
                let name = long_name.take().map_or_else(short, <[u8]>::to_vec);
                members.push((printable(name), std::mem::replace(&mut start, at)..at));
            }
        }
    }
    members
}

fn tar_entry(file: &[u8], at: usize) -> Option<(&[u8], &[u8])> {
    let (header, rest) = file.get(at..)?.split_at_checked(BLOCK)?;
    let sum = (0..BLOCK).map(|index| usize::from(if (148..156).contains(&index) { b' ' } else { header[index] })).sum();
    (octal(&header[148..156]) == Some(sum)).then_some((header, rest.get(..octal(&header[124..136])?)?))
}

fn zip(file: &[u8]) -> Option<Vec<Named>> {
    let field = |at: usize, width: usize| {
        Some(file.get(at..at + width)?.iter().rfold(0, |value, &byte| value << 8 | usize::from(byte)))
    };
    let tail = file.len().saturating_sub(1 << 17);
    let end = tail + memmem::rfind(&file[tail..], b"PK\x05\x06")?;
    // Zip64 has wider fields in a record before that one.
    let wide = end.checked_sub(76).filter(|&at| file[at..].starts_with(b"PK\x06\x06"));
    let (end, stated, directory_len) = match wide {
        Some(end) => (end, field(end + 48, 7)?, field(end + 40, 7)?),
        None => (end, field(end + 16, 4)?, field(end + 12, 4)?),
    };
    // Something may have been put in front, as in an installer.
    let is_directory = |&at: &usize| file.get(at..).is_some_and(|rest| rest.starts_with(b"PK\x01\x02"));
    let directory = [Some(stated), end.checked_sub(directory_len)].into_iter().flatten().find(is_directory)?;
    let (mut starts, mut at) = (vec![(directory, "(the zip's directory)".to_owned())], directory);
    while is_directory(&at) {
        let name_len = field(at + 28, 2)?;
        let (extra, extra_len) = (at + 46 + name_len, field(at + 30, 2)?);
        let is_wide = |place: &usize| field(at + place, 4) == Some(0xffff_ffff);
        let start = if is_wide(&42) {
            let records = std::iter::successors(Some(extra), |&record| Some(record + 4 + field(record + 2, 2)?));
            let record =
                records.take_while(|&record| record < extra + extra_len).find(|&record| field(record, 2) == Some(1))?;
            field(record + 4 + 8 * [20, 24].into_iter().filter(is_wide).count(), 7)?
        } else {
            field(at + 42, 4)?
        };
        starts.push(((start + directory).checked_sub(stated)?, printable(file.get(at + 46..extra)?)));
        at = extra + extra_len + field(at + 32, 2)?;
    }
    starts.sort();
    let ends: Vec<usize> = starts.iter().skip(1).map(|start| start.0).chain([file.len()]).collect();
    Some(starts.into_iter().zip(ends).map(|((start, name), end)| (name, start..end)).collect())
}
