//! The `---` and `+++` lines.
//!
//! Both carry one name, because GNU patch and git pick different files when the names differ.

use std::path::{Component, Path};

use crate::text::glyph::printable;
use crate::text::{Side, Sides};

const NOTHING: &str = "/dev/null";

#[derive(Debug, Clone)]
pub(crate) struct Header {
    name: Vec<u8>,
    /// Whether each side is a file at all, or marks a creation or deletion.
    exists: Sides<bool>,
    remark: Option<Vec<u8>>,
}

impl Header {
    /// Names the patch after the old file, or after the new one if the old is only a stream.
    pub(crate) fn new(paths: Sides<&Path>) -> Header {
        let name = patch_name(paths.old).or_else(|| patch_name(paths.new)).unwrap_or_else(|| b"file".into());
        Header { name, exists: paths.map(|&path| path != Path::new(NOTHING)), remark: None }
    }

    /// Also tells a reader where the new side came from, in the place that tools skip.
    pub(crate) fn remarking_on(mut self, new: &Path) -> Header {
        let differs = patch_name(new).is_some_and(|name| name != self.name);
        self.remark = differs.then(|| quoted(new.as_os_str().as_encoded_bytes()));
        self
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        for (side, mark, folder) in [(Side::Old, "--- ", &b"a/"[..]), (Side::New, "+++ ", b"b/")] {
            let name = if self.exists[side] { quoted(&[folder, &self.name].concat()) } else { NOTHING.into() };
            out.extend(mark.as_bytes().iter().chain(&name));
            match &self.remark {
                Some(remark) if side == Side::New => out.extend([b"\t(", &remark[..], b")"].concat()),
                _ if name.contains(&b' ') => out.push(b'\t'),
                _ => {}
            }
            out.push(b'\n');
        }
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
        Header::new(Sides { old: Path::new(old), new: Path::new(new) }).write(&mut out);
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
