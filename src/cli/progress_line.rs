//! Shows on the terminal how far long work has come.

use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::output::is_capable;
use crate::text::quantity::size;
use crate::trace::Progress;

/// Work that ends sooner shows nothing.
const INTERVAL: Duration = Duration::from_millis(400);
const CLEAR_LINE: &str = "\r\x1b[K";

fn bar(progress: &Progress) -> String {
    const WIDTH: usize = 16;
    let done = progress.percent() * WIDTH / 100;
    format!("[{}{}]", "#".repeat(done), "-".repeat(WIDTH - done))
}

pub(super) fn with_progress<T>(is_wanted: bool, work: impl FnOnce(&Progress) -> T) -> T {
    with_progress_once(|_| is_wanted, work)
}

pub(super) fn with_progress_once<T>(
    may_show: impl Fn(&Progress) -> bool + Send,
    work: impl FnOnce(&Progress) -> T,
) -> T {
    let progress = &Progress::default();
    if !is_capable(&io::stderr()) {
        return work(progress);
    }
    let (running, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let mut last_word = "";
            while ended.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                if !may_show(progress) {
                    continue;
                }
                let exchanged = Some(progress.bytes()).filter(|&bytes| bytes > 0);
                let exchanged = exchanged.map_or(String::new(), |bytes| format!(", {} exchanged", size(bytes)));
                let _ = write!(
                    io::stderr(),
                    "{CLEAR_LINE}{} {}{exchanged} (Ctrl-C cancels)",
                    bar(progress),
                    progress.describe()
                );
                last_word = CLEAR_LINE;
            }
            let _ = write!(io::stderr(), "{last_word}");
        });
        let _running = running;
        work(progress)
    })
}
