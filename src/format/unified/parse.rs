//! Splits a patch into the diffs of its files, and accounts for every line between them.
//!
//! Other text may stand around the diffs, as in a mail or a log. A line that belongs to some diff but that no
//! diff takes is an error, since passing over it would apply half of a patch.

use super::header::Relation;
use super::hunk::Hunk;
use super::message::message;
use super::names;
use crate::base::{Side, Sides};
use crate::format::signature::has_signature;
use crate::format::{PatchError, git};
use crate::text::glyph::printable;

#[derive(Default)]
pub(crate) struct FileDiff<'a> {
    /// As written, with any prefix.
    pub(super) names: Sides<Vec<u8>>,
    /// The names in `rename from` and its like, which have no prefix.
    pub(super) bare_names: Sides<Option<Vec<u8>>>,
    pub relation: Option<Relation>,
    pub is_missing: Sides<bool>,
    pub modes: Sides<Option<u32>>,
    /// Whether a mail or a commit of a log begins between the diff before and this one.
    pub starts_commit: bool,
    pub(super) ids: Option<Sides<String>>,
    pub(super) hunks: Vec<Hunk<'a>>,
    /// The lines of a binary hunk, and how many come before its mark.
    pub(super) binary: Option<(Vec<&'a [u8]>, usize)>,
}

#[derive(Default)]
pub(crate) struct Diffs<'a> {
    pub files: Vec<FileDiff<'a>>,
    /// The first line in which `diff -r` says that it left a file out.
    pub omission: Option<String>,
}

struct Parser<'a> {
    lines: Vec<&'a [u8]>,
    at: usize,
}

pub(super) fn diffs(lines: Vec<&[u8]>) -> Result<Diffs<'_>, PatchError> {
    let (mut parser, mut diffs) = (Parser { lines, at: 0 }, Diffs::default());
    let (mut starts_commit, mut promised) = (true, 0);
    while let Some(&line) = parser.lines.get(parser.at) {
        if line.starts_with(b"diff --git ") || parser.has_names() {
            diffs.files.push(FileDiff { starts_commit: std::mem::take(&mut starts_commit), ..parser.file()? });
            continue;
        }
        // A mailer may have put an empty line between two hunks.
        if line.starts_with(b"@@ -")
            && let Some(file) = diffs.files.last_mut().filter(|_| !starts_commit)
        {
            parser.hunks(file)?;
            continue;
        }
        if let Some(message) = message(&parser.lines[parser.at..]) {
            check_is_whole(diffs.files.len(), promised)?;
            (starts_commit, promised) = (true, diffs.files.len().saturating_add(message.files));
            parser.at += message.length;
            continue;
        }
        // A mail that reaches its signature was not cut. Whoever left a file out meant to.
        if line.trim_ascii_end() == b"--" {
            promised = 0;
        }
        parser.check_is_text(!diffs.files.is_empty())?;
        starts_commit |= line.starts_with(b"From ") || line.starts_with(b"commit ");
        if line.starts_with(b"Only in ") && line.contains(&b':') {
            diffs.omission.get_or_insert_with(|| printable(line.trim_ascii_end()));
        }
        parser.at += 1;
    }
    check_is_whole(diffs.files.len(), promised)?;
    if diffs.files.is_empty() { Err(PatchError::UnknownFormat) } else { Ok(diffs) }
}

fn check_is_whole(found: usize, promised: usize) -> Result<(), PatchError> {
    if found >= promised {
        return Ok(());
    }
    Err(PatchError::damaged(
        "a mail has fewer diffs than its \"files changed\" line says; if that is meant, delete the line",
    ))
}

