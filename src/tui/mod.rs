//! The explorer: its terminal, its event loop, and all that it draws.

mod action;
mod app;
mod colouring;
mod config;
mod contender;
mod event;
mod exchange;
mod finder;
mod lenses;
mod pair;
mod segmentation;
mod shared;
mod task;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod toml_file;
mod views;
mod widgets;
mod workspace;

use std::io;
use std::sync::mpsc::{self, Receiver};

use app::{App, Request};
pub(crate) use config::{Config, Layout};
use encoding_rs::Encoding;
use event::{Event, Events};
use terminal::Screen;
pub(crate) use theme::{Depth, Themes};

use crate::catalog::Choice;
use crate::files::{self, Input, Trouble};
use crate::text::syntax::Language;

pub(crate) struct Launch {
    /// At least one.
    pub inputs: Vec<Input>,
    pub config: Config,
    pub themes: Themes,
    pub encoding: Option<&'static Encoding>,
    pub language: Option<Language>,
    pub hex: Option<bool>,
    pub algorithm: Choice,
}

/// Runs until the user quits, and returns the exit status.
pub(crate) fn explore(mut launch: Launch) -> Result<u8, Trouble> {
    let (sender, incoming) = mpsc::channel();
    let (events, for_files) = (Events(sender), launch.inputs.clone());
    launch.themes.light_background = terminal::guess_light_background();
    let mut app = App::new(launch, events.clone())?;

    let changes = events.clone();
    let watch = files::watch(&for_files, move |input, change| changes.send(Event::File { input, change }));
    match &watch {
        Ok(_) => app.workspace.is_watching = for_files.iter().any(|input| input.permissions.is_some()),
        Err(trouble) => app.shared.warn(trouble),
    }
    run(&mut app, &events, &incoming).map_err(|error| Trouble::io("terminal".as_ref(), "use it", &error))
}

fn run(app: &mut App, events: &Events, incoming: &Receiver<Event>) -> io::Result<u8> {
    terminal::forward_signals(events)?;
    let mut screen = Screen::take(app.shared.config.mouse)?;
    terminal::listen(events);
    terminal::ask_for_background()?;
    loop {
        if screen.is_taken() {
            screen.draw(|frame| app.draw(frame.buffer_mut()))?;
        }
        let first = app.next_frame_in().map_or_else(|| incoming.recv().ok(), |wait| incoming.recv_timeout(wait).ok());
        for event in first.into_iter().chain(incoming.try_iter()) {
            // What a key does can depend on the frame that the key before it leads to.
            let needs_frame = matches!(&event, Event::Terminal(input) if input.is_key());
            match event {
                Event::Suspend => screen.suspend()?,
                Event::Resume => screen.retake()?,
                event => match app.handle(event) {
                    Some(Request::Exit(status)) => return Ok(status),
                    Some(Request::Suspend) => screen.ask_to_suspend(),
                    Some(Request::Redraw) => screen.retake()?,
                    None => {}
                },
            }
            if needs_frame {
                break;
            }
        }
    }
}
