//! Finds out whether the terminal's background is light.
//!
//! The question is asked without waiting, so a slow or silent terminal delays nothing. The reply
//! arrives among the keys, and is picked out there.

use std::io::{self, Write};
use std::time::Duration;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

const REPLY_START: &str = "\x1b]11;";
const LONGEST_REPLY: usize = 44;
/// Esc is a key too, so it is held back only briefly.
const PATIENCE_AFTER_ESCAPE: Duration = Duration::from_millis(50);
const PATIENCE_AT_START: Duration = Duration::from_secs(1);

/// From `COLORFGBG`, which some terminals set.
pub(crate) fn guess_light_background() -> bool {
    std::env::var("COLORFGBG").is_ok_and(|colours| matches!(colours.rsplit(';').next(), Some("7" | "15")))
}

pub(crate) fn ask_for_background() -> io::Result<()> {
    if cfg!(unix) && !std::env::var("TERM").is_ok_and(|term| prints_the_question(&term)) {
        io::stdout().write_all(b"\x1b]11;?\x1b\\")?;
    }
    io::stdout().flush()
}

/// Other terminals answer it or ignore it.
fn prints_the_question(term: &str) -> bool {
    let is_dec = term.strip_prefix("vt").is_some_and(|model| model.starts_with(|c: char| c.is_ascii_digit()));
    is_dec || matches!(term, "linux" | "dumb")
}

/// crossterm reads `ESC ] 11;rgb:… ESC \` as keys: Alt-], characters and Alt-\, or Ctrl-G for BEL.
/// Where a slow link cuts it after an ESC, that is Esc and a plain character.
#[derive(Default)]
pub(super) struct ReplyFilter {
    /// What has come of something that may be the reply, and those of its keys that were not passed on.
    heard: String,
    held: Vec<KeyEvent>,
    /// Whether the background is light.
    pub answer: Option<bool>,
}

impl ReplyFilter {
    /// Returns the keys that have turned out to be the user's.
    pub(super) fn hear(&mut self, key: KeyEvent) -> Vec<KeyEvent> {
        let sent = match (key.code, key.modifiers - KeyModifiers::SHIFT) {
            _ if self.answer.is_some() => return vec![key],
            (KeyCode::Esc, _) => "\x1b".into(),
            (KeyCode::Char('g'), KeyModifiers::CONTROL) => "\x1b\\".into(),
            (KeyCode::Char(c), KeyModifiers::ALT) => format!("\x1b{c}"),
            (KeyCode::Char(c), KeyModifiers::NONE) => c.into(),
            _ => "\0".into(),
        };
        let heard = format!("{}{sent}", self.heard);
        if let Some(colour) = heard.strip_prefix(REPLY_START).and_then(|rest| rest.strip_suffix("\x1b\\")) {
            *self = ReplyFilter { answer: is_light(colour), ..ReplyFilter::default() };
            return Vec::new();
        }
        if could_be_reply(&heard) {
            self.heard = heard;
            self.held.push(key);
            return Vec::new();
        }
        if self.heard.is_empty() {
            return vec![key];
        }
        // A reply that breaks off is still not typed.
        let was_reply = std::mem::take(&mut self.heard).starts_with(REPLY_START);
        let earlier = self.give_up().into_iter().filter(|_| !was_reply);
        earlier.chain(self.hear(key)).collect()
    }

    /// How long to wait for more before the held keys count as the user's.
    pub(super) fn patience(&self) -> Option<Duration> {
        match self.heard.as_str() {
            heard if self.held.is_empty() || heard.starts_with(REPLY_START) => None,
            "\x1b" => Some(PATIENCE_AFTER_ESCAPE),
            _ => Some(PATIENCE_AT_START),
        }
    }

    /// Passes the held keys on. The rest of a reply is still recognised if it follows.
    pub(super) fn give_up(&mut self) -> Vec<KeyEvent> {
        std::mem::take(&mut self.held)
    }
}

fn could_be_reply(heard: &str) -> bool {
    let is_colour = |text: &str| text.chars().all(|c| c.is_ascii_hexdigit() || "rg:/".contains(c));
    match heard.strip_prefix(REPLY_START) {
        Some(rest) => heard.len() <= LONGEST_REPLY && is_colour(rest.strip_suffix('\x1b').unwrap_or(rest)),
        None => REPLY_START.starts_with(heard),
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

    /// As crossterm reads text that arrives in one piece.
    fn keys(mut piece: &str) -> Vec<KeyEvent> {
        std::iter::from_fn(|| {
            let (key, length) = match piece.as_bytes() {
                [] => return None,
                [0x1b] => (KeyCode::Esc.into(), 1),
                [0x1b, next, ..] => (KeyEvent::new(KeyCode::Char(char::from(*next)), KeyModifiers::ALT), 2),
                [first, ..] => (KeyCode::Char(char::from(*first)).into(), 1),
            };
            piece = &piece[length..];
            Some(key)
        })
        .collect()
    }

    fn passed(filter: &mut ReplyFilter, pieces: &[&str]) -> Vec<KeyEvent> {
        pieces.iter().flat_map(|piece| keys(piece)).flat_map(|key| filter.hear(key)).collect()
    }

    #[test]
    fn a_reply_is_swallowed_wherever_it_is_cut() {
        let reply = "\x1b]11;rgb:fdfd/f6f6/e3e3\x1b\\";
        for cut in 0..reply.len() {
            let mut filter = ReplyFilter::default();
            assert_eq!(passed(&mut filter, &["j", &reply[..cut], &reply[cut..], "q"]), keys("jq"));
            assert_eq!(filter.answer, Some(true));
        }
        assert_eq!(is_light("rgb:1e/1e/2e"), Some(false));
    }

    #[test]
    fn only_basic_terminals_are_not_asked() {
        assert_eq!(["vt100", "linux", "vte-256color", "xterm"].map(prints_the_question), [true, true, false, false]);
    }

    #[test]
    fn keys_that_begin_like_a_reply_are_not_lost() {
        let mut filter = ReplyFilter::default();
        assert_eq!(passed(&mut filter, &["\x1b", "]1q"]), [keys("\x1b"), keys("]1q")].concat());
        assert_eq!((passed(&mut filter, &["\x1b"]), filter.give_up()), (Vec::new(), keys("\x1b")));
        assert_eq!(passed(&mut filter, &["]11;rgb:00/00/00\x1b\\"]), []);
    }
}
