//! Compares JSON by value: spacing, the order of keys and the spelling of a number or string make no difference.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::HashMap;

use super::matching::mark_words;
use crate::base::{Progress, Side, Sides, Stopped};
use crate::text::sequence::shortest_hunks;

const DEEPEST: usize = 200;
/// What running a notebook changes.
const OUTPUT_KEYS: [&[u8]; 3] = [b"\"outputs\"", b"\"execution_count\"", b"\"execution\""];
/// The items of an array that are tried as what a changed one became.
const NEARBY: usize = 16;

pub(super) struct Value {
    span: Range<usize>,
    hash: u64,
    /// Of a member: its key's place and hash.
    key: Option<(Range<usize>, u64)>,
    children: Vec<Value>,
}

fn hash(value: impl std::hash::Hash) -> u64 {
    foldhash::quality::FixedState::default().hash_one(value)
}

pub(super) struct Parser<'a> {
    text: &'a [u8],
    at: usize,
    is_notebook: bool,
    /// The members of a notebook that are left out of its value.
    pub outputs: Vec<Range<usize>>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: &'a [u8], is_notebook: bool) -> Parser<'a> {
        Parser { text, at: 0, is_notebook, outputs: Vec::new() }
    }

    /// `None` if it is not JSON.
    pub(super) fn document(&mut self) -> Option<Value> {
        self.value(0).filter(|_| self.peek().is_none())
    }

    fn peek(&mut self) -> Option<u8> {
        self.at = self.text.len() - self.text[self.at..].trim_ascii_start().len();
        self.text.get(self.at).copied()
    }

    fn eat(&mut self, sign: u8) -> bool {
        let is_there = self.peek() == Some(sign);
        self.at += usize::from(is_there);
        is_there
    }

    fn value(&mut self, depth: usize) -> Option<Value> {
        let (first, start, mut children) = (self.peek().filter(|_| depth < DEEPEST)?, self.at, Vec::new());
        let hash = match first {
            b'[' | b'{' => {
                let (close, mut count) = (first + 2, 0);
                self.at += 1;
                while !self.eat(close) {
                    (count == 0 || self.eat(b',')).then_some(())?;
                    count += 1;
                    children.extend(if first == b'[' { Some(self.value(depth + 1)?) } else { self.member(depth)? });
                }
                let parts =
                    children.iter().map(|child: &Value| hash((child.key.as_ref().map(|key| key.1), child.hash)));
                hash((
                    first,
                    if first == b'[' { hash(Vec::from_iter(parts)) } else { parts.fold(0, u64::wrapping_add) },
                ))
            }
            b'"' => self.string()?,
            _ => self.scalar()?,
        };
        Some(Value { span: start..self.at, hash, key: None, children })
    }

    /// `None` within for one that is left out.
    fn member(&mut self, depth: usize) -> Option<Option<Value>> {
        let start = self.peek().filter(|&first| first == b'"').map(|_| self.at)?;
        let (key_hash, key) = (self.string()?, start..self.at);
        let value = self.eat(b':').then(|| self.value(depth + 1))??;
        if self.is_notebook && (2..=3).contains(&depth) && OUTPUT_KEYS.contains(&&self.text[key.clone()]) {
            self.outputs.push(start..self.at);
            return Some(None);
        }
        Some(Some(Value { key: Some((key, key_hash)), ..value }))
    }

    fn string(&mut self) -> Option<u64> {
        let (start, mut is_escaped) = (self.at, false);
        loop {
            self.at += 1 + memchr::memchr2(b'"', b'\\', self.text.get(self.at + 1..)?)?;
            if self.text[self.at] == b'"' {
                break;
            }
            (self.at, is_escaped) = (self.at + 1, true);
        }
        self.at += 1;
        let written = &self.text[start..self.at];
        let read = is_escaped.then(|| serde_json::from_slice::<String>(written).ok()).flatten();
        Some(hash((b'"', read.as_ref().map_or(&written[1..written.len() - 1], String::as_bytes))))
    }

    fn scalar(&mut self) -> Option<u64> {
        let length = self.text[self.at..]
            .iter()
            .take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(byte))
            .count();
        let word = str::from_utf8(&self.text[self.at..self.at + length]).ok()?;
        self.at += length;
        match word.parse::<f64>() {
            // A float tells all numbers of up to 15 digits apart.
            Ok(number) if length <= 15 && number.is_normal() => Some(hash(number.to_bits())),
            Ok(_) => Some(hash(word)),
            Err(_) => ["true", "false", "null"].contains(&word).then(|| hash(word)),
        }
    }
}

