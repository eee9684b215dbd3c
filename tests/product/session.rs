//! A program running in a real pseudo-terminal, and the screen that it has drawn.

use std::io::{Read, Write};
use std::path::Path;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

const PATIENCE: Duration = Duration::from_secs(60);

pub(crate) struct Session {
    pub child: Box<dyn Child + Send + Sync>,
    pub master: Box<dyn MasterPty + Send>,
    pub parser: vt100::Parser,
    writer: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
}

/// The user's own configuration and colours stay out of it.
pub(crate) fn command(words: &[&str], folder: &Path) -> CommandBuilder {
    let mut command = CommandBuilder::from_argv(words.iter().map(Into::into).collect());
    command.cwd(folder);
    ["NO_COLOR", "COLORFGBG"].into_iter().for_each(|name| command.env_remove(name));
    ["HOME", "XDG_CONFIG_HOME"].into_iter().for_each(|name| command.env(name, folder));
    command.env("TERM", "xterm-256color");
    command.env("COLORTERM", "truecolor");
    command
}

impl Session {
    pub(crate) fn start(command: CommandBuilder, cols: u16, rows: u16) -> Session {
        let pty = native_pty_system().openpty(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        let child = pty.slave.spawn_command(command).unwrap();
        let (mut reader, (sender, output)) = (pty.master.try_clone_reader().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            let mut chunk = vec![0; 1 << 16];
            while reader.read(&mut chunk).is_ok_and(|count| count > 0 && sender.send(chunk[..count].to_vec()).is_ok()) {
            }
        });
        let writer = pty.master.take_writer().unwrap();
        Session {
            child,
            master: pty.master,
            parser: vt100::Parser::new(rows.try_into().unwrap(), cols.try_into().unwrap(), 0),
            writer,
            output,
        }
    }

    pub(crate) fn press(&mut self, keys: &str) -> &mut Self {
        self.writer.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Takes in one piece of output, if one comes in time.
    pub(crate) fn receive(&mut self, within: Duration) -> Option<Vec<u8>> {
        self.output.recv_timeout(within).ok().inspect(|chunk| self.parser.process(chunk))
    }

    #[track_caller]
    pub(crate) fn until(&mut self, is_ready: impl Fn(&vt100::Screen) -> bool) -> &mut Self {
        let deadline = Instant::now() + PATIENCE;
        while !is_ready(self.parser.screen()) {
            let received = self.receive(deadline.saturating_duration_since(Instant::now()));
            assert!(received.is_some(), "gave up on\n{}", self.parser.screen().contents());
        }
        self
    }

    #[track_caller]
    pub(crate) fn shows(&mut self, text: &str) -> &mut Self {
        self.until(|screen| screen.contents().contains(text))
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}
