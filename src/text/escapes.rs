//! The colour codes that programs such as git put into their output.

/// Stretches of text, each with the parameters of the code that follows it. A code that erases the rest of the line is
/// dropped, and any other stays in the text, where it is shown as a symbol.
pub(crate) fn coloured_parts(mut text: &[u8]) -> impl Iterator<Item = (&[u8], Option<&[u8]>)> {
    std::iter::from_fn(move || {
        let all = Some(text).filter(|text| !text.is_empty())?;
        let code = memchr::memchr_iter(0x1b, all).find_map(|at| {
            let rest = all[at + 1..].strip_prefix(b"[")?;
            let length = rest.iter().position(|byte| !matches!(byte, b'0'..=b'9' | b';' | b':'))?;
            b"mK"
                .contains(&rest[length])
                .then(|| (at, (rest[length] == b'm').then_some(&rest[..length]), &rest[length + 1..]))
        });
        let (end, parameters, rest) = code.unwrap_or((all.len(), None, &[]));
        text = rest;
        Some((&all[..end], parameters))
    })
}

pub(crate) fn without_colour(text: &[u8]) -> Vec<u8> {
    coloured_parts(text).map(|part| part.0).collect::<Vec<_>>().concat()
}
