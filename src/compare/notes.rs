//! Names the differences that the lines themselves hardly show.

use crate::base::Sides;
use crate::text::{Document, LineEnds};

/// Changes of encoding, line ends and final newline, each as a short phrase.
pub(crate) fn form_changes(files: Sides<&Document>) -> Vec<String> {
    let mut notes = Vec::new();
    let charsets = files.map(|file| file.charset());
    let (Some(old), Some(new)) = (charsets.old, charsets.new) else {
        if charsets.old != charsets.new && !files.old.raw().is_empty() && !files.new.raw().is_empty() {
            notes.push(if charsets.old.is_some() { "text → binary" } else { "binary → text" }.into());
        }
        return notes;
    };
    // ASCII is valid in every code page, so gaining a first accent is no change of encoding.
    let extend_ascii = [old, new].iter().all(|charset| charset.bom == 0 && charset.encoding.is_ascii_compatible());
    let fits_both = |file: &Document| extend_ascii && file.raw().is_ascii();
    if old != new && !fits_both(files.old) && !fits_both(files.new) {
        notes.push(format!("encoding {old} → {new}"));
    } else if files.old.text() == files.new.text() && files.old.raw() != files.new.raw() {
        notes.push("same text in different bytes".into());
    }
    let ends = files.map(|file| match file.line_ends() {
        LineEnds::Absent => None,
        LineEnds::All(end) => Some(end.name()),
        LineEnds::Mixed => Some("mixed"),
    });
    match (ends.old, ends.new) {
        (Some(old), Some(new)) if old != new => notes.push(format!("line ends {old} → {new}")),
        (Some("mixed"), Some("mixed")) => notes.push("mixed line ends".into()),
        _ => {}
    }
    match (files.old.has_final_newline(), files.new.has_final_newline()) {
        (Some(true), Some(false)) => notes.push("final newline removed".into()),
        (Some(false), Some(true)) => notes.push("final newline added".into()),
        _ => {}
    }
    notes
}

#[cfg(test)]
mod tests {
    use super::*;

    fn notes(old: &[u8], new: &[u8]) -> Vec<String> {
        form_changes(Sides { old: &Document::of(old), new: &Document::of(new) })
    }

    #[test]
    fn names_each_invisible_change() {
        assert_eq!(notes(b"a\n", b"a\r\n"), ["line ends LF → CRLF"]);
        assert_eq!(notes(b"a\nb\n", b"a\r\nb\n"), ["line ends LF → mixed"]);
        assert_eq!(notes(b"a\n", b"a"), ["final newline removed"]);
        assert_eq!(notes(b"a\n", b"\xef\xbb\xbfa\n"), ["encoding UTF-8 → UTF-8 with BOM"]);
        assert_eq!(notes(b"a\n", b"a\0\n\0"), ["encoding UTF-8 → UTF-16LE"]);
        assert_eq!(notes("café crème\n".as_bytes(), b"caf\xe9 cr\xe8me\n"), ["encoding UTF-8 → windows-1252"]);
    }

    #[test]
    fn an_ordinary_edit_needs_no_note() {
        assert!(notes(b"a\n", b"b\n").is_empty());
        assert!(notes(b"cafe\n", b"caf\xe9 cr\xe8me\n").is_empty());
        assert!(notes(b"", b"b").is_empty());
    }
}
