//! Reads a conflict as Jujutsu marks it.
//!
//! ```text
//! <<<<<<< Conflict 1 of 1
//! %%%%%%% a side, as a diff from a base       +++++++ a side in full       ------- a base in full
//! >>>>>>> Conflict 1 of 1 ends
//! ```

use super::Conflict;

/// What follows a marker of this sign and size.
fn label(line: &str, sign: char, size: usize) -> Option<&str> {
    let rest = line.trim_start_matches(sign);
    (line.len() - rest.len() == size && rest.starts_with([' ', '\r', '\n'])).then(|| rest.trim())
}

/// `lines` start at the opening marker. `None` if they are not in this form. Also gives the number of its lines.
pub(super) fn read(lines: &[&str], size: usize) -> Option<(Conflict, usize)> {
    let end = lines.iter().position(|line| label(line, '>', size).is_some_and(|label| label.contains("onflict ")))?;
    let opening =
        |line: &str| ['%', '+', '-'].into_iter().find_map(|sign| Some((sign, label(line, sign, size)?.to_owned())));
    let (mut bases, mut sides) = (Vec::new(), Vec::new());
    for section in lines[1..end].chunk_by(|_, next| opening(next).is_none()) {
        let (sign, said) = opening(section[0])?;
        // Later releases name a diff's base on the marker's line, and its side on a line of backslashes.
        let second = section.get(1).and_then(|line| label(line, '\\', size)).filter(|_| sign == '%');
        let lacks_end = |label: &str| label.ends_with("no terminating newline)");
        let (base_is_open, side_is_open) = match second {
            Some(second) => (lacks_end(&said), lacks_end(second)),
            None => (
                lacks_end(&said) || said.ends_with("adds terminating newline)"),
                lacks_end(&said) || said.ends_with("removes terminating newline)"),
            ),
        };
        let text = |left_out: char, is_open: bool| {
            let body = section[1 + usize::from(second.is_some())..]
                .iter()
                .filter(|line| sign != '%' || !line.starts_with(left_out));
            let text: String =
                body.map(|line| line.strip_prefix([' ', '+', '-']).filter(|_| sign == '%').unwrap_or(line)).collect();
            text.strip_suffix("\r\n").or(text.strip_suffix('\n')).filter(|_| is_open).map_or(text.clone(), String::from)
        };
        bases.extend((sign != '+').then(|| text('+', base_is_open)));
        sides.extend((sign != '-').then(|| text('-', side_is_open)));
    }
    let base = bases.first().filter(|first| bases.iter().all(|base| base == *first)).cloned();
    (sides.len() > 1).then_some((Conflict { base, sides, places: Vec::new() }, end + 1))
}
