//! Logs as text: JSON Lines, or the paper's pairs.

use std::fmt::Write;

use memchr::{memchr, memchr_iter};
use rayon::prelude::*;
use serde::Deserialize;

use super::{Edit, Operation};
use crate::base::Limits;
use crate::base::memory::with_huge_pages;

const VERSION: u64 = 1;
/// Beyond any text, and low enough that positions cannot overflow when added up.
const FARTHEST: usize = usize::MAX >> (usize::BITS / 4);
const WRITTEN_BY_ONE_THREAD: usize = 1 << 14;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}")]
pub(crate) struct BadLine {
    line: usize,
    pub cause: String,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct LogFile {
    pub operations: Vec<Operation>,
    /// The line of each operation, from 1.
    pub lines: Vec<usize>,
    deleted: usize,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    at: Option<usize>,
    insert: Option<String>,
    delete: Option<usize>,
    version: Option<u64>,
}

impl LogFile {
    pub(crate) fn parse(text: &str, limits: Limits) -> Result<LogFile, BadLine> {
        let terminator = if text.contains('\n') { b'\n' } else { b'\r' };
        let most = [b'{', b'('].iter().map(|&mark| memchr_iter(mark, text.as_bytes()).count()).sum();
        let room = match limits.check_operations(most) {
            Ok(_) => most,
            Err(_) => count_operations(text, terminator, limits)?,
        };
        let (mut log, mut rest) = (LogFile::with_capacity(room), LogFile::with_capacity(room / 2));
        let middle = memchr(terminator, &text.as_bytes()[text.len() / 2..]).map(|end| text.len() / 2 + end + 1);
        let (head, tail) = text.split_at(middle.unwrap_or(text.len()));
        let tail_lines = || (1 + memchr_iter(terminator, head.as_bytes()).count()..).zip(lines(tail, terminator));
        let (head_read, tail_read) =
            rayon::join(|| log.read((1..).zip(lines(head, terminator))), || rest.read(tail_lines()));
        head_read?;
        let deleted = log.deleted.saturating_add(rest.deleted);
        // The first bad line of the tail may be one that is bad only after the head's deletions.
        if tail_read.is_err() || deleted > FARTHEST {
            return log.read(tail_lines()).map(|()| log);
        }
        log.operations.append(&mut rest.operations);
        log.lines.append(&mut rest.lines);
        Ok(LogFile { deleted, ..log })
    }

    fn with_capacity(count: usize) -> LogFile {
        let operations = with_huge_pages(Vec::with_capacity(count));
        LogFile { operations, lines: with_huge_pages(Vec::with_capacity(count)), deleted: 0 }
    }

    fn read<'a>(&mut self, lines: impl Iterator<Item = (usize, &'a str)>) -> Result<(), BadLine> {
        for (line, content) in lines {
            let read = match content.chars().next() {
                None => Ok(()),
                Some('{') => json_operation(content)
                    .and_then(|found| found.map_or(Ok(()), |operation| self.push(operation, line))),
                Some('(' | 'ε' | 'ϵ') => self.push_pairs(content.trim_start_matches(['ε', 'ϵ']), line),
                Some(_) => Err(r#"expected {"at": 2, "insert": "a"}, {"at": 0, "delete": 3} or (2,a)(0,#)"#.into()),
            };
            read.map_err(|cause| BadLine { line, cause })?;
        }
        Ok(())
    }

    fn push(&mut self, operation: Operation, line: usize) -> Result<(), String> {
        if let Edit::Delete(count) = operation.edit {
            self.deleted = self.deleted.saturating_add(count);
        }
        if operation.at.max(self.deleted) > FARTHEST {
            return Err("no text is that long".into());
        }
        if operation.len() > 0 {
            self.operations.push(operation);
            self.lines.push(line);
        }
        Ok(())
    }

    fn push_pairs(&mut self, mut rest: &str, line: usize) -> Result<(), String> {
        while !rest.is_empty() {
            let bad = || {
                format!("expected a pair such as (2,a) or (0,#) at \"{}\"", rest.chars().take(12).collect::<String>())
            };
            let (position, after) = rest.strip_prefix('(').and_then(|pair| pair.split_once(',')).ok_or_else(bad)?;
            let at = position.trim().parse().map_err(|_| bad())?;
            // The character may itself be a space or a bracket, and the paper puts a space before it.
            let single = after.strip_prefix(' ').and_then(|after| single(at, after)).or_else(|| single(at, after));
            let (operation, after) = single.or_else(|| run(at, after.trim_start())).ok_or_else(bad)?;
            self.push(operation, line)?;
            rest = after.trim_start();
        }
        Ok(())
    }
}

/// Trimmed. `str::split` is slow to start on each short line.
fn lines(text: &str, terminator: u8) -> impl Iterator<Item = &str> {
    let (ends, mut start) = (memchr_iter(terminator, text.as_bytes()).chain([text.len()]), 0);
    ends.map(move |end| text[std::mem::replace(&mut start, end + 1)..end].trim())
}

