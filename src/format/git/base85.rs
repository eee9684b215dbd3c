//! git's lines of base 85. The first letter counts a line's bytes: A to Z, then a to z.

const DIGITS: &[u8; 85] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz!#$%&()*+-;<=>?@^_`{|}~";
const LETTERS_START: usize = 10;
const LONGEST_LINE: usize = 52;

pub(super) fn write(out: &mut Vec<u8>, bytes: &[u8]) {
    for line in bytes.chunks(LONGEST_LINE) {
        out.push(DIGITS[LETTERS_START + line.len() - 1]);
        for group in line.chunks(4) {
            let value = u32::from_be_bytes(std::array::from_fn(|index| group.get(index).copied().unwrap_or(0)));
            out.extend((0..5).rev().map(|place| DIGITS[(value / 85u32.pow(place) % 85) as usize]));
        }
        out.push(b'\n');
    }
}

/// Appends the bytes of one line, which comes without its end.
pub(super) fn read(out: &mut Vec<u8>, line: &[u8]) -> Option<()> {
    let (&letter, digits) = line.split_first()?;
    let count = memchr::memchr(letter, &DIGITS[LETTERS_START..LETTERS_START + LONGEST_LINE])? + 1;
    if digits.len() != count.div_ceil(4) * 5 {
        return None;
    }
    let end = out.len() + count;
    for group in digits.chunks(5) {
        let add = |value: u32, &digit| value.checked_mul(85)?.checked_add(memchr::memchr(digit, DIGITS)? as u32);
        out.extend(group.iter().try_fold(0, add)?.to_be_bytes());
    }
    out.truncate(end);
    Some(())
}
