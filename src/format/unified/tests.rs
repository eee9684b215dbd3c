use super::*;
use crate::base::{Progress, Sides};
use crate::format::PatchError;
use crate::testing::apply;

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
    let hunks = |between: &str| diff(&format!("a\n{between}b\n"), &format!("A\n{between}B\n")).matches("@@ -").count();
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

    assert!(matches!(applied("a\nb\n", &patch.repeat(2)), Err(PatchError::WrongOld(_))));
    for rest in [&patch.replace("/f", "/g"), "Binary files a/g and b/g differ\n", "diff --cc g\n", "1c1\n< a\n"] {
        assert!(matches!(applied("a\nb\n", &format!("{patch}{rest}")), Err(PatchError::Unsupported { .. })), "{rest}");
    }
    for rest in ["BSDIFF40 and more", "From: x\n\nFrom y\n@@ -1 +1 @@\n", " context\n-d\n"] {
        assert!(matches!(applied("a\nb\n", &format!("{patch}{rest}")), Err(PatchError::Damaged(_))), "{rest}");
    }
    for rest in ["diff --git a/f b/f\n", "diff --git a/f b/f\nindex 1234567..89abcde 100644\n", "\n--- a/f\n"] {
        assert_eq!(applied("a\nb\n", &format!("{patch}{rest}")), Err(PatchError::Truncated), "{rest}");
    }
    assert!(matches!(applied("a\nb\n", &format!("{patch}+d\n")), Err(PatchError::Damaged(_))));
    assert_eq!(applied("a\n", "just words\n"), Err(PatchError::UnknownFormat));
}

#[test]
fn a_series_applies_in_order() {
    let series = [diff("a\n", "b\n"), diff("b\n", "b\nc\n")]
        .map(|diff| format!("From 1 Mon\nSubject: x\n\n{diff}-- \n2.47\n\n"));
    assert_eq!(applied("a\n", &series.concat()).unwrap(), "b\nc\n");
}

#[test]
fn a_series_that_only_appends_applies_once() {
    let versions = ["1\n2\n3\n", "1\n2\n3\na\n", "1\n2\n3\na\nb\n"];
    let series = diff(versions[0], versions[1]) + &diff(versions[1], versions[2]);
    assert_eq!(applied(versions[0], &series).unwrap(), versions[2]);
    assert_eq!(applied(&format!("0\n{}", versions[0]), &series).unwrap(), format!("0\n{}", versions[2]));
    assert_eq!(
        applied(versions[1], &series),
        Err(PatchError::WrongOld("it has the first 1 of 2 changes already".into()))
    );
    assert_eq!(applied(versions[2], &series), Err(PatchError::AlreadyPatched));
}

#[test]
fn a_mails_summary_tells_where_its_diffs_start_and_how_many_there_are() {
    let (quoted, real) = (diff("a\n", "dropped\n"), diff("a\n", "b\n"));
    let mail = |files: usize| {
        format!("From 1 Mon\nSubject: [PATCH 1/1] x\n\n{quoted}---\n f | 2 +-\n {files} files changed\n\n{real}")
    };
    let cover = format!("From 1 Mon\nSubject: [PATCH v2 0/1] x\n\n f | 2 +-\n 1 file changed\n\nInterdiff:\n{quoted}");
    for whole in [mail(1), cover + &mail(1), mail(2) + "-- \n2.47\n"] {
        assert_eq!(applied("a\n", &whole).unwrap(), "b\n", "{whole}");
    }
    assert!(matches!(applied("a\n", &mail(2)), Err(PatchError::Damaged(_))));
}

#[test]
fn text_after_a_diff_is_not_damage() {
    for after in ["\n------\nTo leave this list, write.\n", "\n@reviewers: look\n", "\n- a point\n+1\n", "-----\n"] {
        assert_eq!(applied("a\n", &(diff("a\n", "b\n") + after)).unwrap(), "b\n", "{after}");
    }
}

#[test]
fn encoded_mails_and_powershell_files_are_decoded() {
    let patch = diff("x=1\n", "x=é\n");
    let mail = |encoding: &str, body: &str| format!("Subject: fix\nContent-Transfer-Encoding: {encoding}\n\n{body}");
    let base64 = "LS0tIGEvZgorKysgYi9mCkBAIC0xICsxIEBACi14PTEKK3g9w6kK\n";
    let parts =
        format!("Content-Type: multipart/mixed; boundary=b\n\n--b\n\nHello\n--b\n{}--b--\n", mail("base64", base64));
    for mail in
        [mail("quoted-printable", &patch.replace('=', "=3D").replace('é', "=C3=\n=A9")), mail("base64", base64), parts]
    {
        assert_eq!(applied("x=1\n", &mail).unwrap(), "x=é\n", "{mail}");
    }
    let wide: Vec<u8> =
        format!("\u{feff}{patch}").replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(apply(b"x=1\n", &wide).unwrap().bytes, "x=é\n".as_bytes());
}

#[test]
fn a_missing_last_line_end_is_mentioned_unless_an_id_decides() {
    let patch = diff("a\n", "word\n");
    let pasted = apply(b"a\n", patch.trim_end().as_bytes()).unwrap();
    assert_eq!((&pasted.bytes[..], pasted.caveat.is_some()), (&b"word\n"[..], true));
    let ids = ["a\n", "word\n"].map(|text| crate::format::ObjectFormat::Sha1.id(Some(text.as_bytes())));
    let with_ids = format!("diff --git a/f b/f\nindex {}..{}\n{}", &ids[0][..7], &ids[1][..7], patch.trim_end());
    assert_eq!(apply(b"a\n", with_ids.as_bytes()).unwrap().caveat, None);
    assert_eq!(applied("a\n", &with_ids[..with_ids.len() - 1]), Err(PatchError::Truncated));
}

proptest::proptest! {
    #![proptest_config(crate::testing::seeded())]

    #[test]
    fn a_diff_applies_once(length in 0..12usize, at in 0..12usize, removed in 0..3usize, added in 1..3usize, context in 0..4usize) {
        let mut lines: Vec<String> = (0..length).map(|line| format!("{line}\n")).collect();
        let old = lines.concat();
        lines.splice(at.min(length)..(at + removed).min(length), (0..added).map(|line| format!("new {line}\n")));
        let (new, header) = (lines.concat(), Header::new(Sides::from_fn(|_| "f".as_ref())));
        let files = Sides { old: old.as_bytes(), new: new.as_bytes() };
        let patch = String::from_utf8(write(files, &Options { context, ..Options::new(header) }, &Progress::default()).unwrap()).unwrap();
        proptest::prop_assert_eq!(applied(&old, &patch), Ok(new.clone()));
        proptest::prop_assert_eq!(applied(&new, &patch), Err(PatchError::AlreadyPatched));
    }
}

#[test]
fn a_block_at_the_end_of_a_file_starts_with_its_first_line_of_text() {
    let (short, block) = ("import math\n\ndef area(r):\n    return r * r\n\n", "def girth(r):\n    return 2 * r\n\n");
    let (long, options) = (
        format!("{short}{block}"),
        Options { context: 0, ..Options::new(Header::new(Sides::from_fn(|_| "f".as_ref()))) },
    );
    for (old, new, sign) in [(short, &long[..], "+"), (&long, short, "-")] {
        let diff = write(Sides { old: old.as_bytes(), new: new.as_bytes() }, &options, &Default::default()).unwrap();
        assert!(
            String::from_utf8(diff)
                .unwrap()
                .ends_with(&format!("@@\n{sign}def girth(r):\n{sign}    return 2 * r\n{sign}\n"))
        );
    }
}
