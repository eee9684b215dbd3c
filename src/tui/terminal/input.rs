//! The thread that reads keys and the mouse.

use std::io;
use std::sync::mpsc::{self, Receiver, Sender};

use crossterm::event::{self, KeyEventKind};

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
            // Windows also reports when a key goes up.
            Some(event::Event::Key(key)) if key.kind == KeyEventKind::Release => continue,
            Some(event::Event::Key(key)) => filter.hear(key),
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
