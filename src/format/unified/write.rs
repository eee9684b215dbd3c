//! Writes the hunks of a unified diff.

use std::ops::Range;

use super::{Options, lines};
use crate::base::{Progress, Side, Sides, Stopped};
use crate::text::sequence::{Hunk, line_hunks};

/// Identical files give an empty patch.
pub(crate) fn write(files: Sides<&[u8]>, options: &Options, progress: &Progress) -> Result<Vec<u8>, Stopped> {
    progress.begin("comparing lines");
    let lines = files.map(|file| lines(file));
    let changes = line_hunks(
        lines.map(Vec::len),
        |side, index| options.leniency.normal(lines[side][index]),
        |line| line,
        progress,
    )?;
    let context = options.context.min(lines.old.len());
    let counts = |change: &Hunk| {
        Side::BOTH
            .into_iter()
            .flat_map(|side| &lines[side][change[side].clone()])
            .any(|line| !options.leniency.overlooks(line))
    };
    let groups = Vec::from_iter(
        changes.chunk_by(|a, b| b.old.start - a.old.end <= 2 * context).filter(|group| group.iter().any(counts)),
    );
    let (mut out, mut function, mut searched) = (Vec::new(), None, 0);
    options.header.write(&mut out, !groups.is_empty());
    for group in groups {
        let (first, last) = (&group[0], &group[group.len() - 1]);
        let (before, after) = (context.min(first.old.start), context.min(lines.old.len() - last.old.end));
        let shown = Sides::from_fn(|side: Side| first[side].start - before..last[side].end + after);
        out.extend(format!("@@ -{} +{} @@", position(&shown.old), position(&shown.new)).as_bytes());
        if options.names_functions {
            function = lines.old[std::mem::replace(&mut searched, shown.old.start)..searched]
                .iter()
                .rev()
                .find_map(|line| function_name(line))
                .or(function);
            out.extend(function.iter().flat_map(|name| b" ".iter().chain(*name)));
        }
        out.push(b'\n');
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

/// As in `diff -p`, any line that starts with a letter, `_` or `$` starts a function.
fn function_name(line: &[u8]) -> Option<&[u8]> {
    const LONGEST: usize = 40;
    let end = (0..=LONGEST.min(line.len())).rfind(|&end| line.get(end).is_none_or(|byte| byte & 0xc0 != 0x80))?;
    line.first()
        .filter(|first| first.is_ascii_alphabetic() || b"_$".contains(first))
        .map(|_| line[..end].trim_ascii_end())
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
