//! Where a block of added or removed lines belongs, if it could start at several lines.
//!
//! Each end of the block is scored by the indentation and the blank lines around it, with the weights that Michael
//! Haggerty fitted for git. imara-diff's own scoring miscounts blank lines at the end of a file.

use std::ops::Range;

use imara_diff::{SliderHeuristic, Token};

const FARTHEST_SLIDE: u32 = 100;
const MOST_BLANKS: usize = 20;
const DEEPEST: i32 = 200;

/// `None` for a blank line.
pub(super) fn indentation(line: &[u8]) -> Option<i32> {
    let margin = line.iter().take(DEEPEST as usize).position(|byte| !byte.is_ascii_whitespace());
    let margin = margin.or((line.len() > DEEPEST as usize).then_some(DEEPEST as usize))?;
    let widen = |width: i32, byte: &u8| match byte {
        b' ' => width + 1,
        b'\t' => width + 8 - width % 8,
        _ => width,
    };
    Some(line[..margin].iter().fold(0, widen).min(DEEPEST))
}

/// It has each line's indentation.
pub(super) struct ByIndentation<F>(pub F);

impl<F: Fn(Token) -> Option<i32>> ByIndentation<F> {
    /// The blank lines that come first, and the indentation after them.
    fn skip_blanks<'a>(&self, lines: impl Iterator<Item = &'a Token>) -> (i32, Option<i32>) {
        let mut blanks = 0;
        for indent in lines.take(MOST_BLANKS).map(|&line| self.0(line)) {
            if indent.is_some() {
                return (blanks, indent);
            }
            blanks += 1;
        }
        (blanks, (blanks == MOST_BLANKS as i32).then_some(0))
    }

    /// The indentation at a cut before this line, and the penalty for cutting there.
    fn score(&self, lines: &[Token], at: usize) -> (i32, i32) {
        let (blanks_before, above) = self.skip_blanks(lines[..at].iter().rev());
        let (blanks_after, below) = self.skip_blanks(lines.iter().skip(at + 1));
        let own = lines.get(at).and_then(|&line| self.0(line));
        let blanks_after = if own.is_none() { 1 + blanks_after } else { 0 };
        let (blanks, indent) = (blanks_before + blanks_after, own.or(below));
        let [tight, loose] = match indent.zip(above) {
            Some((indent, above)) if indent > above => [-4, 10],
            // The line after it is deeper again, so this starts a block.
            Some((indent, above)) if indent < above && below.is_some_and(|below| below > indent) => [24, 17],
            Some((indent, above)) if indent < above => [23, 17],
            _ => [0, 0],
        };
        let at_ends = i32::from(at == 0) + 21 * i32::from(at == lines.len());
        (indent.unwrap_or(-1), at_ends - 30 * blanks + 6 * blanks_after + if blanks == 0 { tight } else { loose })
    }
}

impl<F: Fn(Token) -> Option<i32>> SliderHeuristic for ByIndentation<F> {
    fn best_slider_end(&mut self, lines: &[Token], block: Range<u32>, earliest_end: u32) -> u32 {
        let first = earliest_end.max(block.start.saturating_sub(1)).max(block.end.saturating_sub(FARTHEST_SLIDE));
        let scored = (first..=block.end).map(|end| {
            let [start, end_score] = [end as usize - block.len(), end as usize].map(|at| self.score(lines, at));
            (end, start.0 + end_score.0, start.1 + end_score.1)
        });
        let best =
            scored.reduce(|best, next| if 60 * next.1.cmp(&best.1) as i32 + next.2 <= best.2 { next } else { best });
        best.map_or(block.end, |best| best.0)
    }
}
