//! Turns signals, and the terminal closing, into events.

use std::io;
use std::sync::atomic::Ordering::SeqCst;

use rustix::event::{PollFd, PollFlags, poll};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGSTOP, SIGTERM, SIGTSTP};
use signal_hook::iterator::Signals;

use super::event::{Event, Events};
use super::screen::LENT;

fn ended_by(signal: i32) -> Event {
    Event::End(128 + signal as u8)
}

pub(crate) fn forward_signals(events: &Events) -> io::Result<()> {
    let mut signals = Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGCONT])?;
    let (for_signals, for_hangup) = (events.clone(), events.clone());
    std::thread::spawn(move || {
        for signal in signals.forever() {
            // Ctrl-Z in an editor must stop this process too, or the shell never gets the terminal back.
            if signal == SIGTSTP && LENT.load(SeqCst) {
                let _ = signal_hook::low_level::raise(SIGSTOP);
                continue;
            }
            for_signals.send(match signal {
                SIGTSTP => Event::Suspend,
                SIGCONT => Event::Resume,
                _ => ended_by(signal),
            });
        }
    });
    // Not every closing terminal sends SIGHUP, and crossterm never returns from reading a closed one.
    std::thread::spawn(move || {
        let stdout = io::stdout();
        let mut watched = [PollFd::new(&stdout, PollFlags::empty())];
        while poll(&mut watched, None) == Err(rustix::io::Errno::INTR) {}
        if watched[0].revents().intersects(PollFlags::HUP | PollFlags::ERR) {
            for_hangup.send(ended_by(SIGHUP));
        }
    });
    Ok(())
}