impl<'a> Parser<'a> {
    fn line(&self, ahead: usize) -> &'a [u8] {
        self.lines.get(self.at + ahead).copied().unwrap_or_default()
    }

    fn has_names(&self) -> bool {
        self.line(0).starts_with(b"--- ") && self.line(1).starts_with(b"+++ ")
    }

    fn file(&mut self) -> Result<FileDiff<'a>, PatchError> {
        let mut file = FileDiff::default();
        if let Some(pair) = self.line(0).strip_prefix(b"diff --git ") {
            file.names = names::read_pair(pair).ok_or(PatchError::Truncated)?;
            self.at += 1;
            while read_git_line(self.line(0), &mut file).is_some() {
                self.at += 1;
            }
        }
        if self.has_names() {
            file.read_names(Sides { old: self.line(0), new: self.line(1) }, self.line(2));
            self.at += 2;
            self.hunks(&mut file)?;
        } else if self.line(0).trim_ascii_end() == git::MARK {
            let mark = self.at;
            self.at += 1;
            file.binary = Some((self.binary_hunk()?, mark));
            // The hunk that leads back is of no use here.
            if self.line(0).starts_with(b"literal ") || self.line(0).starts_with(b"delta ") {
                self.binary_hunk()?;
            }
        } else {
            self.check_is_text(true)?;
            let keeps_content =
                file.ids.as_ref().is_none_or(|ids| ids.old == ids.new || is_empty(&ids.old) && is_empty(&ids.new));
            let says_something = file.relation.is_some() || file.modes.old != file.modes.new;
            if !keeps_content || !says_something || self.line(0).starts_with(b"--- ") {
                return Err(PatchError::Truncated);
            }
        }
        Ok(file)
    }

    fn hunks(&mut self, file: &mut FileDiff<'a>) -> Result<(), PatchError> {
        while self.line(0).starts_with(b"@@") {
            file.hunks.push(Hunk::read(&self.lines, &mut self.at)?);
        }
        if file.hunks.is_empty() || file.binary.is_some() {
            return Err(PatchError::Truncated);
        }
        // A change that follows with no empty line between was meant to be part of the last hunk.
        let ahead = (0..).take_while(|&ahead| self.line(ahead).starts_with(b" ")).count();
        let (next, after) = (self.line(ahead), self.line(ahead + 1));
        let is_header = next.starts_with(b"--- ") && after.starts_with(b"+++ ");
        // The signature of a mail, or a rule above a footer.
        let is_rule = next.starts_with(b"--") && next.trim_ascii_end().iter().all(|&byte| byte == b'-');
        if matches!(next, [b'+' | b'-', ..]) && !is_header && !is_rule {
            return Err(PatchError::damaged(format!("line {} lies outside every hunk", self.at + ahead + 1)));
        }
        Ok(())
    }

    fn binary_hunk(&mut self) -> Result<Vec<&'a [u8]>, PatchError> {
        let rest = &self.lines[self.at..];
        let length = rest.iter().position(|line| line.trim_ascii_end().is_empty()).ok_or(PatchError::Truncated)?;
        self.at += length + 1;
        Ok(rest[..length].into())
    }

    /// Fails if the current line is part of a patch that cannot be applied.
    fn check_is_text(&self, follows_diff: bool) -> Result<(), PatchError> {
        let (line, number) = (self.line(0).trim_ascii_end(), self.at + 1);
        let unsupported = |feature, remedy| Err(PatchError::Unsupported { feature, remedy });
        match line {
            _ if line.starts_with(b"Binary files ") && line.ends_with(b" differ") => unsupported(
                "a diff that only says that binary files differ",
                "make it with `git diff --binary` or `deltaview patch`",
            ),
            _ if line.starts_with(b"\x1b[1mdiff --git ") || line.starts_with(b"\x1b[1m--- ") => {
                unsupported("a diff with colour codes", "make it with `--color=never`")
            }
            _ if line.starts_with(b"diff --cc ") || line.starts_with(b"diff --combined ") => {
                unsupported("the combined diff of a merge", "make it against one parent")
            }
            b"***************" if self.line(1).starts_with(b"*** ") => {
                unsupported("a context diff", "make it with `diff -u`")
            }
            _ if is_normal_hunk(line) && matches!(self.line(1), [b'<' | b'>', b' ', ..]) => {
                unsupported("a diff without context", "make it with `diff -u`")
            }
            _ if Hunk::header(line).is_some() || line == git::MARK => {
                Err(PatchError::damaged(format!("no file is named for the hunk on line {number}")))
            }
            _ if follows_diff
                && line.starts_with(b"--- ")
                && self.line(1).len() < b"+++ ".len()
                && number + 1 >= self.lines.len() =>
            {
                Err(PatchError::Truncated)
            }
            _ if follows_diff && (line.contains(&0) || has_signature(line)) => {
                Err(PatchError::damaged(format!("binary data follows the diff, on line {number}")))
            }
            _ => Ok(()),
        }
    }
}

fn is_empty(id: &str) -> bool {
    crate::format::object_id::has_id(b"", id)
}

/// As in `3,4c3`.
fn is_normal_hunk(line: &[u8]) -> bool {
    let is_range = |part: &[u8]| !part.is_empty() && part.iter().all(|byte| byte.is_ascii_digit() || *byte == b',');
    let ranges = || line.split(|byte| b"acd".contains(byte));
    ranges().count() == 2 && ranges().all(is_range)
}

