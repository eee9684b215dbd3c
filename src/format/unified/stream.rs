//! Cuts a diff, or a log of them, into files and other text as it arrives. It is for reading: where `parse` refuses a
//! patch, this passes the lines on as they came.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read};

use super::excerpt::{Excerpt, ShownHunk};
use super::parse::{Diffs, FileDiff, read_git_line};
use crate::base::{Side, Sides};
use crate::text::escapes::without_colour;

/// Text is passed on in pieces of at most this many lines.
const LONGEST_TEXT: usize = 256;
/// An octopus merge has a column for each of its parents.
const MOST_PARENTS: usize = 64;

pub(crate) enum Piece {
    /// Whole lines, with any colour codes.
    Text(Vec<u8>),
    File(Box<Excerpt>),
}

pub(crate) struct Pieces<R> {
    input: BufReader<R>,
    /// Lines that were read but not yet passed on. The first `taken` belong to the diff that is being read.
    lines: VecDeque<Vec<u8>>,
    taken: usize,
    /// Colour codes are git's only if the diff's first line has them. Otherwise they are the file's own content.
    is_coloured: bool,
    ready: VecDeque<Piece>,
    failure: Option<io::Error>,
    has_ended: bool,
}

impl<R: Read> Iterator for Pieces<R> {
    type Item = io::Result<Piece>;

    fn next(&mut self) -> Option<io::Result<Piece>> {
        let (mut text, mut count) = (Vec::new(), 0);
        // Text is never held back while the input is idle.
        while self.ready.is_empty() && count < LONGEST_TEXT && (count == 0 || self.has_more_at_hand()) && self.has(0) {
            self.is_coloured = self.lines[0].starts_with(b"\x1b[");
            let line = self.line(0);
            let may_start = [&b"diff -"[..], b"--- ", b"commit ", b"From "].iter().any(|start| line.starts_with(start));
            if may_start && count > 0 {
                break;
            }
            let files = may_start.then(|| self.file()).flatten();
            let lines = self.lines.drain(..std::mem::take(&mut self.taken).max(1));
            match files {
                Some(files) => self.ready.extend(files.into_iter().map(|file| Piece::File(file.into()))),
                None => {
                    count += lines.len();
                    text.extend(lines.flatten());
                }
            }
        }
        if count > 0 {
            return Some(Ok(Piece::Text(text)));
        }
        self.ready.pop_front().map(Ok).or_else(|| self.failure.take().map(Err))
    }
}

impl<R: Read> Pieces<R> {
    pub(crate) fn new(input: R) -> Pieces<R> {
        let (input, lines, ready) = (BufReader::with_capacity(1 << 16, input), VecDeque::new(), VecDeque::new());
        Pieces { input, lines, taken: 0, is_coloured: false, ready, failure: None, has_ended: false }
    }

    fn has_more_at_hand(&self) -> bool {
        !self.lines.is_empty() || !self.input.buffer().is_empty()
    }

    fn has(&mut self, ahead: usize) -> bool {
        while self.lines.len() <= self.taken + ahead && !self.has_ended {
            let mut line = Vec::new();
            self.failure = self.input.read_until(b'\n', &mut line).err();
            self.has_ended = self.failure.is_some() || !line.ends_with(b"\n");
            self.lines.extend(Some(line).filter(|line| !line.is_empty()));
        }
        self.lines.len() > self.taken + ahead
    }

