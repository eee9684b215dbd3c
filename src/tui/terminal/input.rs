//! The thread that reads keys and the mouse.

use std::io;
use std::sync::mpsc::{self, Receiver, Sender};

use crossterm::event::{self, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

use super::background::ReplyFilter;
use super::event::{Event, Events};

/// After each key the thread waits to be told to read on, so that it takes none of an editor's.
pub(crate) struct Keyboard(Sender<()>);

impl Keyboard {
    pub(crate) fn read_on(&self) {
        let _ = self.0.send(());
    }
}

pub(crate) fn listen(events: &Events) -> Keyboard {
    let (events, (permit, permitted)) = (events.clone(), mpsc::channel());
    std::thread::spawn(move || read(&events, &permitted).map_err(|_| events.send(Event::End(2))));
    Keyboard(permit)
}

fn read(events: &Events, permitted: &Receiver<()>) -> io::Result<()> {
    let mut filter = ReplyFilter::default();
    loop {
        let (has_input, answer) = (filter.patience().map_or(Ok(true), event::poll)?, filter.answer);
        let keys = match has_input.then(event::read).transpose()? {
            None => filter.give_up(),
            Some(event::Event::Key(key)) => as_on_unix(key).map_or(Vec::new(), |key| filter.hear(key)),
            Some(other) => {
                events.send(Event::Terminal(other));
                continue;
            }
        };
        if let Some(light) = filter.answer.filter(|_| answer.is_none()) {
            events.send(Event::Background { light });
        }
        for key in keys {
            events.send(Event::Terminal(event::Event::Key(key)));
            if permitted.recv().is_err() {
                return Ok(());
            }
        }
    }
}

/// Windows also reports a key going up, gives AltGr as Ctrl with Alt, and lets Caps Lock change the letter of a control key.
fn as_on_unix(key: KeyEvent) -> Option<KeyEvent> {
    let alt_gr = KeyModifiers::CONTROL | KeyModifiers::ALT;
    match key.code {
        _ if key.kind == KeyEventKind::Release => None,
        // No layout needs AltGr for a letter, a digit or a space.
        KeyCode::Char(c) if key.modifiers.contains(alt_gr) && !c.is_ascii_alphanumeric() && c != ' ' => {
            Some(KeyEvent { modifiers: key.modifiers - alt_gr, ..key })
        }
        KeyCode::Char(c) if key.modifiers.contains(KeyModifiers::CONTROL) => {
            Some(KeyEvent::new(KeyCode::Char(c.to_ascii_lowercase()), key.modifiers - KeyModifiers::SHIFT))
        }
        _ => Some(key),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_keys_arrive_once_and_as_on_unix() {
        let (key, control) = (|c, modifiers| KeyEvent::new(KeyCode::Char(c), modifiers), KeyModifiers::CONTROL);
        let (plain, alt_gr) = (KeyModifiers::NONE, control | KeyModifiers::ALT);
        assert_eq!(as_on_unix(KeyEvent { kind: KeyEventKind::Release, ..key('q', plain) }), None);
        assert_eq!(as_on_unix(key(']', alt_gr)), Some(key(']', plain)));
        assert_eq!(as_on_unix(key('q', alt_gr)), Some(key('q', alt_gr)));
        assert_eq!(as_on_unix(key('C', control)), Some(key('c', control)));
    }
}
