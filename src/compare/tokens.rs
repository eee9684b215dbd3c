//! Cuts a line into the words that are compared.

/// In a longer identifier, a small change is hard to spot unless only its part is marked.
const LONGEST_WHOLE_WORD: usize = 16;

/// Words, the parts of long identifiers, runs of blanks, line ends and single other characters.
pub(super) fn tokens(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    whole_tokens(text).flat_map(|token| {
        let starts_part = |a: u8, b: u8| a == b'_' || (a.is_ascii_lowercase() && b.is_ascii_uppercase());
        token.chunk_by(move |&a, &b| token.len() <= LONGEST_WHOLE_WORD || !starts_part(a, b))
    })
}

fn whole_tokens(mut rest: &[u8]) -> impl Iterator<Item = &[u8]> {
    // Characters of three bytes and more stand alone: most belong to scripts without spaces.
    let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | 0x80..0xe0);
    std::iter::from_fn(move || {
        let run = |belongs: &dyn Fn(&u8) -> bool| 1 + rest[1..].iter().take_while(|&byte| belongs(byte)).count();
        let length = match rest {
            [] => return None,
            [b'\r', b'\n', ..] => 2,
            [b' ' | b'\t', ..] => run(&|byte| matches!(byte, b' ' | b'\t')),
            [0xe0..=0xff, ..] => run(&|byte| byte & 0xc0 == 0x80),
            [first, ..] if in_word(first) => run(&in_word),
            _ => 1,
        };
        rest.split_off(..length)
    })
}
