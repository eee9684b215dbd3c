//! Decodes to UTF-8 for display while remembering which bytes each character came from.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::Charset;

#[derive(Default)]
pub(super) struct Transcoded {
    /// UTF-8, except that bytes which do not decode are kept, so that two of them never look alike.
    pub text: Vec<u8>,
    runs: Vec<Run>,
    raw_len: usize,
}

/// Consecutive characters that all have the same two lengths.
struct Run {
    text_start: usize,
    raw_start: usize,
    text_width: u8,
    raw_width: u8,
}

impl Transcoded {
    pub(super) fn new(raw: &[u8], charset: Charset) -> Self {
        let mut out = Transcoded { raw_len: charset.bom, ..Transcoded::default() };
        let body = &raw[charset.bom..];
        match charset.encoding {
            encoding if encoding == UTF_16LE => out.push_utf16(body, u16::from_le_bytes),
            encoding if encoding == UTF_16BE => out.push_utf16(body, u16::from_be_bytes),
            encoding => out.push_legacy(body, encoding),
        }
        out
    }

    pub(super) fn raw_offset(&self, text_offset: usize) -> usize {
        if text_offset >= self.text.len() {
            return self.raw_len;
        }
        let run = &self.runs[self.runs.partition_point(|run| run.text_start <= text_offset) - 1];
        run.raw_start + (text_offset - run.text_start) / usize::from(run.text_width) * usize::from(run.raw_width)
    }

    pub(super) fn text_offset(&self, raw_offset: usize) -> usize {
        if raw_offset >= self.raw_len {
            return self.text.len();
        }
        self.runs[..self.runs.partition_point(|run| run.raw_start <= raw_offset)].last().map_or(0, |run| {
            run.text_start + (raw_offset - run.raw_start) / usize::from(run.raw_width) * usize::from(run.text_width)
        })
    }

    fn push(&mut self, character: &[u8], raw_width: usize) {
        let widths = (character.len() as u8, raw_width as u8);
        if self.runs.last().is_none_or(|run| (run.text_width, run.raw_width) != widths) {
            let (text_width, raw_width) = widths;
            self.runs.push(Run { text_start: self.text.len(), raw_start: self.raw_len, text_width, raw_width });
        }
        self.text.extend_from_slice(character);
        self.raw_len += raw_width;
    }

    fn push_utf16(&mut self, body: &[u8], unit: fn([u8; 2]) -> u16) {
        let (pairs, odd) = body.as_chunks::<2>();
        for decoded in char::decode_utf16(pairs.iter().map(|&pair| unit(pair))) {
            match decoded {
                Ok(c) => self.push(c.encode_utf8(&mut [0; 4]).as_bytes(), c.len_utf16() * 2),
                Err(lone) => self.push(format!("<{:04X}>", lone.unpaired_surrogate()).as_bytes(), 2),
            }
        }
        if let [byte] = odd {
            self.push(format!("<{byte:02X}>").as_bytes(), 1);
        }
    }

    fn push_legacy(&mut self, mut rest: &[u8], encoding: &'static Encoding) {
        let longest = if encoding.is_single_byte() { 1 } else { 4 };
        while let Some(&first) = rest.first() {
            let decode = |width: usize| {
                Some((encoding.decode_without_bom_handling_and_without_replacement(rest.get(..width)?)?, width))
            };
            let decoded = if first.is_ascii() { None } else { (1..=longest).find_map(decode) };
            let (character, width) = decoded.as_ref().map_or((&rest[..1], 1), |(c, width)| (c.as_bytes(), *width));
            self.push(character, width);
            rest = &rest[width..];
        }
    }
}
