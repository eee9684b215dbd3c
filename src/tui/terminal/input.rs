//! The thread that reads keys and the mouse.

use std::sync::mpsc::{self, Sender};

use crossterm::event::{self, KeyEventKind};

use super::background::{Heard, ReplyFilter};
use crate::tui::event::{Event, Events};

/// After each key the thread waits to be told to read on, so that it takes none of an editor's.
pub(in crate::tui) struct Keyboard(Sender<()>);

impl Keyboard {
    pub(in crate::tui) fn read_on(&self) {
        let _ = self.0.send(());
    }
}

pub(in crate::tui) fn listen(events: &Events) -> Keyboard {
    let (events, (permit, permitted)) = (events.clone(), mpsc::channel());
    std::thread::spawn(move || {
        let mut filter = ReplyFilter::default();
        while let Ok(read) = event::read() {
            match &read {
                event::Event::Key(key) if key.kind == KeyEventKind::Release => {}
                event::Event::Key(key) => match filter.hear(*key) {
                    Heard::Key => {
                        events.send(Event::Terminal(read));
                        if permitted.recv().is_err() {
                            return;
                        }
                    }
                    Heard::PartOfReply => {}
                    Heard::Reply { light } => events.send(Event::Background { light }),
                },
                _ => events.send(Event::Terminal(read)),
            }
        }
        events.send(Event::End(2));
    });
    Keyboard(permit)
}
