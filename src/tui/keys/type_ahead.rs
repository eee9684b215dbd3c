//! Keys that come before the screen is ready for them wait their turn, as they do in a shell.

use std::collections::VecDeque;

use crossterm::event::Event as TerminalEvent;

use super::Action;

/// When a key can be acted on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Timing {
    Now,
    /// It is about something that is still being computed.
    Later,
    /// It cancels or quits, and so does not wait for keys that are held for later.
    Cancels,
    /// It is for the terminal, and waits for nothing.
    Always,
}

impl Timing {
    /// For a key that is about what is on screen, unless its action says otherwise.
    pub(crate) fn of(action: Option<Action>, is_ready: bool) -> Timing {
        match action {
            Some(Action::Interrupt | Action::Suspend | Action::Redraw) => Timing::Always,
            Some(Action::Quit | Action::Dismiss) => Timing::Cancels,
            Some(action) if !is_ready && action.needs_content() => Timing::Later,
            _ => Timing::Now,
        }
    }
}

#[derive(Default)]
pub(crate) struct TypeAhead {
    held: VecDeque<TerminalEvent>,
    /// Whether a held key may open a prompt, in which `q` would be text.
    may_open_prompt: bool,
}

impl TypeAhead {
    /// Gives the key or paste back if it is to be acted on at once.
    pub(crate) fn admit(&mut self, input: TerminalEvent, timing: Timing) -> Option<TerminalEvent> {
        match timing {
            Timing::Always => return Some(input),
            Timing::Now if self.held.is_empty() => return Some(input),
            Timing::Cancels if !self.may_open_prompt => {
                self.held.clear();
                return Some(input);
            }
            _ => self.held.push_back(input),
        }
        self.may_open_prompt |= timing == Timing::Now;
        None
    }

    pub(crate) fn release(&mut self, timing: impl Fn(&TerminalEvent) -> Timing) -> Option<TerminalEvent> {
        self.held.front().filter(|next| timing(next) != Timing::Later)?;
        let next = self.held.pop_front();
        self.may_open_prompt &= !self.held.is_empty();
        next
    }
}

#[cfg(test)]
mod tests {
    use crossterm::event::KeyCode;

    use super::*;

    #[test]
    fn held_keys_keep_their_order_and_only_a_real_quit_overtakes_them() {
        let (mut keys, key) = (TypeAhead::default(), |key| TerminalEvent::Key(KeyCode::Char(key).into()));
        let typed = [('G', Timing::Later), ('/', Timing::Now), ('q', Timing::Cancels)];
        assert!(typed.into_iter().all(|(typed, timing)| keys.admit(key(typed), timing).is_none()));
        assert_eq!(keys.release(|_| Timing::Later), None);
        assert_eq!(std::iter::from_fn(|| keys.release(|_| Timing::Now)).collect::<Vec<_>>(), ['G', '/', 'q'].map(key));
        assert_eq!(
            (keys.admit(key('G'), Timing::Later), keys.admit(key('q'), Timing::Cancels)),
            (None, Some(key('q')))
        );
    }
}
