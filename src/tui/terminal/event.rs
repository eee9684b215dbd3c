//! Everything that can wake the explorer. It sleeps until one of these arrives.

use std::path::PathBuf;
use std::sync::mpsc::Sender;

use crate::files::UserError;
use crate::watch::Change;

pub(crate) enum Event {
    Terminal(crossterm::event::Event),
    /// The terminal answered whether its background is light.
    Background {
        light: bool,
    },
    File {
        input: usize,
        change: Change,
    },
    /// Something in the watched directories has changed, and perhaps not all of them can be watched.
    Tree(Result<(), UserError>),
    /// Background work has a result.
    Wake,
    #[cfg_attr(not(unix), expect(dead_code, reason = "only Unix has job control"))]
    Suspend,
    /// The process was stopped and continued without a chance to prepare.
    #[cfg_attr(not(unix), expect(dead_code, reason = "only Unix has job control"))]
    Resume,
    /// A signal, or the terminal closing, ends the process with this status.
    End(u8),
}

/// What a screen needs the terminal itself for.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Errand {
    /// Open a file in the user's editor, at a line.
    Edit(PathBuf, usize),
    /// Put a text on the clipboard.
    Copy(String),
}

#[derive(Clone)]
pub(crate) struct Events(pub Sender<Event>);

impl Events {
    pub(crate) fn send(&self, event: Event) {
        // Nobody listens once the explorer has quit.
        let _ = self.0.send(event);
    }
}
