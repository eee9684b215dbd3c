//! Finds out whether the terminal's background is light.
//!
//! The question is asked without waiting, so a slow or silent terminal delays nothing. The reply
//! arrives among the keys, and is picked out there.

use std::io::{self, Write};

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

const REPLY_START: &str = "11;";
const LONGEST_REPLY: usize = 40;

/// From `COLORFGBG`, which some terminals set.
pub(in crate::tui) fn guess_light_background() -> bool {
    std::env::var("COLORFGBG").is_ok_and(|colours| matches!(colours.rsplit(';').next(), Some("7" | "15")))
}

pub(in crate::tui) fn ask_for_background() -> io::Result<()> {
    // These would print the question instead of ignoring it.
    let is_basic = std::env::var("TERM").is_ok_and(|term| term == "linux" || term == "dumb" || term.starts_with("vt"));
    if cfg!(unix) && !is_basic {
        io::stdout().write_all(b"\x1b]11;?\x1b\\")?;
    }
    io::stdout().flush()
}

#[derive(Debug, PartialEq)]
pub(super) enum Heard {
    Key,
    PartOfReply,
    Reply { light: bool },
}

/// crossterm reads `ESC ] 11;rgb:… ESC \` as Alt-], some characters and Alt-\ (or Ctrl-G for BEL).
#[derive(Default)]
pub(super) struct ReplyFilter(Option<String>);

impl ReplyFilter {
    pub(super) fn hear(&mut self, key: KeyEvent) -> Heard {
        match (self.0.take(), key.code, key.modifiers - KeyModifiers::SHIFT) {
            (_, KeyCode::Char(']'), KeyModifiers::ALT) => {
                self.0 = Some(String::new());
                Heard::PartOfReply
            }
            (Some(reply), KeyCode::Char('\\'), KeyModifiers::ALT)
            | (Some(reply), KeyCode::Char('g'), KeyModifiers::CONTROL) => {
                is_light(&reply).map_or(Heard::PartOfReply, |light| Heard::Reply { light })
            }
            (Some(mut reply), KeyCode::Char(c), KeyModifiers::NONE) if reply.len() < LONGEST_REPLY => {
                reply.push(c);
                self.0 = Some(reply).filter(|reply| reply.starts_with(REPLY_START) || REPLY_START.starts_with(reply));
                if self.0.is_some() { Heard::PartOfReply } else { Heard::Key }
            }
            _ => Heard::Key,
        }
    }
}

fn is_light(reply: &str) -> Option<bool> {
    let channel =
        |digits: &str| Some(f64::from(u16::from_str_radix(digits, 16).ok()?) / 16f64.powi(digits.len() as i32));
    let channels: Vec<f64> = reply.split_once(':')?.1.split('/').map(channel).collect::<Option<_>>()?;
    let [red, green, blue, ..] = channels[..] else { return None };
    Some(0.299 * red + 0.587 * green + 0.114 * blue > 0.5)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reply_is_swallowed_and_other_keys_pass() {
        let mut filter = ReplyFilter::default();
        let mut hear = |c, modifiers| filter.hear(KeyEvent::new(KeyCode::Char(c), modifiers));
        assert_eq!(hear(']', KeyModifiers::ALT), Heard::PartOfReply);
        assert!("11;rgb:fdfd/f6f6/e3e3".chars().all(|c| hear(c, KeyModifiers::NONE) == Heard::PartOfReply));
        assert_eq!(hear('\\', KeyModifiers::ALT), Heard::Reply { light: true });
        assert_eq!(hear('e', KeyModifiers::NONE), Heard::Key);
        hear(']', KeyModifiers::ALT);
        assert_eq!(hear('q', KeyModifiers::NONE), Heard::Key);
        assert_eq!(is_light("11;rgb:1e/1e/2e"), Some(false));
    }
}
