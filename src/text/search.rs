//! Finds what the user typed in a document.

use std::ops::Range;

use memchr::memmem;
use regex::bytes::RegexBuilder;

use super::Document;

/// Matches beyond this many in one file are not listed.
pub(crate) const MOST_MATCHES: usize = 500_000;

/// Raw ranges, in order. The query is literal, and ignores case unless it holds a capital.
/// With `hex`, a query such as `7f 45 4c` also finds those bytes.
pub(crate) fn find(document: &Document, query: &str, hex: bool) -> Vec<Range<usize>> {
    let ignore_case = !query.chars().any(char::is_uppercase);
    let mut found = Vec::new();
    if let Ok(pattern) = RegexBuilder::new(&regex::escape(query)).case_insensitive(ignore_case).build() {
        let matches = pattern.find_iter(document.text()).filter(|m| !m.is_empty()).take(MOST_MATCHES);
        found.extend(matches.map(|m| document.raw_offset(m.start())..document.raw_offset(m.end())));
    }
    if let Some(bytes) = hex_bytes(query).filter(|_| hex) {
        found.extend(memmem::find_iter(document.raw(), &bytes).take(MOST_MATCHES).map(|at| at..at + bytes.len()));
        found.sort_by_key(|range| range.start);
        found.dedup_by(|later, earlier| later.start < earlier.end);
    }
    found
}

fn hex_bytes(query: &str) -> Option<Vec<u8>> {
    let digits: Option<Vec<u32>> = query.chars().filter(|&c| c != ' ').map(|c| c.to_digit(16)).collect();
    let digits = digits.filter(|digits| !digits.is_empty() && digits.len().is_multiple_of(2))?;
    Some(digits.chunks(2).map(|pair| (pair[0] * 16 + pair[1]) as u8).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_matters_only_with_a_capital() {
        let document = Document::of("Éa.b éa.b éaxb");
        assert_eq!(find(&document, "éa.b", false), [0..5, 6..11]);
        assert_eq!(find(&document, "Éa", false).len(), 1);
    }

    #[test]
    fn hex_queries_find_bytes_and_text() {
        assert_eq!(find(&Document::of(b"\0\xca\xfe cafe"), "cafe", true), [1..3, 4..8]);
    }
}