pub(super) struct Comparer<'a> {
    pub texts: Sides<&'a [u8]>,
    pub changed: &'a mut Sides<Vec<Range<usize>>>,
    pub progress: &'a Progress,
}

impl Comparer<'_> {
    fn whole(&mut self, side: Side, value: &Value) {
        self.changed[side].push(value.key.as_ref().map_or(value.span.start, |key| key.0.start)..value.span.end);
    }

    pub(super) fn compare(&mut self, values: Sides<&Value>) -> Result<(), Stopped> {
        let spans = values.map(|value| value.span.clone());
        match (self.texts.old[spans.old.start], self.texts.new[spans.new.start]) {
            _ if values.old.hash == values.new.hash => {}
            (b'{', b'{') => self.compare_members(values)?,
            (b'[', b'[') => self.compare_items(values.map(|value| &value.children[..]))?,
            (b'"', b'"') => mark_words(self.texts, spans, self.changed, self.progress)?,
            _ => Side::BOTH.into_iter().for_each(|side| self.changed[side].push(spans[side].clone())),
        }
        Ok(())
    }

    fn compare_members(&mut self, objects: Sides<&Value>) -> Result<(), Stopped> {
        let key = |member: &Value| member.key.as_ref().map(|key| key.1);
        let mut unmatched: HashMap<_, Vec<&Value>> = HashMap::default();
        objects.old.children.iter().rev().for_each(|old| unmatched.entry(key(old)).or_default().push(old));
        for new in &objects.new.children {
            match unmatched.get_mut(&key(new)).and_then(Vec::pop) {
                Some(old) => self.compare(Sides { old, new })?,
                None => self.whole(Side::New, new),
            }
        }
        unmatched.into_values().flatten().for_each(|old| self.whole(Side::Old, old));
        Ok(())
    }

    fn compare_items(&mut self, items: Sides<&[Value]>) -> Result<(), Stopped> {
        let hashes = items.map(|items| items.iter().map(|item| item.hash).collect::<Vec<_>>());
        for hunk in shortest_hunks(hashes.map(Vec::as_slice), self.progress)? {
            let mut rest = Sides::from_fn(|side| &items[side][hunk[side].clone()]);
            while !rest.old.is_empty() && !rest.new.is_empty() {
                // The longer side has items to spare, and one of the next is the most like the other side's first.
                let longer = if rest.old.len() > rest.new.len() { Side::Old } else { Side::New };
                let (spare, first) = (rest.old.len().abs_diff(rest.new.len()).min(NEARBY), &rest[longer.other()][0]);
                let skipped = (0..=spare)
                    .rev()
                    .max_by_key(|&index| self.likeness(longer, &rest[longer][index], first))
                    .unwrap_or(0);
                rest[longer].split_off(..skipped).unwrap_or_default().iter().for_each(|item| self.whole(longer, item));
                self.compare(rest.map(|items| &items[0]))?;
                rest = rest.map(|items| &items[1..]);
            }
            Side::BOTH.into_iter().for_each(|side| rest[side].iter().for_each(|item| self.whole(side, item)));
        }
        Ok(())
    }

    /// By the words at the start of each, without a notebook's outputs.
    fn likeness(&self, side: Side, one: &Value, other: &Value) -> u32 {
        let bag = |side: Side, value: &Value| {
            let parts = if value.children.is_empty() { std::slice::from_ref(value) } else { &value.children[..] };
            let bytes = parts.iter().flat_map(|part| self.texts[side][part.span.clone()].iter().chain(b" "));
            crate::compare::similarity::Bag::of(&bytes.take(1024).copied().collect::<Vec<_>>())
        };
        bag(side, one).similarity(&bag(side.other(), other))
    }
}
