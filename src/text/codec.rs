//! Files as strings and back, without changing a byte, for the commands that write text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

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
    /// Versions of one file. Those without a mark or UTF-16 share a codec, so that equal bytes give equal text.
    ///
    /// The error is the index of a binary file.
    pub(crate) fn decode_all(files: &[&[u8]]) -> Result<Vec<(Codec, String)>, usize> {
        let charsets = files.iter().enumerate().map(|(index, file)| Charset::detect(file, None).ok_or(index));
        let charsets = charsets.collect::<Result<Vec<_>, _>>()?;
        let narrow = || files.iter().zip(&charsets).filter(|(_, charset)| !is_utf16(charset.encoding));
        let is_utf8 = |file: &[u8]| str::from_utf8(file).is_ok();
        let shared = match narrow().find(|(file, _)| !is_utf8(file)).map(|(_, charset)| charset.encoding) {
            None => Scheme::Exact(UTF_8),
            Some(guess) => {
                let codec = Codec { scheme: Scheme::Exact(guess), has_mark: false };
                let fits = |file: &[u8]| file.is_ascii() || !is_utf8(file) && codec.decode(file).is_some();
                if narrow().all(|(file, charset)| charset.bom == 0 && fits(file)) {
                    codec.scheme
                } else {
                    Scheme::Bytes
                }
            }
        };
        let decode = |(index, (file, charset)): (usize, (&&[u8], &Charset))| {
            let scheme = if is_utf16(charset.encoding) { Scheme::Exact(charset.encoding) } else { shared };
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
        if !(Codec { has_mark: false, ..self }).encode(&text).is_ok_and(|again| again == bytes) {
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
    fn versions_share_a_code_page_unless_one_is_utf8() {
        assert_eq!(texts(&[b"cafe", b"caf\xe9 cr\xe8me", b"\xff\xfea\0"]), ["cafe", "café crème", "a"]);
        assert_eq!(texts(&[b"caf\xe9", "\u{feff}café".as_bytes()]), ["caf\u{fffd}", "café"]);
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
