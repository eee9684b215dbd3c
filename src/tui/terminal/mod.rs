//! The real terminal: taking it over, listening to it and giving it back.

mod background;
mod editor;
pub(crate) mod event;
mod input;
mod screen;
#[cfg(unix)]
mod signals;

pub(crate) use background::{ask_for_background, guess_light_background};
pub(crate) use editor::run_editor;
pub(crate) use input::listen;
pub(crate) use screen::Screen;
#[cfg(unix)]
pub(crate) use signals::forward_signals;

#[cfg(not(unix))]
pub(crate) fn forward_signals(_: &event::Events) -> std::io::Result<()> {
    Ok(())
}
