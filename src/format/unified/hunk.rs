//! Reads a hunk by its counts, since its lines can look like headers.

use std::borrow::Cow;

use crate::base::{Side, Sides};
use crate::format::PatchError;

#[derive(Clone)]
pub(super) struct Hunk<'a> {
    /// The patch's line that holds the `@@`, counted from 1.
    pub patch_line: usize,
    /// How many lines of each file come before it.
    pub start: Sides<usize>,
    /// Each line, and the side that it is on unless it is on both.
    pub body: Vec<(Option<Side>, Cow<'a, [u8]>)>,
    /// CR LF after the `@@` means that the patch was converted, and its line ends say nothing of the file's.
    was_converted: bool,
    /// Whether the patch stops within a line that it adds.
    pub may_be_cut: bool,
}

/// The lines before a range such as `12,3`, and those in it.
pub(super) fn read_range(text: &[u8]) -> Option<(usize, usize)> {
    let text = str::from_utf8(text).ok()?;
    let (first, count) = text.split_once(',').unwrap_or((text, "1"));
    let (first, count): (usize, usize) = (first.parse().ok()?, count.parse().ok()?);
    Some((if count == 0 { first } else { first.checked_sub(1)? }, count))
}

impl<'a> Hunk<'a> {
    /// `None` if the line is no hunk header. Otherwise, the starts and the counts.
    pub(super) fn header(line: &[u8]) -> Option<Sides<(usize, usize)>> {
        let line = String::from_utf8_lossy(line.strip_prefix(b"@@ -")?);
        let (old, new) = line.split_once(" @@")?.0.split_once(" +")?;
        Some(Sides { old: read_range(old.as_bytes())?, new: read_range(new.as_bytes())? })
    }

    pub(super) fn read(lines: &[&'a [u8]], at: &mut usize) -> Result<Hunk<'a>, PatchError> {
        let (patch_line, was_converted) = (*at + 1, lines[*at].ends_with(b"\r\n"));
        let header = Hunk::header(lines[*at]);
        let header = header.ok_or_else(|| PatchError::damaged(format!("line {patch_line} is not a hunk header")))?;
        let (start, mut counts) = (header.map(|range| range.0), header.map(|range| range.1));
        let mut hunk = Hunk { patch_line, start, body: Vec::new(), was_converted, may_be_cut: false };
        *at += 1;
        while counts != Sides::default() {
            let line = *lines.get(*at).ok_or(PatchError::Truncated)?;
            *at += 1;
            let (sides, text): (&[Side], _) = match line {
                [b' ', text @ ..] => (&Side::BOTH, text),
                [b'-', text @ ..] => (&[Side::Old], text),
                [b'+', text @ ..] => (&[Side::New], text),
                // Editors strip the space from blank context lines.
                [b'\n'] | [b'\r', b'\n'] => (&Side::BOTH, line),
                _ => (&[], line),
            };
            if sides.is_empty() || sides.iter().any(|&side| counts[side] == 0) {
                return Err(PatchError::damaged(format!("line {at} does not fit the counts on line {patch_line}")));
            }
            let text = match text.strip_suffix(b"\n") {
                Some(open) if lines.get(*at).is_some_and(|next| next.starts_with(b"\\")) => {
                    *at += 1;
                    open.strip_suffix(b"\r").filter(|_| was_converted).unwrap_or(open).into()
                }
                Some(_) => text.into(),
                // A diff that was pasted often lacks its last line end.
                None => {
                    hunk.may_be_cut = sides == [Side::New];
                    let has_return = hunk.body.last().is_some_and(|last| last.1.ends_with(b"\r\n"));
                    let lacks_return = (was_converted || has_return) && !text.ends_with(b"\r");
                    [text, if lacks_return { b"\r\n" } else { b"\n" }].concat().into()
                }
            };
            sides.iter().for_each(|&side| counts[side] -= 1);
            hunk.body.push(((sides.len() == 1).then_some(sides[0]), text));
        }
        Ok(hunk)
    }

    /// The same with the line ends of the file that it is for, if its own say nothing.
    pub(super) fn for_file(&self, has_crlf: bool) -> Hunk<'a> {
        let mut hunk = self.clone();
        for (_, text) in hunk.body.iter_mut().filter(|_| self.was_converted) {
            if let Some(open) = text.strip_suffix(b"\r\n").filter(|open| !has_crlf || open.ends_with(b"\r")) {
                *text = [open, b"\n"].concat().into();
            }
        }
        hunk
    }

    pub(super) fn lines_of(&self, side: Side) -> Vec<&[u8]> {
        self.body.iter().filter(|line| line.0 != Some(side.other())).map(|line| &*line.1).collect()
    }

    /// The unchanged lines before its first change, and those after its last.
    pub(super) fn context(&self) -> (usize, usize) {
        let is_context = |line: &&(Option<Side>, _)| line.0.is_none();
        (self.body.iter().take_while(is_context).count(), self.body.iter().rev().take_while(is_context).count())
    }
}
