//! The entries of a zip file, from its directory.

use memchr::memmem;

use super::{Entry, ORDINARY_FILE};
use crate::base::reader::Reader;

const FOLDER: u32 = 0o040_755;

pub(super) fn entries(file: &[u8]) -> Option<Vec<Entry>> {
    let field = |at: usize, width: usize| Reader(file.get(at..)?).little_endian(width).ok();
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
    let (mut entries, mut at) = (vec![Entry::bare(b"(the zip's directory)", 0, directory..file.len())], directory);
    while is_directory(&at) {
        let (extra, extra_len) = (at + 46 + field(at + 28, 2)?, field(at + 30, 2)?);
        let is_wide = |place: &usize| field(at + place, 4) == Some(0xffff_ffff);
        // The plain length, the stored length and the offset, in the order of Zip64's record.
        let number = |place: usize| {
            if !is_wide(&place) {
                return field(at + place, 4);
            }
            let records = std::iter::successors(Some(extra), |&record| Some(record + 4 + field(record + 2, 2)?));
            let record =
                records.take_while(|&record| record < extra + extra_len).find(|&record| field(record, 2) == Some(1))?;
            field(record + 4 + 8 * [24, 20].into_iter().take_while(|&other| other != place).filter(is_wide).count(), 7)
        };
        let (start, name) = ((number(42)? + directory).checked_sub(stated)?, file.get(at + 46..extra)?);
        let body = start + 30 + field(start + 26, 2)? + field(start + 28, 2)?;
        let mode = Some(field(at + 40, 2)? as u32).filter(|mode| mode >> 12 != 0).unwrap_or(ORDINARY_FILE);
        let mode = if name.ends_with(b"/") { FOLDER } else { mode };
        let times = vec![start + 10..start + 14, at + 12..at + 16];
        entries.push(Entry { content: body..body + number(20)?, times, ..Entry::bare(name, mode, start..start) });
        at = extra + extra_len + field(at + 32, 2)?;
    }
    entries.sort_by_key(|entry| entry.stored.start);
    // Entries that overlap could make a small file list a huge one.
    let mut end = file.len();
    for entry in entries.iter_mut().rev() {
        entry.stored.end = std::mem::replace(&mut end, entry.stored.start);
        entry.content = entry.content.start.min(entry.stored.end)..entry.content.end.min(entry.stored.end);
    }
    entries.splice(0..0, (end > 0).then(|| Entry::bare(b"(before the zip)", ORDINARY_FILE, 0..end)));
    Some(entries)
}