    /// It is empty after the end.
    fn line(&mut self, ahead: usize) -> Cow<'_, [u8]> {
        match self.has(ahead) {
            false => Cow::default(),
            true if self.is_coloured => without_colour(&self.lines[self.taken + ahead]).into(),
            true => self.lines[self.taken + ahead][..].into(),
        }
    }

    fn take_line(&mut self) -> Vec<u8> {
        let line = self.line(0).into_owned();
        self.taken += usize::from(!line.is_empty());
        line
    }

    /// A combined diff gives one for each parent. `None` leaves what it took to be passed on as text.
    fn file(&mut self) -> Option<Vec<Excerpt>> {
        let (mut diff, mut parent_ids, first) = (FileDiff::default(), Vec::new(), self.line(0).into_owned());
        let combined = first.strip_prefix(b"diff --cc ").or(first.strip_prefix(b"diff --combined "));
        if let Some(pair) = first.strip_prefix(b"diff --git ") {
            diff.names = super::names::read_pair(pair)?;
            self.taken += 1;
            while read_git_line(&self.line(0), &mut diff).is_some() {
                self.taken += 1;
            }
        } else if let Some(name) = combined {
            diff.bare_names = Sides::from_fn(|_| Some(super::names::read(name).0));
            self.taken += 1;
            while [&b"index "[..], b"mode ", b"new file ", b"deleted file "]
                .iter()
                .any(|start| self.line(0).starts_with(start))
            {
                let line = String::from_utf8(self.take_line()).ok()?;
                let ids = line.strip_prefix("index ").and_then(|ids| ids.split_once(".."));
                parent_ids.extend(ids.into_iter().flat_map(|ids| ids.0.split(',')).map(String::from));
            }
        } else if first.starts_with(b"diff -") && self.line(1).starts_with(b"--- ") {
            // `diff -r` repeats its flags above each file.
            self.taken += 1;
        }
        let is_binary = self.taken > 0 && self.line(0).starts_with(b"Binary files ");
        self.taken += usize::from(is_binary);
        let mut hunks = Vec::new();
        if !is_binary && self.line(0).starts_with(b"--- ") && self.line(1).starts_with(b"+++ ") {
            let names = Sides::from_fn(|_| self.take_line());
            diff.read_names(names.map(Vec::as_slice), &self.line(0));
            hunks.push(self.hunk()?);
            while self.line(0).starts_with(b"@@") {
                hunks.push(self.hunk().filter(|hunk| hunk.len() == hunks[0].len())?);
            }
        } else if !is_binary && diff.relation.is_none() && diff.modes.old == diff.modes.new {
            return None;
        }
        let parents = hunks.first().map_or(1, Vec::len);
        let diffs = Diffs { files: vec![diff], omission: None };
        let (paths, diff) = (diffs.paths(None).pop()?, &diffs.files[0]);
        let excerpt = |parent: usize| Excerpt {
            paths: Sides::from_fn(|side| Some(paths[side].clone()).filter(|_| !diff.is_missing[side])),
            relation: diff.relation,
            modes: diff.modes,
            ids: Sides {
                old: diff.ids.as_ref().map(|ids| &ids.old).or(parent_ids.get(parent)).cloned(),
                new: diff.ids.as_ref().map(|ids| ids.new.clone()),
            },
            is_binary,
            parent: (parents > 1).then_some((parent + 1, parents)),
            hunks: hunks.iter_mut().map(|hunk| std::mem::take(&mut hunk[parent])).collect(),
        };
        (!diff.is_missing.old || !diff.is_missing.new).then(|| (0..parents).map(excerpt).collect())
    }

    /// As it is against each parent. Its lines can look like headers, so it is read by its counts.
    fn hunk(&mut self) -> Option<Vec<ShownHunk>> {
        let (mut ranges, heading) = read_hunk_header(&self.take_line())?;
        let ((new_start, mut new_left), parents) = (ranges.pop()?, ranges.len());
        let start =
            |old| ShownHunk { start: Sides { old, new: new_start }, heading: heading.clone(), ..ShownHunk::default() };
        let mut hunks = Vec::from_iter(ranges.iter().map(|range| start(range.0)));
        while new_left > 0 || ranges.iter().any(|range| range.1 > 0) {
            let line = self.take_line();
            let (signs, text) = match &line[..] {
                // Editors strip the space from blank context lines.
                b"\n" | b"\r\n" => (&[b' '; MOST_PARENTS][..parents], &line[..]),
                line => {
                    line.split_at_checked(parents).filter(|parts| parts.0.iter().all(|sign| b" +-".contains(sign)))?
                }
            };
            let is_in_new = !signs.contains(&b'-');
            new_left = new_left.checked_sub(is_in_new.into())?;
            let lacks_end = self.line(0).starts_with(b"\\");
            self.taken += usize::from(lacks_end);
            let text = text.strip_suffix(b"\n").unwrap_or(text);
            for ((hunk, range), &sign) in hunks.iter_mut().zip(&mut ranges).zip(signs) {
                let is_in = Sides { old: sign == b'-' || sign == b' ' && is_in_new, new: is_in_new };
                range.1 = range.1.checked_sub(is_in.old.into())?;
                for side in Side::BOTH.into_iter().filter(|&side| is_in[side]) {
                    hunk.texts[side].extend(text.iter().chain((!lacks_end).then_some(&b'\n')));
                }
                hunk.note_line(is_in.old && is_in.new);
            }
        }
        Some(hunks)
    }
}

