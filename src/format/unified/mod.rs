//! Unified diffs, as GNU patch and `git apply` take them. Lines are bytes up to and including LF.

mod apply;
mod header;
mod parse;
mod write;

pub(super) use apply::read;
pub(crate) use header::{Header, quoted};
pub(crate) use write::write;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Options {
    pub header: Header,
    /// Unchanged lines around each change.
    pub context: usize,
}

impl Options {
    pub(crate) const USUAL_CONTEXT: usize = 3;

    pub(crate) fn new(header: Header) -> Options {
        Options { header, context: Self::USUAL_CONTEXT }
    }
}

pub(super) fn lines(bytes: &[u8]) -> Vec<&[u8]> {
    let mut start = 0;
    let ends = memchr::memchr_iter(b'\n', bytes).map(|at| at + 1).chain([bytes.len()]);
    ends.map(|end| &bytes[std::mem::replace(&mut start, end)..end]).filter(|line| !line.is_empty()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::PatchError;
    use crate::testing::apply;
    use crate::text::Sides;
    use crate::trace::Progress;

    fn diff(old: &str, new: &str) -> String {
        let files = Sides { old: old.as_bytes(), new: new.as_bytes() };
        String::from_utf8(
            write(files, &Options::new(Header::new(Sides::from_fn(|_| "f".as_ref()))), &Progress::default()).unwrap(),
        )
        .unwrap()
    }

    fn applied(old: &str, patch: &str) -> Result<String, PatchError> {
        apply(old.as_bytes(), patch.as_bytes()).map(|applied| String::from_utf8(applied.bytes).unwrap())
    }

    #[test]
    fn marks_a_missing_final_newline_and_keeps_carriage_returns() {
        let expected = "--- a/f\n+++ b/f\n@@ -1,2 +1,2 @@\n-a\r\n+b\r\n z\n\\ No newline at end of file\n";
        assert_eq!(diff("a\r\nz", "b\r\nz"), expected);
    }

    #[test]
    fn an_empty_side_counts_from_zero() {
        assert_eq!(diff("", "a\n"), "--- a/f\n+++ b/f\n@@ -0,0 +1 @@\n+a\n");
        assert_eq!(diff("a\n", "a\n"), "");
    }

    #[test]
    fn changes_share_a_hunk_only_when_their_context_touches() {
        let hunks =
            |between: &str| diff(&format!("a\n{between}b\n"), &format!("A\n{between}B\n")).matches("@@ -").count();
        assert_eq!((hunks("1\n2\n3\n4\n5\n6\n"), hunks("1\n2\n3\n4\n5\n6\n7\n")), (1, 2));
    }

    #[test]
    fn body_lines_may_look_like_headers() {
        assert_eq!(applied("-- x\n", &diff("-- x\n", "++ y\n")).unwrap(), "++ y\n");
    }

    #[test]
    fn takes_patches_as_mail_and_editors_leave_them() {
        let patch = "Subject: fix\n\n--- a/f\n+++ b/f\n@@ -1,3 +1,3 @@ heading\n a\n\n-b\n+c\n-- \n2.47\n";
        assert_eq!(applied("a\n\nb\n", patch).unwrap(), "a\n\nc\n");
        assert_eq!(applied("a\n\nb\n", &patch.replace('\n', "\r\n")).unwrap(), "a\n\nc\n");
        assert_eq!(applied("a\r\n\r\nb\r\n", &patch.replace('\n', "\r\n")).unwrap(), "a\r\n\r\nc\r\n");
        assert_eq!(applied("a\n", &format!("\u{feff}{}", diff("a\n", "b\n"))).unwrap(), "b\n");
    }

    #[test]
    fn a_shifted_hunk_applies_with_a_caveat() {
        let result = apply(b"0\na\nb\nc\n", diff("a\nb\nc\n", "a\nB\nc\n").as_bytes()).unwrap();
        assert_eq!((&result.bytes[..], result.caveat.is_some()), (&b"0\na\nB\nc\n"[..], true));
    }

    #[test]
    fn refuses_what_it_cannot_apply_whole() {
        let patch = diff("a\nb\n", "a\nc\n");
        assert!(matches!(applied("a\nx\n", &patch), Err(PatchError::WrongOld(_))));
        assert!(matches!(applied("x\n", &diff("", "a\n").replace("a/f", "/dev/null")), Err(PatchError::WrongOld(_))));
        assert_eq!(applied("a\nb\n", &patch[..patch.len() - 3]), Err(PatchError::Truncated));
        assert_eq!(applied("a\nb\n", &patch[..patch.len() - 1]), Err(PatchError::Truncated));
        assert!(matches!(applied("a\nb\n", &patch.repeat(2)), Err(PatchError::Unsupported { .. })));
        assert!(matches!(applied("a\nb\n", &format!("{patch}+d\n")), Err(PatchError::Damaged(_))));
        assert_eq!(applied("a\n", "just words\n"), Err(PatchError::UnknownFormat));
    }
}
