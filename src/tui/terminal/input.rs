//! The thread that reads keys and the mouse.

use crossterm::event::{self, KeyEventKind};

use super::background::{Heard, ReplyFilter};
use crate::tui::event::{Event, Events};

pub(in crate::tui) fn listen(events: &Events) {
    let events = events.clone();
    std::thread::spawn(move || {
        let mut filter = ReplyFilter::default();
        while let Ok(read) = event::read() {
            match &read {
                event::Event::Key(key) if key.kind == KeyEventKind::Release => {}
                event::Event::Key(key) => match filter.hear(*key) {
                    Heard::Key => events.send(Event::Terminal(read)),
                    Heard::PartOfReply => {}
                    Heard::Reply { light } => events.send(Event::Background { light }),
                },
                _ => events.send(Event::Terminal(read)),
            }
        }
        events.send(Event::End(2));
    });
}
