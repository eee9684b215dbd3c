//! The one gate between untrusted text and the terminal: what each character is drawn as.

use std::borrow::Cow;
use std::path::Path;

use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

/// Clusters longer than this are stacks of marks that no terminal draws in one cell.
const LONGEST_CLUSTER: usize = 40;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Glyph<'a> {
    /// Where its bytes start in the text that was split.
    pub offset: usize,
    pub shown: Cow<'a, str>,
    pub width: usize,
    pub kind: GlyphKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum GlyphKind {
    Plain,
    Tab,
    /// Stands for a control character, an invisible one or a byte that does not decode.
    Symbol,
}

/// Splits one line into glyphs, with tabs widened to the next stop.
pub(crate) fn glyphs(line: &[u8], tab_width: usize) -> Vec<Glyph<'_>> {
    let mut out = Vec::with_capacity(line.len());
    let (mut offset, mut column) = (0, 0);
    let mut push = |len: usize, shown, kind| {
        let width = match (&shown, kind) {
            (_, GlyphKind::Tab) => tab_width - column % tab_width,
            (Cow::Borrowed(text), _) if str::len(text) == 1 => 1,
            (text, _) => text.width(),
        };
        out.push(Glyph { offset, shown, width, kind });
        offset += len;
        column += width;
    };
    for chunk in line.utf8_chunks() {
        let text = chunk.valid();
        let mut push_cluster = |cluster| match cluster {
            "\t" => push(1, Cow::Borrowed(" "), GlyphKind::Tab),
            _ if is_drawable(cluster) => push(cluster.len(), Cow::Borrowed(cluster), GlyphKind::Plain),
            _ => {
                for (at, c) in cluster.char_indices() {
                    let single = &cluster[at..at + c.len_utf8()];
                    if is_drawable(single) {
                        push(single.len(), Cow::Borrowed(single), GlyphKind::Plain);
                    } else {
                        push(single.len(), Cow::Owned(symbol(c)), GlyphKind::Symbol);
                    }
                }
            }
        };
        if text.is_ascii() {
            (0..text.len()).for_each(|at| push_cluster(&text[at..=at]));
        } else {
            text.graphemes(true).for_each(push_cluster);
        }
        for byte in chunk.invalid() {
            push(1, Cow::Owned(format!("\\x{byte:02x}")), GlyphKind::Symbol);
        }
    }
    out
}

fn is_drawable(cluster: &str) -> bool {
    if let [byte] = cluster.as_bytes() {
        return !byte.is_ascii_control();
    }
    let hides_something = cluster.chars().any(|c| c.is_control() || deceives(c))
        // A joiner after a Latin letter joins nothing; it only makes two names look alike.
        || (cluster.as_bytes()[0].is_ascii() && cluster.contains(['\u{200c}', '\u{200d}']));
    !hides_something && cluster.len() <= LONGEST_CLUSTER && (1..=4).contains(&cluster.width())
}

/// Characters that reorder text, or that look like a space or like nothing.
fn deceives(c: char) -> bool {
    matches!(c, '\u{a0}' | '\u{ad}' | '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}')
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{2069}')
}

fn symbol(c: char) -> String {
    match c {
        '\0'..='\x1f' => char::from_u32(0x2400 + u32::from(c)).unwrap_or('?').into(),
        '\x7f' => "␡".into(),
        '\u{a0}' => "␣".into(),
        _ => format!("<U+{:04X}>", u32::from(c)),
    }
}

/// Any bytes as one line that is safe to print.
pub(crate) fn printable(bytes: impl AsRef<[u8]>) -> String {
    glyphs(bytes.as_ref(), 1).iter().map(|glyph| &*glyph.shown).collect()
}

pub(crate) fn printable_path(path: &Path) -> String {
    printable(with_slashes(path))
}

/// Windows takes them too, and so a path reads the same on every system.
pub(crate) fn with_slashes(path: &Path) -> Vec<u8> {
    let slash = |&byte: &u8| if cfg!(windows) && byte == b'\\' { b'/' } else { byte };
    path.as_os_str().as_encoded_bytes().iter().map(slash).collect()
}

/// Whether printing these bytes unchanged can do nothing but show text.
pub(crate) fn is_harmless(bytes: &[u8]) -> bool {
    let harmless = |line: &str| !line.contains(|c: char| c.is_control() && c != '\t');
    std::str::from_utf8(bytes).is_ok_and(|text| text.lines().all(harmless))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn controls_and_invisible_characters_become_symbols() {
        assert_eq!(printable("\x1b[2J\r\n\x7f"), "␛[2J␍␊␡");
        assert_eq!(printable("a\u{9b}b\u{202e}c\u{200d}"), "a<U+009B>b<U+202E>c<U+200D>");
        assert_eq!(printable(b"a\xffb"), "a\\xffb");
        assert_eq!(printable("\u{301}"), "<U+0301>");
    }

    #[test]
    fn widths_follow_tabs_wide_and_combining_characters() {
        let cells: Vec<_> = glyphs("a\t漢e\u{301}\t👩‍💻".as_bytes(), 4).iter().map(|g| (g.offset, g.width)).collect();
        assert_eq!(cells, [(0, 1), (1, 3), (2, 2), (5, 1), (8, 1), (9, 2)]);
    }

    #[test]
    fn only_plain_text_is_harmless() {
        assert!(is_harmless(b"a\tb\r\nc\n"));
        assert!(!is_harmless(b"a\rb") && !is_harmless(b"\x1b[0m") && !is_harmless(b"\x9b"));
    }
}
