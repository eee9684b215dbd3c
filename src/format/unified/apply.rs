//! Applies a unified diff. Context must match exactly, though it may have moved.

use super::lines;
use super::parse::{self, Hunk};
use crate::format::{Applied, PatchError};
use crate::text::quantity::counted;

pub(in crate::format) fn apply(old: &[u8], patch: &[u8]) -> Result<Applied, PatchError> {
    if patch.is_empty() {
        return Ok(Applied { bytes: old.to_vec(), caveat: Some("the patch is empty, so nothing changed".into()) });
    }
    let patch = lines(patch.strip_prefix(b"\xef\xbb\xbf").unwrap_or(patch));
    // CRLF in a header means that the patch was converted, and its line ends say nothing of the file's.
    let was_converted = patch.iter().find(|line| line.starts_with(b"@@ -")).is_some_and(|line| line.ends_with(b"\r\n"));
    if !was_converted {
        return apply_lines(old, &patch);
    }
    let keep_cr = memchr::memmem::find(old, b"\r\n").is_some();
    let restore = |(at, line): (usize, &&[u8])| match line.strip_suffix(b"\r\n") {
        Some(text) if !keep_cr || patch.get(at + 1).is_some_and(|next| next.starts_with(b"\\")) => {
            [text, b"\n"].concat()
        }
        _ => line.to_vec(),
    };
    let restored: Vec<Vec<u8>> = patch.iter().enumerate().map(restore).collect();
    apply_lines(old, &restored.iter().map(Vec::as_slice).collect::<Vec<_>>())
}

fn apply_lines(old: &[u8], patch: &[&[u8]]) -> Result<Applied, PatchError> {
    let hunks = parse::hunks(patch)?;
    let creates = patch.iter().find(|line| line.starts_with(b"--- ")).is_some_and(|l| l.starts_with(b"--- /dev/null"));
    if creates && !old.is_empty() {
        return Err(PatchError::WrongOld("the patch creates a file, but this one has content".into()));
    }
    let old = lines(old);
    let mut out: Vec<&[u8]> = Vec::new();
    let (mut done, mut shift, mut shifted) = (0, 0isize, 0);
    for hunk in &hunks {
        let start = locate(hunk, &old, done, shift).ok_or_else(|| {
            PatchError::WrongOld(format!("the hunk on line {} of the patch does not match it", hunk.patch_line))
        })?;
        shift = start.wrapping_sub(hunk.start).cast_signed();
        shifted += usize::from(shift != 0);
        out.extend(old[done..start].iter().chain(&hunk.lines.new));
        done = start + hunk.lines.old.len();
    }
    out.extend(&old[done..]);
    if out.iter().rev().skip(1).any(|line| !line.ends_with(b"\n")) {
        return Err(PatchError::WrongOld("the patch expects the file to end where it does not".into()));
    }
    let caveat = (shifted > 0).then(|| format!("{} matched at other lines than stated", counted(shifted, "hunk")));
    Ok(Applied { bytes: out.concat(), caveat })
}

/// The nearest place at or after `earliest` where the hunk's old lines stand.
fn locate(hunk: &Hunk, old: &[&[u8]], earliest: usize, shift: isize) -> Option<usize> {
    let wanted = &hunk.lines.old;
    let places = earliest..old.len().checked_sub(wanted.len())? + 1;
    let expected = hunk.start.saturating_add_signed(shift);
    if wanted.is_empty() {
        return places.contains(&expected).then_some(expected);
    }
    let expected = expected.min(old.len());
    let nearest_first = (0..=old.len()).flat_map(|distance| [expected + distance, expected.wrapping_sub(distance)]);
    nearest_first.filter(|start| places.contains(start)).find(|&start| old[start..].starts_with(wanted))
}