fn count_operations(text: &str, terminator: u8, limits: Limits) -> Result<usize, BadLine> {
    let mut count = 0;
    for (line, content) in (1..).zip(lines(text, terminator)) {
        count += if content.starts_with('{') { 1 } else { memchr_iter(b'(', content.as_bytes()).count() };
        limits.check_operations(count).map_err(|cause| BadLine { line, cause: cause.to_string() })?;
    }
    Ok(count)
}

/// Reads `a)` or `#)`, and returns what follows.
fn single(at: usize, text: &str) -> Option<(Operation, &str)> {
    let mut characters = text.chars();
    let (symbol, rest) = (characters.next()?, characters.as_str().strip_prefix(')')?);
    Some((if symbol == '#' { Operation::delete(at, 1) } else { Operation::insert(at, symbol) }, rest))
}

/// Reads `"ab")` or `#×3)` as the screen shows them, or `#x3)` as people type it.
fn run(at: usize, text: &str) -> Option<(Operation, &str)> {
    if let Some(quoted) = text.strip_prefix('"') {
        return quoted.split_once("\")").map(|(inserted, rest)| (Operation::insert(at, inserted), rest));
    }
    let (count, rest) = text.strip_prefix('#')?.strip_prefix(['×', 'x'])?.split_once(')')?;
    Some((Operation::delete(at, count.parse().ok()?), rest))
}

/// Whether it stands in a JSON string as it is, both when read and when written.
fn needs_no_escape(text: &str) -> bool {
    !text.contains(|character: char| matches!(character, '"' | '\\') || character.is_control())
}

/// Nearly every line has its keys in this order and no escape. Any other, and every mistake, is left to serde.
fn usual_operation(line: &str) -> Option<Operation> {
    fn after<'a>(text: &'a str, mark: &str) -> Option<&'a str> {
        text.strip_prefix(mark).map(|rest| rest.strip_prefix(' ').unwrap_or(rest))
    }
    fn number(text: &str) -> Option<(usize, &str)> {
        let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
        Some((digits.parse().ok().filter(|_| digits == "0" || !digits.starts_with('0'))?, rest))
    }
    let (at, rest) = number(after(line, r#"{"at":"#)?)?;
    let rest = after(rest, ",")?.strip_suffix('}')?;
    if let Some(count) = after(rest, r#""delete":"#) {
        return number(count).filter(|(_, rest)| rest.is_empty()).map(|(count, _)| Operation::delete(at, count));
    }
    let text = after(rest, r#""insert":"#)?.strip_prefix('"')?.strip_suffix('"')?;
    needs_no_escape(text).then(|| Operation::insert(at, text))
}

fn json_operation(line: &str) -> Result<Option<Operation>, String> {
    if let Some(operation) = usual_operation(line) {
        return Ok(Some(operation));
    }
    let entry: Entry = serde_json::from_str(line).map_err(|error| {
        let cause = error.to_string().replace("usize", "a whole number from 0 up");
        format!("{} (column {})", cause.split(" at line ").next().unwrap_or_default(), error.column())
    })?;
    match entry {
        Entry { version: Some(VERSION), at: None, insert: None, delete: None } => Ok(None),
        Entry { version: Some(VERSION), .. } => Err("the version stands on a line of its own".into()),
        Entry { version: Some(other), .. } => {
            Err(format!("this log has version {other}, and this deltaview reads version {VERSION}"))
        }
        Entry { at: None, .. } => Err("\"at\" is missing".into()),
        Entry { at: Some(at), insert: Some(text), delete: None, .. } => Ok(Some(Operation::insert(at, text))),
        Entry { at: Some(at), insert: None, delete: Some(count), .. } => Ok(Some(Operation::delete(at, count))),
        _ => Err("expected either \"insert\" or \"delete\"".into()),
    }
}

pub(crate) fn to_json_lines(log: &[Operation]) -> String {
    log.par_chunks(WRITTEN_BY_ONE_THREAD).map(json_lines).collect::<Vec<_>>().concat()
}

fn json_lines(log: &[Operation]) -> String {
    let mut out = String::new();
    for Operation { at, edit } in log {
        _ = match edit {
            Edit::Insert(text) if needs_no_escape(text) => writeln!(out, "{{\"at\": {at}, \"insert\": \"{text}\"}}"),
            Edit::Insert(text) => writeln!(out, "{{\"at\": {at}, \"insert\": {}}}", crate::text::json::string(text)),
            Edit::Delete(count) => writeln!(out, "{{\"at\": {at}, \"delete\": {count}}}"),
        };
    }
    out
}

/// `None` if the log inserts what the notation cannot hold, or is far too long for it.
pub(crate) fn to_paper_notation(log: &[Operation]) -> Option<String> {
    const MOST_PAIRS: usize = 1 << 24;
    let is_plain = |operation: &Operation| !matches!(&operation.edit, Edit::Insert(text) if text.contains(|c: char| c == '#' || c.is_control()));
    if !log.iter().all(is_plain) || log.iter().map(Operation::len).sum::<usize>() > MOST_PAIRS {
        return None;
    }
    let pairs = |Operation { at, edit }: &Operation| match edit {
        Edit::Insert(text) => text.chars().zip(*at..).map(|(symbol, at)| format!("({at},{symbol})")).collect(),
        Edit::Delete(count) => format!("({at},#)").repeat(*count),
    };
    Some(log.iter().map(pairs).collect::<String>() + "\n")
}
