//! Reads the names in a diff's headers, and finds the paths that they stand for.

use crate::base::Sides;

/// A name, C-quoted or up to a tab, and what follows it.
pub(super) fn read(text: &[u8]) -> (Vec<u8>, &[u8]) {
    let text = text.strip_suffix(b"\n").map_or(text, |open| open.strip_suffix(b"\r").unwrap_or(open));
    unquoted(text).unwrap_or_else(|| {
        let (name, rest) = text.split_at(memchr::memchr(b'\t', text).unwrap_or(text.len()));
        (name.into(), rest)
    })
}

fn unquoted(text: &[u8]) -> Option<(Vec<u8>, &[u8])> {
    let (mut name, mut rest) = (Vec::new(), text.strip_prefix(b"\"")?);
    loop {
        let (byte, after) = match rest {
            [] => return None,
            [b'"', after @ ..] => return Some((name, after)),
            [b'\\', a @ b'0'..=b'3', b @ b'0'..=b'7', c @ b'0'..=b'7', after @ ..] => {
                ((a - b'0') << 6 | (b - b'0') << 3 | (c - b'0'), after)
            }
            [b'\\', letter, after @ ..] => {
                (memchr::memchr(*letter, b"abtnvfr").map_or(*letter, |index| 7 + index as u8), after)
            }
            [byte, after @ ..] => (*byte, after),
        };
        name.push(byte);
        rest = after;
    }
}

/// The two names after `diff --git`. Spaces are not quoted there, so it goes by their being alike.
pub(super) fn read_pair(text: &[u8]) -> Option<Sides<Vec<u8>>> {
    let text = text.trim_ascii_end();
    if let Some((old, rest)) = unquoted(text) {
        return Some(Sides { old, new: read(rest.strip_prefix(b" ")?).0 });
    }
    let pairs = || memchr::memchr_iter(b' ', text).map(|at| Sides { old: &text[..at], new: &text[at + 1..] });
    let is_alike = |pair: &Sides<&[u8]>| {
        pair.old == pair.new || stripped(pair.old, 1) == stripped(pair.new, 1) && pair.old.contains(&b'/')
    };
    // Prefixes seldom differ in length, and never by much.
    let mut near_middle = pairs().filter(|pair| pair.old.len().abs_diff(pair.new.len()) < 256);
    near_middle.find(is_alike).or(pairs().next()).map(|pair| pair.map(|name| read(name).0))
}

fn parts(name: &[u8]) -> Vec<&[u8]> {
    name.split(|&byte| byte == b'/')
        .enumerate()
        .filter(|(index, part)| *index == 0 || !part.is_empty())
        .map(|part| part.1)
        .collect()
}

/// Without its first `count` folders. It is empty if it has no more than those.
pub(super) fn stripped(name: &[u8], count: usize) -> Vec<u8> {
    parts(name).get(count..).unwrap_or_default().join(&b'/')
}

/// How many leading folders of each name are the two trees that were compared: all up to the last that differs.
pub(super) fn prefix_lengths(names: Sides<&[u8]>) -> Sides<usize> {
    let parts = names.map(|name| parts(name));
    let folders = parts.map(|parts| parts.split_last().map_or(&[][..], |split| split.1));
    let shared = crate::base::common_suffix(folders.old, folders.new);
    folders.map(|folders| folders.len() - shared)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_quotes_tabs_and_spaces() {
        assert_eq!(read(b"\"a/caf\\303\\251\\t\\\"\"\n").0, "a/café\t\"".as_bytes());
        assert_eq!(read(b"a/my file\t2024-01-01\r\n"), (b"a/my file".into(), &b"\t2024-01-01"[..]));
        assert_eq!(read_pair(b"a/x b/y b/x b/y\n").unwrap().new, b"b/x b/y");
    }

    #[test]
    fn the_prefix_ends_at_the_last_folder_that_differs() {
        let lengths = |old: &str, new: &str| prefix_lengths(Sides { old: old.as_bytes(), new: new.as_bytes() });
        assert_eq!(lengths("a/src/f", "b/src/f"), Sides { old: 1, new: 1 });
        assert_eq!(lengths("./src/f", "/tmp/new/src/f"), Sides { old: 1, new: 3 });
        assert_eq!(lengths("src/f.orig", "src/f"), Sides { old: 0, new: 0 });
    }
}
