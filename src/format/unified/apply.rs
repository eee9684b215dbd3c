//! Applies a unified diff. Context must match exactly, though it may have moved.

use super::lines;
use super::parse::{self, Hunk};
use crate::format::PatchError;
use crate::format::target::Target;
use crate::text::Side;
use crate::text::quantity::counted;

pub(in crate::format) fn read(patch: &[u8], target: &mut Target) -> Result<(), PatchError> {
    if patch.is_empty() {
        target.caveat = Some("the patch is empty, so nothing changed".into());
        return target.copy(0, target.old.map_or(0, <[u8]>::len));
    }
    let patch = lines(patch.strip_prefix(b"\xef\xbb\xbf").unwrap_or(patch));
    // CRLF in a header means that the patch was converted, and its line ends say nothing of the file's.
    let was_converted = patch.iter().find(|line| line.starts_with(b"@@ -")).is_some_and(|line| line.ends_with(b"\r\n"));
    if !was_converted {
        return read_lines(&patch, target);
    }
    let keep_cr = target.old.is_some_and(|old| memchr::memmem::find(old, b"\r\n").is_some());
    let restore = |(at, line): (usize, &&[u8])| match line.strip_suffix(b"\r\n") {
        Some(text) if !keep_cr || patch.get(at + 1).is_some_and(|next| next.starts_with(b"\\")) => {
            [text, b"\n"].concat()
        }
        _ => line.to_vec(),
    };
    let restored: Vec<Vec<u8>> = patch.iter().enumerate().map(restore).collect();
    read_lines(&restored.iter().map(Vec::as_slice).collect::<Vec<_>>(), target)
}

fn read_lines(patch: &[&[u8]], target: &mut Target) -> Result<(), PatchError> {
    let hunks = parse::hunks(patch)?;
    let Some(old) = target.old else {
        let stand_in = stand_in(&hunks)?;
        let mut blind = Target { account: target.account.take(), ..Target::new(Some(&stand_in), target.progress) };
        apply_hunks(&hunks, &stand_in, &mut blind)?;
        (target.bytes, target.account) = (blind.bytes, blind.account);
        target.stand_in = Some(stand_in);
        return Ok(());
    };
    let creates = patch.iter().find(|line| line.starts_with(b"--- ")).is_some_and(|l| l.starts_with(b"--- /dev/null"));
    if creates && !old.is_empty() {
        return Err(PatchError::WrongOld("the patch creates a file, but this one has content".into()));
    }
    apply_hunks(&hunks, old, target)
}

/// The lines that the patch shows, with blank lines for those that it does not.
fn stand_in(hunks: &[Hunk]) -> Result<Vec<u8>, PatchError> {
    let (mut old, mut count) = (Vec::new(), 0);
    for hunk in hunks {
        let unknown = hunk.start.saturating_sub(count);
        crate::format::declared(old.len().saturating_add(unknown))?;
        old.try_reserve(unknown).map_err(PatchError::out_of_memory)?;
        old.resize(old.len() + unknown, b'\n');
        old.extend(hunk.old.concat());
        count += unknown + hunk.old.len();
    }
    Ok(old)
}

fn apply_hunks(hunks: &[Hunk], old: &[u8], target: &mut Target) -> Result<(), PatchError> {
    let old_lines = lines(old);
    // The lines of the old file that are used up, and the bytes among them that are yet to be copied.
    let (mut done, mut kept) = (0, 0..0);
    let (mut shift, mut shifted) = (0isize, 0);
    let check_end = |target: &Target, is_more: bool| match target.bytes.last() {
        Some(&last) if last != b'\n' && is_more => {
            Err(PatchError::WrongOld("the patch expects the file to end where it does not".into()))
        }
        _ => Ok(()),
    };
    let flush = |target: &mut Target, kept: &mut std::ops::Range<usize>| {
        check_end(target, kept.start < kept.end)?;
        let bytes = std::mem::replace(kept, kept.end..kept.end);
        target.copy(bytes.start, bytes.len())
    };
    for hunk in hunks {
        let start = locate(hunk, &old_lines, done, shift).ok_or_else(|| {
            PatchError::WrongOld(format!("the hunk on line {} of the patch does not match it", hunk.patch_line))
        })?;
        shift = start.wrapping_sub(hunk.start).cast_signed();
        shifted += usize::from(shift != 0);
        kept.end += old_lines[done..start].iter().map(|line| line.len()).sum::<usize>();
        for &(side, text) in &hunk.body {
            let at = target.len() + kept.len();
            if let Some(account) = &mut target.account {
                account.charges.charge(at, if side == Some(Side::Old) { text.len() + 1 } else { 1 } as f64);
                account.charges.spread(at..at + if side.is_none() { text.len() } else { 0 }, text.len() as f64);
            }
            match side {
                None => kept.end += text.len(),
                Some(Side::Old) => {
                    flush(target, &mut kept)?;
                    kept = kept.end + text.len()..kept.end + text.len();
                }
                Some(Side::New) => {
                    flush(target, &mut kept)?;
                    check_end(target, true)?;
                    target.add_stored(text)?;
                }
            }
        }
        done = start + hunk.old.len();
    }
    flush(target, &mut (kept.start..old.len()))?;
    target.caveat = (shifted > 0).then(|| format!("{} matched at other lines than stated", counted(shifted, "hunk")));
    Ok(())
}

/// The nearest place at or after `earliest` where the hunk's old lines stand.
fn locate(hunk: &Hunk, old: &[&[u8]], earliest: usize, shift: isize) -> Option<usize> {
    let wanted = &hunk.old;
    let places = earliest..old.len().checked_sub(wanted.len())? + 1;
    let expected = hunk.start.saturating_add_signed(shift);
    if wanted.is_empty() {
        return places.contains(&expected).then_some(expected);
    }
    let expected = expected.min(old.len());
    let nearest_first = (0..=old.len()).flat_map(|distance| [expected + distance, expected.wrapping_sub(distance)]);
    nearest_first.filter(|start| places.contains(start)).find(|&start| old[start..].starts_with(wanted))
}
