//! Drives the whole explorer without a terminal.

mod delta_lens;
mod diff_lens;
mod directories;
mod edits_lens;
mod export;
mod keys;
mod lessons;
mod merge_screen;
mod overview;
mod packages;
mod robustness;
mod scroll;
mod size_lens;
mod stepper;
mod sync_lenses;
mod versions;

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use crossterm::event::{self, KeyCode, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::prelude::{Buffer, Position, Rect, Style};
use unicode_width::UnicodeWidthStr;

use super::screens::event_loop::{Program, Request};
use super::screens::explorer::{ExplorerScreen, Launch};
use super::terminal::event::{Event, Events};
use super::theme::Role;
use super::{Config, Depth, Themes};
use crate::catalog::{self, Choice};
use crate::files::Input;
use crate::tui::state::Appearance;
use crate::watch::Change;

const OLD: &str = include_str!("../../../assets/samples/old.rs");
const NEW: &str = include_str!("../../../assets/samples/new.rs");

fn appearance() -> Appearance {
    Appearance {
        config: Config::default(),
        keys: super::load_config(None).unwrap().1,
        themes: Themes { folder: None, depth: Depth::True, light_background: false },
        language: None,
    }
}

struct Explorer<P = ExplorerScreen> {
    app: P,
    /// What the last event asked of the terminal.
    request: Option<Request>,
    incoming: Receiver<Event>,
    buffer: Buffer,
    /// Whether the next event comes before background work has ended.
    is_hurried: bool,
    /// For what the screen writes.
    folder: Option<tempfile::TempDir>,
}

impl Explorer {
    fn open(files: &[(&str, &[u8])], width: u16, height: u16) -> Explorer {
        let input = |&(name, bytes): &(&str, &[u8])| Input::unsaved(name, bytes.to_vec());
        let launch = Launch::new(files.iter().map(input).collect(), Choice::named(catalog::DEFAULT).unwrap());
        Explorer::launch(launch, width, height)
    }

    fn launch(launch: Launch, width: u16, height: u16) -> Explorer {
        Explorer::of(|events| ExplorerScreen::new(launch, appearance(), events).unwrap(), width, height)
    }

    fn pair(old: impl AsRef<[u8]>, new: impl AsRef<[u8]>) -> Explorer {
        Explorer::open(&[("old", old.as_ref()), ("new", new.as_ref())], 80, 24)
    }

    fn samples(width: u16, height: u16) -> Explorer {
        Explorer::open(&[("old.rs", OLD.as_bytes()), ("new.rs", NEW.as_bytes())], width, height)
    }
}

impl<P: Program> Explorer<P> {
    fn of(start: impl FnOnce(Events) -> P, width: u16, height: u16) -> Self {
        let (sender, incoming) = mpsc::channel();
        let mut explorer = Explorer {
            app: start(Events(sender)),
            request: None,
            incoming,
            buffer: Buffer::default(),
            is_hurried: false,
            folder: None,
        };
        explorer.resize(width, height);
        explorer
    }

    fn draw(&mut self) {
        self.buffer.reset();
        self.app.draw(&mut self.buffer);
    }

    /// Draws until all background work has arrived.
    fn settle(&mut self) -> &mut Self {
        self.draw();
        while self.app.progress().is_some() {
            self.wait();
        }
        self
    }

    fn wait(&mut self) {
        self.incoming.recv_timeout(Duration::from_secs(60)).expect("background work never finished");
        self.draw();
    }

    fn resize(&mut self, width: u16, height: u16) -> &mut Self {
        self.buffer = Buffer::empty(Rect::new(0, 0, width, height));
        self.settle()
    }

    fn send(&mut self, event: Event) -> &mut Self {
        self.request = self.app.handle(event);
        if self.is_hurried {
            self.draw();
            return self;
        }
        self.settle()
    }

    /// Control characters stand for their keys.
    fn keys(&mut self, keys: &str) -> &mut Self {
        for key in keys.chars() {
            let key = match key {
                '\n' => KeyCode::Enter.into(),
                '\t' => KeyCode::Tab.into(),
                '\x1b' => KeyCode::Esc.into(),
                '\x01'..='\x1a' => {
                    event::KeyEvent::new(KeyCode::Char((key as u8 + 0x60).into()), KeyModifiers::CONTROL)
                }
                _ => KeyCode::Char(key).into(),
            };
            self.send(Event::Terminal(event::Event::Key(key)));
        }
        self
    }

    fn mouse(&mut self, kind: MouseEventKind, at: Position) -> &mut Self {
        let mouse = MouseEvent { kind, column: at.x, row: at.y, modifiers: KeyModifiers::NONE };
        self.send(Event::Terminal(event::Event::Mouse(mouse)))
    }

    fn click(&mut self, text: &str) -> &mut Self {
        self.mouse(MouseEventKind::Down(MouseButton::Left), self.find(text))
    }

    fn save(&mut self, input: usize, text: &str) -> &mut Self {
        self.send(Event::File { input, change: Change::Read(Arc::new(text.into())) })
    }

    fn screen(&self) -> String {
        let row = |y| {
            let mut text = String::new();
            while let Some(cell) = self.buffer.cell((text.width() as u16, y)) {
                text += cell.symbol();
            }
            text.trim_end().to_owned()
        };
        (0..self.buffer.area.height).map(row).collect::<Vec<_>>().join("\n")
    }

    #[track_caller]
    fn find(&self, text: &str) -> Position {
        let screen = self.screen();
        let found =
            screen.lines().zip(0..).find_map(|(row, y)| Some(Position::new(row[..row.find(text)?].width() as u16, y)));
        found.unwrap_or_else(|| panic!("no {text:?} on\n{screen}"))
    }

    #[track_caller]
    fn shows(&mut self, text: &str) -> &mut Self {
        self.find(text);
        self
    }

    #[track_caller]
    fn hides(&mut self, text: &str) -> &mut Self {
        assert!(!self.screen().contains(text), "{text:?} on\n{}", self.screen());
        self
    }

    #[track_caller]
    fn cursor_is_on(&mut self, text: &str) -> &mut Self {
        let screen = self.screen();
        assert!(screen.lines().any(|row| row.contains('▶') && row.contains(text)), "not on {text:?}:\n{screen}");
        self
    }

    fn is_styled(&mut self, text: &str, role: Role) -> bool {
        let (style, wanted): (Style, Style) = (self.buffer[self.find(text)].style(), self.app.context().theme[role]);
        style.patch(wanted) == style
    }
}

fn numbered_lines(count: usize) -> String {
    (1..=count).map(|number| format!("line {number}.\n")).collect()
}
