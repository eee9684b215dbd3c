//! The law that a merge invents no word: each word of a result is one that somebody wrote.

use foldhash::HashSet;

use crate::compare::grain::{has_word, words};

/// The words of the base and the sides.
pub(super) struct Vocabulary<'a>(HashSet<&'a str>);

impl<'a> Vocabulary<'a> {
    pub(super) fn new(base: &'a str, sides: &[&'a str]) -> Vocabulary<'a> {
        Vocabulary([base].iter().chain(sides).flat_map(|text| words(text)).collect())
    }

    pub(super) fn covers(&self, text: &str) -> bool {
        words(text).into_iter().all(|word| self.0.contains(word) || !has_word(word))
    }
}

/// Pieces of several versions, one after the other.
#[derive(Default)]
pub(super) struct Joined {
    pub text: String,
    seams: Vec<usize>,
}

impl Joined {
    pub(super) fn push(&mut self, piece: &str) {
        self.seams.extend((!piece.is_empty()).then_some(self.text.len()));
        self.text += piece;
    }

    /// With a space wherever two pieces would otherwise run together into one word.
    pub(super) fn spaced(self) -> String {
        let (mut out, mut seams, mut start) = (String::new(), self.seams.into_iter().peekable(), 0);
        for word in words(&self.text) {
            let (mut done, end) = (start, start + word.len());
            while let Some(seam) = seams.next_if(|&seam| seam < end) {
                if seam > start && has_word(word) {
                    out.extend([&self.text[std::mem::replace(&mut done, seam)..seam], " "]);
                }
            }
            out += &self.text[done..end];
            start = end;
        }
        out
    }
}
