//! Reads the hunks of a unified diff by their counts, since body lines can look like headers.

use crate::format::PatchError;
use crate::text::{Side, Sides};

pub(super) struct Hunk<'a> {
    /// The patch's line that holds the `@@`, counted from 1.
    pub patch_line: usize,
    /// How many lines of the old file come before it.
    pub start: usize,
    pub old: Vec<&'a [u8]>,
    /// Each line, and the side that it is on unless it is on both.
    pub body: Vec<(Option<Side>, &'a [u8])>,
}

pub(super) fn hunks<'a>(lines: &[&'a [u8]]) -> Result<Vec<Hunk<'a>>, PatchError> {
    let is_header =
        |at: usize| matches!(lines[at..], [old, new, ..] if old.starts_with(b"--- ") && new.starts_with(b"+++ "));
    let mut at = 2 + (0..lines.len()).find(|&at| is_header(at)).ok_or_else(|| without_hunks(lines))?;
    let mut hunks = Vec::new();
    while let Some(&line) = lines.get(at) {
        if is_header(at) || line.starts_with(b"diff --git ") {
            let remedy = "apply it with `patch -p1` or `git apply`";
            return Err(PatchError::Unsupported { feature: "a patch for several files", remedy });
        } else if line.starts_with(b"@") {
            hunks.push(hunk(lines, &mut at)?);
        } else if line.trim_ascii_end() == b"--" {
            // The signature of a mailed patch.
            break;
        } else if line.starts_with(b"+") || line.starts_with(b"-") {
            return Err(PatchError::damaged(format!("line {} lies outside every hunk", at + 1)));
        } else {
            at += 1;
        }
    }
    if hunks.is_empty() { Err(PatchError::Truncated) } else { Ok(hunks) }
}

fn without_hunks(lines: &[&[u8]]) -> PatchError {
    if !lines.iter().any(|line| line.starts_with(b"Binary files ")) {
        return PatchError::UnknownFormat;
    }
    let remedy = "make it with `git diff --binary` or `deltaview patch`";
    PatchError::Unsupported { feature: "a diff that only says that binary files differ", remedy }
}

fn hunk<'a>(lines: &[&'a [u8]], at: &mut usize) -> Result<Hunk<'a>, PatchError> {
    let patch_line = *at + 1;
    let bad_header = || PatchError::damaged(format!("line {patch_line} is not a hunk header"));
    let (start, mut counts) = hunk_header(lines[*at]).ok_or_else(bad_header)?;
    let mut hunk = Hunk { patch_line, start, old: Vec::new(), body: Vec::new() };
    *at += 1;
    while counts != Sides::default() {
        let line = lines.get(*at).filter(|line| line.ends_with(b"\n")).ok_or(PatchError::Truncated)?;
        *at += 1;
        let (sides, mut text): (&[Side], _) = match line {
            [b' ', text @ ..] => (&Side::BOTH, text),
            [b'-', text @ ..] => (&[Side::Old], text),
            [b'+', text @ ..] => (&[Side::New], text),
            // Editors strip the space from blank context lines.
            [b'\n'] | [b'\r', b'\n'] => (&Side::BOTH, *line),
            _ => (&[], *line),
        };
        if sides.is_empty() || sides.iter().any(|&side| counts[side] == 0) {
            return Err(PatchError::damaged(format!("line {at} does not fit the counts on line {patch_line}")));
        }
        if lines.get(*at).is_some_and(|next| next.starts_with(b"\\")) {
            text = &text[..text.len() - 1];
            *at += 1;
        }
        sides.iter().for_each(|&side| counts[side] -= 1);
        hunk.old.extend(sides.contains(&Side::Old).then_some(text));
        hunk.body.push(((sides.len() == 1).then_some(sides[0]), text));
    }
    Ok(hunk)
}

fn hunk_header(line: &[u8]) -> Option<(usize, Sides<usize>)> {
    let line = String::from_utf8_lossy(line);
    let (old, new) = line.strip_prefix("@@ -")?.split_once(" @@")?.0.split_once(" +")?;
    let range = |text: &str| -> Option<(usize, usize)> {
        let (first, count) = text.split_once(',').unwrap_or((text, "1"));
        Some((first.parse().ok()?, count.parse().ok()?))
    };
    let ((first, old), (_, new)) = (range(old)?, range(new)?);
    Some((if old == 0 { first } else { first.checked_sub(1)? }, Sides { old, new }))
}
