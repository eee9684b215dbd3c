//! The lines that name the file: `---` and `+++`, and git's above them.
//!
//! Both sides carry one name unless git's lines say that the file was renamed, because GNU patch and
//! git otherwise pick different files.

use std::path::{Component, Path, PathBuf};

use crate::base::{Side, Sides};
use crate::format::object_id::ObjectFormat;
use crate::text::glyph::printable;

const NOTHING: &str = "/dev/null";
pub(crate) const PLAIN_MODE: u32 = 0o100644;
pub(crate) const LINK_MODE: u32 = 0o120000;
pub(crate) const SUBMODULE_MODE: u32 = 0o160000;

/// Git keeps only an entry's kind, and whether its owner may run it.
pub(crate) fn git_mode(mode: u32) -> u32 {
    match mode & !0o7777 {
        kind @ (LINK_MODE | SUBMODULE_MODE) => kind,
        _ if mode & 0o100 != 0 => 0o100755,
        _ => PLAIN_MODE,
    }
}

/// Why the two sides have different names.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Relation {
    Rename,
    Copy,
}

impl Relation {
    /// The one that a line of git's states, as in `copy from a`, and the rest of the line.
    pub(crate) fn stated_by(line: &[u8]) -> Option<(Relation, Side, &[u8])> {
        let forms =
            [Relation::Rename, Relation::Copy].into_iter().flat_map(|relation| Side::BOTH.map(|side| (relation, side)));
        forms.into_iter().find_map(|(relation, side)| Some((relation, side, line.strip_prefix(relation.words(side))?)))
    }