/// The lines before it, and those in it.
type LineRange = (usize, usize);

/// The range of each file, with the new one's last, and the text after them.
fn read_hunk_header(line: &[u8]) -> Option<(Vec<LineRange>, Vec<u8>)> {
    let count = line.iter().take_while(|&&byte| byte == b'@').count();
    let mut words = line.trim_ascii_end().splitn(count + 3, |&byte| byte == b' ');
    let mark = words.next().filter(|mark| mark.len() == count && (2..=MOST_PARENTS).contains(&count))?;
    let range = |index: usize| {
        super::hunk::read_range(words.next()?.strip_prefix(if index + 1 < count { b"-" } else { b"+" })?)
    };
    let ranges = (0..count).map(range).collect::<Option<Vec<_>>>()?;
    let is_sound = words.next() == Some(mark) && ranges.iter().all(|range| u32::try_from(range.0).is_ok());
    is_sound.then(|| (ranges, words.next().unwrap_or_default().into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Text as it is, and each file as its names and its hunks' sides.
    fn read(diff: &str) -> Vec<String> {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let describe = |piece: io::Result<Piece>| match piece.unwrap() {
            Piece::Text(lines) => text(&lines),
            Piece::File(file) => {
                let paths = file.paths.map(|path| text(path.as_deref().unwrap_or(b"none")));
                let hunks = file
                    .hunks
                    .iter()
                    .map(|hunk| format!(" {}:{}>{}", hunk.start.new, text(&hunk.texts.old), text(&hunk.texts.new)));
                format!("{}>{}{}", paths.old, paths.new, hunks.collect::<String>())
            }
        };
        Pieces::new(diff.as_bytes()).map(describe).collect()
    }

    #[test]
    fn a_log_is_cut_into_its_messages_and_files() {
        let log = "commit 1\n\n    --- no diff\ndiff --git a/a b/b\nrename from a\nrename to b\n\
            diff --git a/c b/c\nnew file mode 100644\n--- /dev/null\n+++ b/c\n@@ -0,0 +1 @@\n+x\n\\ No newline\n\
            diff -ru v1/d v2/d\n--- v1/d\t2020\n+++ v2/d\t2021\n@@ -5,2 +5,2 @@ f()\n--- a\n+++ b\n\n-- \n";
        assert_eq!(
            read(log),
            ["commit 1\n\n    --- no diff\n", "a>b", "none>c 0:>x", "d>d 4:-- a\n\n>++ b\n\n", "-- \n"]
        );
    }

    #[test]
    fn colour_codes_are_dropped_only_where_git_wrote_them() {
        let coloured = "\x1b[1m--- a/f\x1b[m\n\x1b[1m+++ b/f\x1b[m\n\x1b[36m@@ -1 +1 @@\x1b[m\n\x1b[31m-a\x1b[m\n\x1b[32m+\x1b[m\x1b[32mb\x1b[m\n";
        assert_eq!(read(coloured), ["f>f 0:a\n>b\n"]);
        assert_eq!(read("--- a/f\n+++ b/f\n@@ -1 +1 @@\n-a\n+\x1b[1mb\n"), ["f>f 0:a\n>\x1b[1mb\n"]);
    }

    #[test]
    fn a_combined_diff_is_a_diff_against_each_parent() {
        let diff = "diff --cc f\nindex 1111,2222..3333\n--- a/f\n+++ b/f\n@@@ -1,2 -1,3 +1,3 @@@\n  same\n- ours\n -theirs\n+ kept\n++both\n";
        assert_eq!(
            read(diff),
            ["f>f 0:same\nours\n>same\nkept\nboth\n", "f>f 0:same\ntheirs\nkept\n>same\nkept\nboth\n"]
        );
    }

    #[test]
    fn a_diff_that_is_cut_or_miscounted_is_passed_on_whole() {
        for diff in [
            "--- a\n+++ b\n@@ -1,9 +1,9 @@\n-x\n+y\n",
            "--- a\n+++ b\n@@ -1 +1 @@\n-x\n-y\n+z\n",
            "diff --git a/x b/x\n--- a/x",
            "--- a\n+++ b\n@@ -x +1 @@\n",
        ] {
            assert_eq!(read(diff).concat(), diff);
        }
    }
}
