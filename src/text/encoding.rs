//! Tells text from binary data and finds the text's encoding.

use std::fmt;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, ISO_2022_JP, REPLACEMENT, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How much of a file the guesses look at.
const SAMPLE: usize = 64 * 1024;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Charset {
    pub encoding: &'static Encoding,
    /// The length of the byte-order mark, or 0.
    pub bom: usize,
}

impl Charset {
    /// `None` means binary. A byte-order mark outranks `forced`, as it does in browsers.
    pub(crate) fn detect(bytes: &[u8], forced: Option<&'static Encoding>) -> Option<Charset> {
        let is_utf32 = bytes.starts_with(b"\xff\xfe\0\0");
        if let Some((encoding, bom)) = Encoding::for_bom(bytes).filter(|_| !is_utf32) {
            return Some(Charset { encoding, bom });
        }
        let encoding = forced.or_else(|| guess(bytes))?;
        Some(Charset { encoding, bom: 0 })
    }
}

impl fmt::Display for Charset {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", self.encoding.name(), if self.bom > 0 { " with BOM" } else { "" })
    }
}

/// Looks up a label such as `latin1` or `shift_jis`.
pub(crate) fn encoding_named(label: &str) -> Result<&'static Encoding, String> {
    // ISO-2022-JP keeps state between characters, so its text cannot be mapped back to bytes.
    Encoding::for_label(label.as_bytes())
        .filter(|&encoding| encoding != REPLACEMENT && encoding != ISO_2022_JP)
        .ok_or_else(|| "not a supported encoding; try utf-8, utf-16le, windows-1252, shift_jis or gbk".into())
}

fn guess(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    if let Some(encoding) = unmarked_utf16(sample) {
        return Some(encoding);
    }
    if sample.contains(&0) {
        return None;
    }
    let Err(error) = std::str::from_utf8(bytes) else { return Some(UTF_8) };
    if sample.iter().filter(|&&byte| is_rare_control(byte.into())).count() * 16 > sample.len() {
        return None;
    }
    let start = error.valid_up_to().saturating_sub(SAMPLE / 2);
    let evidence = &bytes[start..bytes.len().min(start + SAMPLE)];
    if is_damaged_utf8(evidence) {
        return Some(UTF_8);
    }
    // A lone £ or ° says nothing of a language, and the detector would pick one at random.
    let is_in_word =
        |pair: &[u8]| !pair.is_ascii() && pair.iter().all(|byte| byte.is_ascii_alphabetic() || !byte.is_ascii());
    if !evidence.windows(2).any(is_in_word) {
        return Some(WINDOWS_1252);
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(evidence, start + evidence.len() == bytes.len());
    Some(detector.guess(None, Utf8Detection::Deny))
}

fn is_rare_control(unit: u16) -> bool {
    unit < 0x20 && !matches!(unit, 0x09..=0x0d | 0x1b)
}

/// Legacy text forms valid UTF-8 sequences only by accident, so as many as there are faults means UTF-8.
fn is_damaged_utf8(bytes: &[u8]) -> bool {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        invalid += usize::from(!chunk.invalid().is_empty());
    }
    valid >= invalid
}

/// UTF-16 without a mark shows itself through ASCII spaces, digits and line ends.
fn unmarked_utf16(sample: &[u8]) -> Option<&'static Encoding> {
    let (pairs, odd) = sample.as_chunks::<2>();
    let reads_as_text = |unit: fn([u8; 2]) -> u16| {
        let units = || pairs.iter().map(|&pair| unit(pair));
        let least_ascii = if units().any(|unit| unit == 0x0a) { 8 } else { 2 };
        units().filter(|&unit| unit < 0x80).count() * least_ascii > pairs.len()
            && !units().any(is_rare_control)
            && char::decode_utf16(units()).filter(Result::is_err).count() <= 1
    };
    match odd {
        [] if pairs.len() < 2 => None,
        [] if reads_as_text(u16::from_le_bytes) => Some(UTF_16LE),
        [] if reads_as_text(u16::from_be_bytes) => Some(UTF_16BE),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn named(bytes: &[u8]) -> String {
        Charset::detect(bytes, None).map_or("binary".into(), |charset| charset.to_string())
    }

    #[test]
    fn recognises_files_as_people_save_them() {
        assert_eq!(named(b""), "UTF-8");
        assert_eq!(named(b"\xef\xbb\xbfa\n"), "UTF-8 with BOM");
        assert_eq!(named(b"\xff\xfea\0"), "UTF-16LE with BOM");
        assert_eq!(named(b"\0a\0b\0\n"), "UTF-16BE");
        assert_eq!(named(b"un caf\xe9 cr\xe8me, s'il vous pla\xeet\n"), "windows-1252");
        assert_eq!(named(&encoding_rs::SHIFT_JIS.encode("これは日本語の文章です。\n").0), "Shift_JIS");
        assert_eq!(named(&["déjà vu, naïve ".as_bytes(), b"\xff"].concat()), "UTF-8");
        assert_eq!(named(b"\x7fELF\x02\x01\x01\0\0\0\0\0"), "binary");
        assert_eq!(named(b"hello\0world\n"), "binary");
        assert_eq!(named(b"item,price\ntea,\xa35\ncake,\xa33\n"), "windows-1252");
        assert_eq!(named(b"caf\xc3\xa9 ok\nx\xe9\n"), "UTF-8");
    }

    #[test]
    fn an_override_replaces_the_guess_but_not_a_mark() {
        let koi8 = encoding_named("koi8-r").ok();
        assert_eq!(Charset::detect(b"caf\xe9", koi8).unwrap().to_string(), "KOI8-R");
        assert_eq!(Charset::detect(b"\xef\xbb\xbfa", koi8).unwrap().to_string(), "UTF-8 with BOM");
        assert!(encoding_named("klingon").is_err());
    }
}
