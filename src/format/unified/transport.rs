//! Undoes what mail and editors do to a diff on its way.

use std::borrow::Cow;

use mailparse::body::Body;
use mailparse::{MailParseError, ParsedMail, parse_mail};

use crate::format::PatchError;
use crate::text::Charset;

/// Mails within mails are not followed further, so that their depth cannot exhaust the stack.
const MOST_PARTS: usize = 64;
/// Stands for the headers of a decoded mail, to tell where its commit begins.
const DECODED_MAIL: &[u8] = b"From mail\n";

/// The diff and any text around it, as its maker wrote them.
pub(super) fn restore(patch: &[u8]) -> Result<Cow<'_, [u8]>, PatchError> {
    // Windows PowerShell saves whatever is redirected as UTF-16.
    let is_wide = |charset: &Charset| charset.encoding.output_encoding() != charset.encoding;
    let text = match Charset::detect(patch, None).filter(is_wide).filter(|_| !has_hunk_header(patch)) {
        Some(Charset { encoding, bom }) => {
            let decoded = encoding.decode_without_bom_handling_and_without_replacement(&patch[bom..]);
            decoded.ok_or(PatchError::Truncated)?.into_owned().into_bytes().into()
        }
        None => Cow::from(patch.strip_prefix(b"\xef\xbb\xbf").unwrap_or(patch)),
    };
    let mails = mails(&text);
    if mails.iter().all(|mail| !is_mime(mail)) {
        return Ok(text);
    }
    let mut plain = Vec::new();
    for mail in mails {
        if !is_mime(mail) {
            plain.extend(mail);
            continue;
        }
        if memchr::memmem::find_iter(&mail.to_ascii_lowercase(), b"multipart/").count() > MOST_PARTS {
            return Err(PatchError::damaged("its mail has too many parts within parts"));
        }
        plain.extend(DECODED_MAIL);
        let decoded = parse_mail(mail).and_then(|mail| mail.parts().try_for_each(|part| decode(part, &mut plain)));
        decoded.map_err(|error| PatchError::damaged(format!("its mail cannot be decoded: {error}")))?;
    }
    Ok(plain.into())
}

/// A diff of UTF-16 files is mostly UTF-16, but its own lines are not.
fn has_hunk_header(patch: &[u8]) -> bool {
    memchr::memmem::find(patch, b"\n@@ -").is_some()
}

fn is_header(line: &[u8]) -> bool {
    let name = line.iter().take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'-').count();
    line.first().is_some_and(u8::is_ascii_alphabetic) && line.get(name) == Some(&b':')
}

/// Whether a mail of a restored patch starts with these lines.
pub(super) fn starts_mail(lines: &[&[u8]]) -> bool {
    match lines {
        [DECODED_MAIL, ..] => true,
        [first, second, ..] => first.starts_with(b"From ") && is_header(second),
        _ => false,
    }
}

/// The mails of a mailbox, each of which starts with a `From` line and a header.
fn mails(text: &[u8]) -> Vec<&[u8]> {
    let starts = memchr::memmem::find_iter(text, b"\nFrom ").map(|at| at + 1);
    let starts = starts.filter(|&at| text[at..].split(|&byte| byte == b'\n').nth(1).is_some_and(is_header));
    let mut done = 0;
    starts.chain([text.len()]).map(|end| &text[std::mem::replace(&mut done, end)..end]).collect()
}

/// Whether its headers say that its body is not plain lines.
fn is_mime(mail: &[u8]) -> bool {
    let headers = mail.split(|&byte| byte == b'\n').take_while(|line| !line.trim_ascii().is_empty());
    let mut content = headers.skip_while(|line| !line.to_ascii_lowercase().starts_with(b"content-"));
    let names_encoding = |line: &[u8]| {
        let line = String::from_utf8_lossy(line).to_lowercase();
        ["multipart/", "quoted-printable", "base64", "flowed"].iter().any(|word| line.contains(word))
    };
    (mail.starts_with(b"From ") || is_header(mail)) && content.any(names_encoding)
}

fn decode(part: &ParsedMail, out: &mut Vec<u8>) -> Result<(), MailParseError> {
    // HTML only repeats the plain text, and a picture or a signature is no diff.
    let kind = &part.ctype.mimetype;
    if !part.subparts.is_empty() || kind == "text/html" || kind.starts_with("image/") || kind.ends_with("signature") {
        return Ok(());
    }
    let mut body = match part.get_body_encoded() {
        Body::QuotedPrintable(encoded) => unquoted(encoded.get_raw()),
        _ => part.get_body_raw()?,
    };
    if part.ctype.params.get("format").is_some_and(|format| format.eq_ignore_ascii_case("flowed")) {
        let lines = body.split_inclusive(|&byte| byte == b'\n');
        body = lines.flat_map(|line| line.strip_prefix(b" ").unwrap_or(line)).copied().collect();
    }
    out.extend(body);
    out.extend(out.last().filter(|&&last| last != b'\n').map(|_| b'\n'));
    Ok(())
}

/// Decodes quoted-printable. The library's decoder would turn every line end into CR LF, and drop raw bytes.
fn unquoted(mut rest: &[u8]) -> Vec<u8> {
    let digit = |digit: u8| char::from(digit).to_digit(16);
    let mut out = Vec::new();
    loop {
        rest = match rest {
            [] => return out,
            [b'=', b'\n', rest @ ..] | [b'=', b'\r', b'\n', rest @ ..] => rest,
            [b'=', high, low, rest @ ..] if digit(*high).and(digit(*low)).is_some() => {
                out.extend(digit(*high).zip(digit(*low)).map(|(high, low)| (16 * high + low) as u8));
                rest
            }
            [byte, rest @ ..] => {
                out.push(*byte);
                rest
            }
        };
    }
}
