//! The explorer in a 160×50 pseudo-terminal.

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use super::session::{Session, command};
use super::{DELTAVIEW, peak_memory};

const END_OF_FRAME: &[u8] = b"\x1b[?2026l";

pub(crate) struct Viewer(pub Session);

impl Viewer {
    /// Returns once a frame shows the diff.
    pub(crate) fn open(folder: &Path, flags: &[&str]) -> (Viewer, Duration) {
        Viewer::start(folder, &[&["old", "new"], flags].concat(), " change 1/")
    }

    /// Returns once a frame shows `awaited`.
    pub(crate) fn start(folder: &Path, arguments: &[&str], awaited: &str) -> (Viewer, Duration) {
        let start = Instant::now();
        let mut session = Session::start(command(&[&[DELTAVIEW], arguments].concat(), folder), 160, 50);
        session.shows(awaited);
        (Viewer(session), start.elapsed())
    }

    pub(crate) fn settle(&mut self) {
        while self.0.receive(Duration::from_millis(300)).is_some() {}
    }

    /// From writing a key to the end of the next frame.
    pub(crate) fn answer(&mut self, key: char) -> Duration {
        // Frames that background work caused earlier must not count as the answer.
        while self.0.receive(Duration::from_millis(25)).is_some() {}
        let start = Instant::now();
        self.0.press(&key.to_string());
        let mut output = Vec::new();
        while !output.windows(END_OF_FRAME.len()).any(|window| window == END_OF_FRAME) {
            output.extend(self.0.receive(Duration::from_secs(60)).expect("no answer"));
        }
        start.elapsed()
    }

    pub(crate) fn peak_memory(&self) -> f64 {
        peak_memory(self.0.child.process_id().unwrap()).unwrap()
    }

    /// User and system time, in clock ticks.
    pub(crate) fn cpu_ticks(&self) -> u64 {
        let stat = fs::read_to_string(format!("/proc/{}/stat", self.0.child.process_id().unwrap())).unwrap();
        stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum()
    }
}
