//! Cuts very long lines into pieces, so that minified files fold, align and scroll like others.
//!
//! Each cut goes where a hash of the preceding bytes is smallest. Cuts therefore depend on content,
//! and two versions fall back into step soon after an edit.

/// Lines up to this many bytes stay whole.
pub(super) const LONGEST_WHOLE_LINE: usize = 4096;
const SHORTEST_PIECE: usize = 48;
const LONGEST_PIECE: usize = 240;

/// The offsets within `line` at which its second and later pieces start.
/// Binary data is seldom read as text, so it is spared the search for good places.
pub(super) fn cuts(line: &[u8], is_text: bool) -> impl Iterator<Item = usize> {
    let shortest = if is_text { SHORTEST_PIECE } else { LONGEST_PIECE - 4 };
    let next = move |&start: &usize| {
        let candidates = start + shortest..start + LONGEST_PIECE;
        // The margin keeps a CRLF, and the last few characters, together.
        (candidates.end + 8 < line.len()).then(|| candidates.min_by_key(|&at| cut_cost(line, at)))?
    };
    std::iter::successors(next(&0), next)
}

fn cut_cost(line: &[u8], at: usize) -> u64 {
    let inside_character = line[at] & 0xc0 == 0x80;
    let rank: u64 = match line[at - 1] {
        _ if inside_character => 3,
        b';' | b'}' | b',' | b'>' => 0,
        b' ' | b')' | b']' => 1,
        _ => 2,
    };
    let context = line[..at].last_chunk().map_or(0, |&bytes| u64::from_le_bytes(bytes));
    rank << 32 | context.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32
}
