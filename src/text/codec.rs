//! Files as strings and back, without changing a byte, for the commands that write text.

use encoding_rs::{
    BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252,
};
use foldhash::HashSet;

use super::Charset;

/// A byte that is not UTF-8 stands as this code point plus its value, at the end of the last private plane.
const FIRST_STAND_IN: u32 = 0x10_ff00;
const BYTE_ORDER_MARK: char = '\u{feff}';

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Scheme {
    Exact(&'static Encoding),
    /// UTF-8 where it is valid, and stand-ins for any other bytes.
    Bytes,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Codec {
    scheme: Scheme,
    has_mark: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{character:?} cannot be written in {encoding}")]
pub(crate) struct Unwritable {
    character: char,
    encoding: &'static str,
}

fn stood_for(character: char) -> Option<u8> {
    u8::try_from(u32::from(character).checked_sub(FIRST_STAND_IN)?).ok()
}

fn is_utf16(encoding: &Encoding) -> bool {
    encoding == UTF_16LE || encoding == UTF_16BE
}

impl Codec {
    /// Versions of one file. Those in a legacy code page share it with the plain ASCII ones, so that equal bytes give
    /// equal text. If one is in no encoding, all but UTF-16 are kept as bytes.
    ///
    /// The error is the index of a binary file.
    pub(crate) fn decode_all(files: &[&[u8]]) -> Result<Vec<(Codec, String)>, usize> {
        let charsets = files.iter().enumerate().map(|(index, file)| Charset::detect(file, None).ok_or(index));
        let charsets = charsets.collect::<Result<Vec<_>, _>>()?;
        let is_unicode = |index: usize| is_utf16(charsets[index].encoding) || str::from_utf8(files[index]).is_ok();
        let (unicode, legacy): (Vec<usize>, Vec<usize>) = (0..files.len()).partition(|&index| is_unicode(index));
        let code_page = match legacy.first() {
            None => Some(UTF_8),
            Some(_) if legacy.iter().any(|&index| charsets[index].encoding == UTF_8) => None,
            Some(&first) => {
                let decoded = unicode.iter().map(|&index| charsets[index].encoding.decode(files[index]).0);
                let known =
                    decoded.flat_map(|text| text.chars().filter(|c| !c.is_ascii()).collect::<Vec<_>>()).collect();
                code_page(
                    &legacy.iter().map(|&index| files[index]).collect::<Vec<_>>(),
                    charsets[first].encoding,
                    &known,
                )
            }
        };
        let decode = |(index, (file, charset)): (usize, (&&[u8], &Charset))| {
            let scheme = match code_page {
                _ if is_utf16(charset.encoding) => Scheme::Exact(charset.encoding),
                None => Scheme::Bytes,
                Some(_) if is_unicode(index) && !file.is_ascii() => Scheme::Exact(UTF_8),
                Some(code_page) => Scheme::Exact(code_page),
            };
            let codec = Codec { scheme, has_mark: charset.bom > 0 };
            Ok((codec, codec.decode(file).ok_or(index)?))
        };
        files.iter().zip(&charsets).enumerate().map(decode).collect()
    }

    /// `None` unless encoding the text gives these very bytes again, the mark aside.
    pub(crate) fn decode(self, bytes: &[u8]) -> Option<String> {
        let mut text = match self.scheme {
            Scheme::Exact(encoding) => {
                encoding.decode_without_bom_handling_and_without_replacement(bytes)?.into_owned()
            }
            Scheme::Bytes => with_stand_ins(bytes),
        };
        let is_verbatim = matches!(self.scheme, Scheme::Exact(encoding) if encoding == UTF_8);
        if !is_verbatim && !(Codec { has_mark: false, ..self }).encode(&text).is_ok_and(|again| again == bytes) {
            return None;
        }
        if self.has_mark && text.starts_with(BYTE_ORDER_MARK) {
            text.remove(0);
        }
        Some(text)
    }

    pub(crate) fn encode(self, text: &str) -> Result<Vec<u8>, Unwritable> {
        let text = if self.has_mark { format!("{BYTE_ORDER_MARK}{text}") } else { text.into() };
        Ok(match self.scheme {
            Scheme::Exact(encoding) if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Scheme::Exact(encoding) if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Scheme::Exact(encoding) => match encoding.encode(&text) {
                (bytes, _, false) => bytes.into_owned(),
                _ => {
                    let character =
                        text.chars().find(|c| encoding.encode(c.encode_utf8(&mut [0; 4])).2).unwrap_or_default();
                    return Err(Unwritable { character, encoding: encoding.name() });
                }
            },
            Scheme::Bytes => {
                let mut bytes = Vec::with_capacity(text.len());
                for character in text.chars() {
                    match stood_for(character) {
                        Some(byte) => bytes.push(byte),
                        None => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
                    }
                }
                bytes
            }
        })
    }

    /// Whether this text holds bytes that `other` has no way to write.
    pub(crate) fn is_stranded(self, text: &str, other: Codec) -> bool {
        self.scheme == Scheme::Bytes
            && other.scheme != Scheme::Bytes
            && text.contains(|character| stood_for(character).is_some())
    }

    /// Whether its code page is a guess from too little text to be written out in another encoding.
    pub(crate) fn is_doubtful(self, text: &str, is_confirmed: impl Fn(char) -> bool) -> bool {
        const ENOUGH: usize = 12;
        let is_sure = |encoding| [UTF_8, UTF_16LE, UTF_16BE, WINDOWS_1252].contains(&encoding);
        let evidence: Vec<char> = text.chars().filter(|character| !character.is_ascii()).take(ENOUGH).collect();
        matches!(self.scheme, Scheme::Exact(encoding) if !is_sure(encoding))
            && (1..ENOUGH).contains(&evidence.len())
            && !evidence.into_iter().any(is_confirmed)
    }

    /// With a question mark for whatever it cannot write.
    pub(crate) fn writable(self, text: &str) -> String {
        text.replace(|character: char| self.encode(character.encode_utf8(&mut [0; 4])).is_err(), "?")
    }

    /// For output that must be Unicode.
    pub(crate) fn lossy(self, text: &str) -> String {
        let is_stand_in = |character| self.scheme == Scheme::Bytes && stood_for(character).is_some();
        text.replace(is_stand_in, "\u{fffd}")
    }
}

/// A short text can pass for several code pages, so one that spells more of the `known` characters beats the guess.
fn code_page(files: &[&[u8]], guess: &'static Encoding, known: &HashSet<char>) -> Option<&'static Encoding> {
    let others = [WINDOWS_1252, WINDOWS_1250, WINDOWS_1251, SHIFT_JIS, GBK, BIG5, EUC_KR];
    let scored = |encoding: &'static Encoding| {
        let codec = Codec { scheme: Scheme::Exact(encoding), has_mark: false };
        let count = |file: &&[u8]| Some(codec.decode(file)?.chars().filter(|c| known.contains(c)).count());
        Some((files.iter().map(count).sum::<Option<usize>>()?, encoding))
    };
    let rivals = others.into_iter().rev().filter(|_| !known.is_empty()).filter_map(scored).filter(|rival| rival.0 > 0);
    // Of equals, the last wins.
    rivals.chain(scored(guess)).max_by_key(|candidate| candidate.0).map(|best| best.1)
}

fn with_stand_ins(bytes: &[u8]) -> String {
    let stand_in = |&byte: &u8| char::from_u32(FIRST_STAND_IN + u32::from(byte));
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match stood_for(character) {
                // A real one of these characters must not come back as one byte.
                Some(_) => text.extend(character.encode_utf8(&mut [0; 4]).as_bytes().iter().filter_map(stand_in)),
                None => text.push(character),
            }
        }
        text.extend(chunk.invalid().iter().filter_map(stand_in));
    }
    text
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn texts(files: &[&[u8]]) -> Vec<String> {
        Codec::decode_all(files).unwrap().iter().map(|(codec, text)| codec.lossy(text)).collect()
    }

    #[test]
    fn each_version_is_read_in_its_own_encoding() {
        assert_eq!(texts(&[b"cafe", b"caf\xe9 cr\xe8me", b"\xff\xfea\0"]), ["cafe", "café crème", "a"]);
        assert_eq!(texts(&[b"caf\xe9", "\u{feff}café".as_bytes()]), ["café", "café"]);
        assert_eq!(texts(&[b"caf\xc3\xa9 \xe9", "café".as_bytes()]), ["café \u{fffd}", "café"]);
        assert_eq!(Codec::decode_all(&[b"text", b"\x7fELF\0\0\0"]), Err(1));
        let latin = Codec::decode_all(&[b"caf\xe9 cr\xe8me"]).unwrap()[0].0;
        assert_eq!(latin.encode("漢").unwrap_err().to_string(), "'漢' cannot be written in windows-1252");
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn whatever_decodes_encodes_to_the_same_bytes(
            files in prop::collection::vec(prop::collection::vec(prop::sample::select(vec![
                &b"a"[..], b"\n", b"\xe9", b"\xef\xbb\xbf", b"\xff\xfe", b"a\0", b"\x82\xa0", "é".as_bytes(), "\u{10ffe9}".as_bytes(),
            ]), 0..8), 1..4),
        ) {
            let files: Vec<Vec<u8>> = files.iter().map(|pieces| pieces.concat()).collect();
            for ((codec, text), file) in Codec::decode_all(&files.iter().map(Vec::as_slice).collect::<Vec<_>>()).iter().flatten().zip(&files) {
                prop_assert_eq!(&codec.encode(text).unwrap(), file);
            }
        }
    }
}
