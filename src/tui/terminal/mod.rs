//! The real terminal: taking it over, listening to it and giving it back.

mod background;
mod input;
mod screen;
#[cfg(unix)]
mod signals;

pub(super) use background::{ask_for_background, guess_light_background};
pub(super) use input::listen;
pub(super) use screen::Screen;
#[cfg(unix)]
pub(super) use signals::forward_signals;

#[cfg(not(unix))]
pub(super) fn forward_signals(_: &super::event::Events) -> std::io::Result<()> {
    Ok(())
}
