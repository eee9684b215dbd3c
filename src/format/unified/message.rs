//! The text that `git format-patch` puts before a commit's diffs. Diffs that it quotes are not to be applied.

use super::transport::starts_mail;

pub(super) struct Message {
    /// In lines.
    pub length: usize,
    /// How many files its summary says that the commit changes.
    pub files: usize,
}

/// `None` if the lines start no mail, or if nothing marks the end of its message.
pub(super) fn message(lines: &[&[u8]]) -> Option<Message> {
    if !starts_mail(lines) {
        return None;
    }
    let mail = &lines[..(1..lines.len()).find(|&at| starts_mail(&lines[at..])).unwrap_or(lines.len())];
    let (at, files) = (1..mail.len()).find_map(|at| Some((at, files_changed(mail[at - 1], mail[at])?)))?;
    if mail[..at].iter().any(|line| line.trim_ascii_end() == b"---") {
        return Some(Message { length: at + 1, files });
    }
    mail.iter().any(|line| is_cover_subject(line)).then_some(Message { length: mail.len(), files: 0 })
}

/// As in ` 2 files changed, 5 insertions(+)`, below ` name | 5 +++++`.
fn files_changed(above: &[u8], line: &[u8]) -> Option<usize> {
    let (count, rest) = str::from_utf8(line).ok()?.strip_prefix(' ')?.split_once(" file")?;
    let is_summary = rest.trim_start_matches('s').starts_with(" changed") && above.contains(&b'|');
    count.parse().ok().filter(|_| is_summary)
}

/// As in `Subject: [PATCH v2 00/12]`.
fn is_cover_subject(line: &[u8]) -> bool {
    let line = String::from_utf8_lossy(line);
    let number = || line.strip_prefix("Subject: [")?.split_once(']')?.0.rsplit(' ').next()?.split_once('/');
    number().is_some_and(|(number, _)| number.parse() == Ok(0))
}