    fn words(self, side: Side) -> &'static [u8] {
        match (self, side) {
            (Relation::Rename, Side::Old) => b"rename from ",
            (Relation::Rename, Side::New) => b"rename to ",
            (Relation::Copy, Side::Old) => b"copy from ",
            (Relation::Copy, Side::New) => b"copy to ",
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Header {
    names: Sides<Vec<u8>>,
    /// As git writes them. `None` marks a creation or deletion.
    modes: Sides<Option<u32>>,
    /// One file of several gets git's lines, which alone can tell of renames, modes and empty files.
    is_in_tree: bool,
    relation: Option<Relation>,
    object_format: ObjectFormat,
    /// The paths as the user gave them, for a diff that is printed for reading.
    given: Option<Sides<PathBuf>>,
    /// What the user wants after `---` and `+++` instead.
    labels: Sides<Option<Vec<u8>>>,
}

impl Header {
    /// Names the patch after the old file, or after the new one if the old is only a stream.
    pub(crate) fn new(paths: Sides<&Path>) -> Header {
        let name = patch_name(paths.old).or_else(|| patch_name(paths.new)).unwrap_or_else(|| b"file".into());
        let modes = paths.map(|&path| (path != Path::new(NOTHING)).then_some(PLAIN_MODE));
        Header::plain(Sides::from_fn(|_| name.clone()), modes)
    }

    fn plain(names: Sides<Vec<u8>>, modes: Sides<Option<u32>>) -> Header {
        Header {
            names,
            modes,
            is_in_tree: false,
            relation: None,
            object_format: ObjectFormat::Sha1,
            given: None,
            labels: Sides::default(),
        }
    }

    /// Each side has a path from the top of its tree and a mode, or is missing.
    pub(crate) fn in_tree(sides: Sides<Option<(&Path, u32)>>) -> Header {
        let name = |side: Side| sides[side].or(sides[side.other()]).and_then(|file| patch_name(file.0));
        let names = Sides::from_fn(|side| name(side).unwrap_or_else(|| b"file".into()));
        let modes = sides.map(|side| side.map(|(_, mode)| git_mode(mode)));
        let relation = (names.old != names.new).then_some(Relation::Rename);
        Header { is_in_tree: true, relation, ..Header::plain(names, modes) }
    }

    /// `None` is for two files that are merely compared.
    pub(crate) fn related_by(self, relation: Option<Relation>) -> Header {
        Header { relation, ..self }
    }

    pub(crate) fn relation(&self) -> Option<Relation> {
        self.relation
    }

    pub(crate) fn with_ids(self, object_format: ObjectFormat) -> Header {
        Header { object_format, ..self }
    }

    /// Also tells a reader where the new side came from, in the place that tools skip.
    pub(crate) fn printed(paths: Sides<&Path>) -> Header {
        Header { given: Some(paths.map(PathBuf::from)), ..Header::new(paths) }
    }

    pub(crate) fn labelled(self, labels: Sides<Option<Vec<u8>>>) -> Header {
        Header { labels, ..self }
    }

    fn exists(&self, side: Side) -> bool {
        self.modes[side].is_some()
    }

    fn write_for_git(&self, out: &mut Vec<u8>) {
        out.extend([b"diff --git ", &self.path(Side::Old)[..], b" ", &self.path(Side::New), b"\n"].concat());
        let modes = match (self.modes.old, self.modes.new) {
            (None, Some(new)) => format!("new file mode {new:o}\n"),
            (Some(old), None) => format!("deleted file mode {old:o}\n"),
            (Some(old), Some(new)) if old != new => format!("old mode {old:o}\nnew mode {new:o}\n"),
            _ => String::new(),
        };
        out.extend(modes.as_bytes());
        if let Some(relation) = self.relation {
            Side::BOTH
                .iter()
                .for_each(|&side| out.extend([relation.words(side), &quoted(&self.names[side]), b"\n"].concat()));
        }
    }

    /// git's lines for files that are not text, which have the ids of both.
    pub(in crate::format) fn with_index_line(&self, files: Sides<&[u8]>) -> Vec<u8> {
        let (mut out, id) = (Vec::new(), |side| self.object_format.id(self.exists(side).then_some(files[side])));
        self.write_for_git(&mut out);
        out.extend(format!("index {}..{}\n", id(Side::Old), id(Side::New)).as_bytes());
        out
    }

    /// What stands in for the hunks of files that are not text.
    pub(crate) fn binary_notice(&self, files: Sides<&[u8]>) -> Vec<u8> {
        let (start, names) = match &self.given {
            Some(given) => (Vec::new(), given.map(|path| quoted(path.as_os_str().as_encoded_bytes()))),
            None => (self.with_index_line(files), Sides::from_fn(|side| self.label(side))),
        };
        [&start[..], b"Binary files ", &names.old, b" and ", &names.new, b" differ\n"].concat()
    }

    pub(super) fn write(&self, out: &mut Vec<u8>, has_hunks: bool) {
        if self.is_in_tree && (has_hunks || self.names.old != self.names.new || self.modes.old != self.modes.new) {
            self.write_for_git(out);
            if !has_hunks && self.modes.new.is_none() {
                // GNU patch deletes an empty file only if it is given the id of one.
                out.extend(b"index e69de29..0000000\n");
            }
        }
        for (side, mark) in [(Side::Old, "--- "), (Side::New, "+++ ")].into_iter().filter(|_| has_hunks) {
            if let Some(label) = &self.labels[side] {
                out.extend([mark.as_bytes(), label, b"\n"].concat());
                continue;
            }
            let name = self.label(side);
            out.extend(mark.as_bytes().iter().chain(&name));
            match self
                .given
                .as_ref()
                .map(|given| &given.new)
                .filter(|new| patch_name(new).is_some_and(|name| name != self.names.new))
            {
                Some(new) if side == Side::New => {
                    out.extend([b"\t(", &quoted(new.as_os_str().as_encoded_bytes())[..], b")"].concat())
                }
                _ if name.contains(&b' ') => out.push(b'\t'),
                _ => {}
            }
            out.push(b'\n');
        }
    }

    fn label(&self, side: Side) -> Vec<u8> {
        if self.exists(side) { self.path(side) } else { NOTHING.into() }
    }

    fn path(&self, side: Side) -> Vec<u8> {
        let path = quoted(&[if side == Side::Old { b"a/" } else { b"b/" }, &self.names[side][..]].concat());
        // On git's own line, only quotes tell GNU patch where a name with a space ends.
        let needs_quotes = self.is_in_tree && path.contains(&b' ') && !path.starts_with(b"\"");
        if needs_quotes { [b"\"", &path[..], b"\""].concat() } else { path }
    }
}

/// A path below the current folder stays whole. Any other is cut to its last part, since both
/// tools refuse paths that leave the folder.
fn patch_name(path: &Path) -> Option<Vec<u8>> {
    let is_stream = ["/dev/fd", "/proc/self/fd", "/dev/stdin", NOTHING].iter().any(|stream| path.starts_with(stream));
    if is_stream || path == Path::new("-") {
        return None;
    }
    let parts = || path.components().filter(|&part| part != Component::CurDir);
    let is_below = parts().all(|part| matches!(part, Component::Normal(_)));
    let kept: Vec<_> = if is_below { parts().map(Component::as_os_str).collect() } else { vec![path.file_name()?] };
    Some(kept.iter().map(|part| part.as_encoded_bytes()).collect::<Vec<_>>().join(&b'/'))
}

/// C-quotes a name that holds anything but plain visible text.
pub(crate) fn quoted(name: &[u8]) -> Vec<u8> {
    if printable(name).as_bytes() == name && !name.contains(&b'"') && !name.contains(&b'\\') && !name.ends_with(b" ") {
        return name.to_vec();
    }
    let escaped = name.iter().map(|&byte| match byte {
        b'"' | b'\\' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    });
    format!("\"{}\"", escaped.collect::<String>()).into_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn header(old: &str, new: &str) -> String {
        let mut out = Vec::new();
        Header::new(Sides { old: Path::new(old), new: Path::new(new) }).write(&mut out, true);
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn uses_one_name_that_stays_inside_the_folder() {
        assert_eq!(header("./src/a.c", "b.c"), "--- a/src/a.c\n+++ b/src/a.c\n");
        assert_eq!(header("../x/a.c", "b.c"), "--- a/a.c\n+++ b/a.c\n");
        assert_eq!(header("/dev/null", "b.c"), "--- /dev/null\n+++ b/b.c\n");
        assert_eq!(header("-", "/dev/fd/63"), "--- a/file\n+++ b/file\n");
    }

    #[test]
    fn odd_names_stay_text() {
        assert_eq!(header("my é", "x"), "--- a/my é\t\n+++ b/my é\t\n");
        assert_eq!(header("a\x1b\n\"", "x"), "--- \"a/a\\033\\012\\\"\"\n+++ \"b/a\\033\\012\\\"\"\n");
    }
}
