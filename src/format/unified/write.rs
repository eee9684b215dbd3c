//! Writes the hunks of a unified diff.

use std::ops::Range;

use super::{Options, lines};
use crate::base::{Progress, Side, Sides, Stopped};
use crate::text::sequence::line_hunks;

/// Identical files give an empty patch.
pub(crate) fn write(files: Sides<&[u8]>, options: &Options, progress: &Progress) -> Result<Vec<u8>, Stopped> {
    progress.begin("comparing lines");
    let lines = files.map(|file| lines(file));
    let changes = line_hunks(lines.map(Vec::len), |side, index| lines[side][index], |line| line, progress)?;
    let context = options.context.min(lines.old.len());
    let mut out = Vec::new();
    options.header.write(&mut out, !changes.is_empty());
    for group in changes.chunk_by(|a, b| b.old.start - a.old.end <= 2 * context) {
        let (first, last) = (&group[0], &group[group.len() - 1]);
        let (before, after) = (context.min(first.old.start), context.min(lines.old.len() - last.old.end));
        let shown = Sides::from_fn(|side: Side| first[side].start - before..last[side].end + after);
        out.extend(format!("@@ -{} +{} @@\n", position(&shown.old), position(&shown.new)).as_bytes());
        let mut kept = shown.old.start;
        for change in group {
            push_lines(&mut out, b' ', &lines.old[kept..change.old.start]);
            push_lines(&mut out, b'-', &lines.old[change.old.clone()]);
            push_lines(&mut out, b'+', &lines.new[change.new.clone()]);
            kept = change.old.end;
        }
        push_lines(&mut out, b' ', &lines.old[kept..shown.old.end]);
    }
    Ok(out)
}

fn position(lines: &Range<usize>) -> String {
    match lines.len() {
        0 => format!("{},0", lines.start),
        1 => format!("{}", lines.start + 1),
        count => format!("{},{count}", lines.start + 1),
    }
}

fn push_lines(out: &mut Vec<u8>, sign: u8, lines: &[&[u8]]) {
    for line in lines {
        out.push(sign);
        out.extend_from_slice(line);
        if !line.ends_with(b"\n") {
            out.extend_from_slice(b"\n\\ No newline at end of file\n");
        }
    }
}
