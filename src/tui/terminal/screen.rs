//! Takes over the terminal, and gives it back however the process ends.

use std::io::{self, BufWriter, Stdout, Write};
use std::mem::ManuallyDrop;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use crossterm::event::{DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture};
use crossterm::terminal::{self, BeginSynchronizedUpdate, ClearType, EndSynchronizedUpdate};
use crossterm::{cursor, execute, queue};
use ratatui::backend::CrosstermBackend;
use ratatui::{Frame, Terminal};

static TAKEN: AtomicBool = AtomicBool::new(false);
/// While it is set, the event loop is waiting for another program and cannot act on a signal.
pub(super) static LENT: AtomicBool = AtomicBool::new(false);

pub(crate) struct Screen {
    /// Never dropped: ratatui would print an error there, which panics on a closed terminal.
    terminal: ManuallyDrop<Terminal<CrosstermBackend<BufWriter<Stdout>>>>,
    mouse: bool,
}

impl Screen {
    pub(crate) fn take(mouse: bool) -> io::Result<Screen> {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            give_back();
            report(panic);
            // A panic in a worker would otherwise leave the explorer drawing on the restored screen.
            std::process::exit(2);
        }));
        // NO_COLOR is honoured by the theme, which an explicit setting may overrule.
        crossterm::style::force_color_output(true);
        let terminal = Terminal::new(CrosstermBackend::new(BufWriter::with_capacity(1 << 16, io::stdout())))?;
        let mut screen = Screen { terminal: ManuallyDrop::new(terminal), mouse };
        screen.retake()?;
        Ok(screen)
    }

    /// Sets every mode again and repaints everything.
    pub(crate) fn retake(&mut self) -> io::Result<()> {
        // A shell resets the modes behind a stopped process, which crossterm cannot know.
        terminal::disable_raw_mode()?;
        terminal::enable_raw_mode()?;
        let out = self.terminal.backend_mut();
        if !TAKEN.swap(true, SeqCst) {
            queue!(out, terminal::EnterAlternateScreen)?;
        }
        queue!(out, terminal::Clear(ClearType::All))?;
        // An old Windows console has no such mode.
        _ = queue!(out, EnableBracketedPaste);
        if self.mouse {
            // Plain movement of the mouse is not worth waking up for.
            queue!(out, EnableMouseCapture, crossterm::style::Print("\x1b[?1003l\x1b[?1002h"))?;
        }
        out.flush()?;
        // Both of ratatui's buffers become blank, like the screen.
        self.terminal.swap_buffers();
        self.terminal.swap_buffers();
        Ok(())
    }

    pub(crate) fn draw(&mut self, paint: impl FnOnce(&mut Frame)) -> io::Result<()> {
        queue!(self.terminal.backend_mut(), BeginSynchronizedUpdate)?;
        self.terminal.draw(paint)?;
        execute!(self.terminal.backend_mut(), EndSynchronizedUpdate)
    }

    /// Stops the whole job, as Ctrl-Z does outside raw mode. The signal comes back as an event.
    pub(crate) fn ask_to_suspend(&self) {
        #[cfg(unix)]
        {
            give_back();
            let _ = rustix::process::kill_current_process_group(rustix::process::Signal::TSTP);
        }
    }

    /// Returns once the shell continues the process.
    pub(crate) fn suspend(&mut self) -> io::Result<()> {
        give_back();
        #[cfg(unix)]
        signal_hook::low_level::raise(signal_hook::consts::SIGSTOP)?;
        self.retake()
    }

    pub(crate) fn lend(&mut self, borrower: impl FnOnce()) -> io::Result<()> {
        give_back();
        LENT.store(true, SeqCst);
        borrower();
        LENT.store(false, SeqCst);
        self.retake()
    }

    /// The terminal may ignore it, and does not say so.
    pub(crate) fn copy(&mut self, text: &str) -> io::Result<()> {
        execute!(self.terminal.backend_mut(), crossterm::clipboard::CopyToClipboard::to_clipboard_from(text))
    }

    pub(crate) fn is_taken(&self) -> bool {
        TAKEN.load(SeqCst)
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        give_back();
    }
}

/// Failures are ignored: the terminal may be gone.
fn give_back() {
    if TAKEN.swap(false, SeqCst) {
        let modes = execute!(io::stdout(), EndSynchronizedUpdate, DisableBracketedPaste, DisableMouseCapture);
        let _ = modes.and(execute!(io::stdout(), terminal::LeaveAlternateScreen, cursor::Show));
    }
    let _ = terminal::disable_raw_mode();
}

#[cfg(all(test, unix))]
mod tests {
    use std::io::Read;

    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    use super::*;

    /// Runs itself again inside a terminal, where it panics.
    #[test]
    fn a_panic_in_any_thread_gives_the_terminal_back() {
        if std::env::var_os("PANIC_IN_TERMINAL").is_some() {
            let _screen = Screen::take(true).unwrap();
            let _ = std::thread::spawn(|| panic!("on purpose")).join();
            return;
        }
        let pty = native_pty_system().openpty(PtySize::default()).unwrap();
        let modes = pty.master.get_termios();
        let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
        command.args(["--nocapture", "a_panic_in_any_thread"]);
        command.env("PANIC_IN_TERMINAL", "1");
        command.env("RUST_BACKTRACE", "0");
        let mut child = pty.slave.spawn_command(command).unwrap();
        drop(pty.slave);
        let mut output = Vec::new();
        let _ = pty.master.try_clone_reader().unwrap().read_to_end(&mut output);
        let output = String::from_utf8_lossy(&output);
        assert_eq!(child.wait().unwrap().exit_code(), 2);
        assert!(output.split_once("\x1b[?1049l").unwrap().1.contains("on purpose"), "{output}");
        assert_eq!(pty.master.get_termios(), modes);
    }
}
