//! Puts messages on a stream of bytes, so that damage is noticed.
//!
//! ```text
//! length × 2 + is_notice (base 128, low digit first) │ its check byte │ content │ two check bytes
//! ```
//!
//! The length has a check of its own, because a wrong one would leave both ends waiting.

use std::io::{self, ErrorKind, Read, Write};

use super::fingerprint::hash;
use crate::base::Limits;
use crate::base::reader::write_number;

const LONGEST_LENGTH: usize = 9;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Frame {
    /// A notice is about the connection. Any other frame is a protocol's message.
    pub is_notice: bool,
    pub content: Vec<u8>,
}

fn header(length: usize, is_notice: bool) -> Vec<u8> {
    let mut header = Vec::new();
    write_number(&mut header, 2 * length + usize::from(is_notice));
    header.push(hash(&header, 0) as u8);
    header
}

fn check(content: &[u8]) -> [u8; 2] {
    (hash(content, 0) as u16).to_le_bytes()
}

/// The bytes on the stream for this much content.
pub(crate) fn framed_len(length: usize) -> usize {
    header(length, false).len() + length + 2
}

impl Frame {
    pub(crate) fn write(&self, out: &mut impl Write) -> io::Result<()> {
        out.write_all(&header(self.content.len(), self.is_notice))?;
        out.write_all(&self.content)?;
        out.write_all(&check(&self.content))
    }

    /// Damage is `InvalidData`, and the end of the stream is `UnexpectedEof`.
    pub(crate) fn read(input: &mut impl Read, limits: Limits) -> io::Result<Frame> {
        let mut byte = || {
            let mut byte = [0];
            input.read_exact(&mut byte).map(|()| byte[0])
        };
        let mut seen = vec![byte()?];
        while seen.len() < LONGEST_LENGTH && seen[seen.len() - 1] >= 0x80 {
            seen.push(byte()?);
        }
        let value = seen.iter().rev().fold(0, |value, digit| value << 7 | u64::from(digit & 0x7f));
        let (length, is_notice) = ((value / 2) as usize, value % 2 == 1);
        seen.push(byte()?);
        if seen != header(length, is_notice) {
            return Err(ErrorKind::InvalidData.into());
        }
        // Even the poorest protocol needs less for a file within the limit.
        if length.saturating_sub(1 << 20) / 4 > if is_notice { 0 } else { limits.max_size } {
            return Err(ErrorKind::InvalidData.into());
        }
        // Memory is taken as bytes arrive, not on the word of the header.
        let (mut content, mut stated) = (Vec::new(), [0; 2]);
        input.take(length as u64).read_to_end(&mut content)?;
        input.read_exact(&mut stated)?;
        if stated == check(&content) { Ok(Frame { is_notice, content }) } else { Err(ErrorKind::InvalidData.into()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_survives_and_its_damage_is_noticed() {
        let (frame, mut bytes) = (Frame { is_notice: true, content: vec![7; 200] }, Vec::new());
        frame.write(&mut bytes).unwrap();
        assert_eq!((Frame::read(&mut &bytes[..], Limits::NONE).unwrap(), bytes.len()), (frame, framed_len(200)));
        for at in 0..bytes.len() {
            assert_eq!(Frame::read(&mut &bytes[..at], Limits::NONE).unwrap_err().kind(), ErrorKind::UnexpectedEof);
            let mut damaged = bytes.clone();
            damaged[at] ^= 0x10;
            assert_eq!(Frame::read(&mut &damaged[..], Limits::NONE).unwrap_err().kind(), ErrorKind::InvalidData);
        }
    }
}
