//! The event loop, and what it needs of a screen.

use std::io;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use crossterm::event::{Event as TerminalEvent, KeyEvent};
use ratatui::buffer::Buffer;

use crate::base::Progress;
use crate::tui::keys::Action;
use crate::tui::keys::type_ahead::{Timing, TypeAhead};
use crate::tui::state::Context;
use crate::tui::terminal::event::{Errand, Event, Events};
use crate::tui::terminal::{self, Screen};
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::notice;

const PROGRESS_TICK: Duration = Duration::from_millis(100);
const SMALLEST: (u16, u16) = (40, 10);

/// What only the owner of the terminal can do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Request {
    Exit(u8),
    Suspend,
    Redraw,
    RunEditor,
}

impl Request {
    /// These keys work even while a dialog is open.
    pub(crate) fn for_action(action: Action) -> Option<Request> {
        match action {
            Action::Interrupt => Some(Request::Exit(130)),
            Action::Suspend => Some(Request::Suspend),
            Action::Redraw => Some(Request::Redraw),
            _ => None,
        }
    }
}

/// A whole screen without its terminal: it takes events and draws frames.
pub(crate) trait Program {
    fn handle(&mut self, event: Event) -> Option<Request>;
    fn draw(&mut self, buffer: &mut Buffer);
    /// The work that the screen is waiting for.
    fn progress(&self) -> Option<Progress>;
    /// For a screen that moves by itself.
    fn next_frame_in(&self) -> Option<Duration>;
    fn context(&mut self) -> &mut Context;
    /// The terminal is free for another program until this returns.
    fn run_editor(&mut self) {}
    fn timing(&self, key: KeyEvent) -> Timing;
    /// What to say once the terminal has been given back.
    fn farewell(&mut self) -> Option<String> {
        None
    }
}

/// Clears the frame, and says so in it if nothing else fits.
pub(crate) fn is_too_small(buffer: &mut Buffer, theme: &Theme) -> bool {
    let area = buffer.area;
    buffer.set_style(area, theme[Role::Text]);
    let is_too_small = area.width < SMALLEST.0 || area.height < SMALLEST.1;
    if is_too_small {
        notice(
            buffer,
            area,
            &format!("Window too small: deltaview needs {}×{}. q quits.", SMALLEST.0, SMALLEST.1),
            theme,
        );
    }
    is_too_small
}

/// Runs until the user quits, and returns the exit status.
pub(crate) fn run(program: &mut impl Program, events: &Events, incoming: &Receiver<Event>) -> io::Result<u8> {
    terminal::forward_signals(events)?;
    let mut screen = Screen::take(program.context().config.mouse)?;
    let keyboard = terminal::listen(events);
    terminal::ask_for_background()?;
    let mut type_ahead = TypeAhead::default();
    loop {
        if screen.is_taken() {
            screen.draw(|frame| program.draw(frame.buffer_mut()))?;
        }
        if let Some(input) = type_ahead.release(|input| timing(program, input)) {
            if let Some(status) = dispatch(program, Event::Terminal(input), &mut screen)? {
                return Ok(status);
            }
            continue;
        }
        // Idle, there is no timer at all.
        let wait = program.progress().map(|_| PROGRESS_TICK).into_iter().chain(program.next_frame_in()).min();
        let first = wait.map_or_else(|| incoming.recv().ok(), |wait| incoming.recv_timeout(wait).ok());
        for event in first.into_iter().chain(incoming.try_iter()) {
            let is_key = matches!(&event, Event::Terminal(input) if input.is_key());
            let event = match event {
                Event::Terminal(input) if input.is_key() || input.is_paste() => {
                    let timing = timing(program, &input);
                    type_ahead.admit(input, timing).map_or(Event::Wake, Event::Terminal)
                }
                other => other,
            };
            if let Some(status) = dispatch(program, event, &mut screen)? {
                return Ok(status);
            }
            // What a key does can depend on the frame that the key before it leads to.
            if is_key {
                keyboard.read_on();
                break;
            }
        }
    }
}

fn timing(program: &impl Program, input: &TerminalEvent) -> Timing {
    input.as_key_event().map_or(Timing::Now, |key| program.timing(key))
}

/// Returns the exit status, if the program is to end.
fn dispatch(program: &mut impl Program, event: Event, screen: &mut Screen) -> io::Result<Option<u8>> {
    match event {
        Event::Suspend => screen.suspend()?,
        Event::Resume => screen.retake()?,
        event => match program.handle(event) {
            Some(Request::Exit(status)) => return Ok(Some(status)),
            Some(Request::Suspend) => screen.ask_to_suspend(),
            Some(Request::Redraw) => screen.retake()?,
            Some(Request::RunEditor) => screen.lend(|| program.run_editor())?,
            None => {}
        },
    }
    match program.context().errand.take() {
        Some(Errand::Copy(text)) => screen.copy(&text)?,
        Some(Errand::Edit(path, line)) => screen.lend(|| {
            terminal::run_editor(&path, line).flatten().unwrap_or_else(|error| program.context().warn(error))
        })?,
        None => {}
    }
    Ok(None)
}