/// `None` if it is not one of the lines that follow `diff --git`.
pub(super) fn read_git_line(line: &[u8], file: &mut FileDiff) -> Option<()> {
    if let Some((relation, side, name)) = Relation::stated_by(line) {
        (file.relation, file.bare_names[side]) = (Some(relation), Some(names::read(name).0));
        return Some(());
    }
    let mode = |digits: &str| u32::from_str_radix(digits, 8).ok();
    match str::from_utf8(line).ok()?.split_ascii_whitespace().collect::<Vec<_>>()[..] {
        ["old", "mode", digits] => file.modes.old = Some(mode(digits)?),
        ["new", "mode", digits] => file.modes.new = Some(mode(digits)?),
        ["deleted", "file", "mode", digits] => (file.modes.old, file.is_missing.new) = (Some(mode(digits)?), true),
        ["new", "file", "mode", digits] => (file.modes.new, file.is_missing.old) = (Some(mode(digits)?), true),
        ["similarity" | "dissimilarity", "index", _] => {}
        ["index", ids, ref rest @ ..] => {
            let (old, new) = ids.split_once("..").filter(|(old, new)| old.len().min(new.len()) >= 4)?;
            file.ids = Some(Sides { old: old.into(), new: new.into() });
            file.modes = rest.first().map_or(file.modes, |digits| Sides::from_fn(|_| mode(digits)));
        }
        _ => return None,
    }
    Some(())
}

impl Diffs<'_> {
    /// For each diff, the paths of its sides within the folder that it is for. `strip` overrules the guess of how
    /// many leading folders to leave out.
    pub(crate) fn paths(&self, strip: Option<usize>) -> Vec<Sides<Vec<u8>>> {
        let guess = |file: &FileDiff| {
            let has_both = !file.names.old.is_empty() && !file.names.new.is_empty() && file.relation.is_none();
            has_both.then(|| names::prefix_lengths(file.names.map(Vec::as_slice)))
        };
        let usual = self.files.iter().find_map(guess);
        let paths = |file: &FileDiff| {
            Sides::from_fn(|side| {
                let side = if file.names[side].is_empty() { side.other() } else { side };
                let name = &file.names[side];
                let lettered = usize::from(name.starts_with(b"a/") || name.starts_with(b"b/"));
                match &file.bare_names[side] {
                    Some(bare) => names::stripped(bare, strip.map_or(0, |strip| strip.saturating_sub(1))),
                    None => names::stripped(
                        name,
                        strip.or(guess(file).or(usual).map(|guess| guess[side])).unwrap_or(lettered),
                    ),
                }
            })
        };
        self.files.iter().map(paths).collect()
    }

    /// Whether each diff goes on with the file that the one before it left.
    pub(super) fn are_of_one_file(&self) -> bool {
        let (files, paths) = (&self.files, self.paths(None));
        let follows = |at: usize| {
            paths[at].old == paths[at - 1].new
                || files[at].names.old == files[at - 1].names.new && !files[at].is_missing.old
        };
        (1..files.len()).all(|at| follows(at) && files[at].relation != Some(Relation::Copy))
    }
}

impl FileDiff<'_> {
    /// From the lines that start with `---` and `+++`, and the one after them.
    pub(super) fn read_names(&mut self, lines: Sides<&[u8]>, next: &[u8]) {
        let first_hunk = Hunk::header(next);
        for side in Side::BOTH {
            let (name, rest) = names::read(&lines[side][4..]);
            // `diff -N` dates a missing file to the start of 1970, in local time.
            let is_epoch = rest.starts_with(b"\t1970-01-01 ") || rest.starts_with(b"\t1969-12-31 ");
            let is_nothing = name == b"/dev/null";
            self.is_missing[side] |= is_nothing || is_epoch && first_hunk.is_some_and(|hunk| hunk[side] == (0, 0));
            if !is_nothing {
                self.names[side] = name;
            }
        }
    }

    /// Whether it needs no old file. Some tools say so only by the first hunk's lack of old lines.
    pub(crate) fn creates(&self) -> bool {
        self.is_missing.old
            || matches!(&self.hunks[..], [only] if only.start.old == 0 && only.lines_of(Side::Old).is_empty())
    }

    /// Whether it sets or clears the right to execute.
    pub(crate) fn executable(&self) -> Option<bool> {
        self.modes.new.filter(|_| self.modes.old != self.modes.new).map(|mode| mode & 0o100 != 0)
    }
}
