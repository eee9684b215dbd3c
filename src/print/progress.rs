//! Shows on the terminal how far long work has come.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{DecimalBytes, HumanDuration, ProgressBar, ProgressStyle};

use super::output::is_capable;
use crate::base::Progress;

/// Work that ends sooner shows nothing.
const INTERVAL: Duration = Duration::from_millis(400);

pub(crate) fn with_progress<T>(is_wanted: bool, work: impl FnOnce(&Progress) -> T) -> T {
    with_progress_once(|_| is_wanted, work)
}

pub(crate) fn with_progress_once<T>(
    may_show: impl Fn(&Progress) -> bool + Send,
    work: impl FnOnce(&Progress) -> T,
) -> T {
    let progress = &Progress::default();
    if !is_capable(&std::io::stderr()) {
        return work(progress);
    }
    let (running, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let style =
                ProgressStyle::with_template("[{bar:16}] {wide_msg}").unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = std::cell::LazyCell::new(|| ProgressBar::new(100).with_style(style.progress_chars("#-")));
            while ended.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                may_show(progress).then(|| update(&bar, progress));
            }
        });
        let _running = running;
        work(progress)
    })
}

/// The time left is that of the current stage, since the percentage starts again with each.
fn update(bar: &ProgressBar, progress: &Progress) {
    let (percent, bytes) = (progress.percent() as u64, progress.bytes() as u64);
    if percent < bar.position() {
        bar.reset_eta();
    }
    bar.set_position(percent);
    let rate = match bytes {
        0 => format!("{:.1}%/s", bar.per_sec()),
        _ => format!("{} at {}/s", DecimalBytes(bytes), DecimalBytes(bytes / bar.elapsed().as_secs().max(1))),
    };
    let left = if percent > 0 { format!(", {:#} left", HumanDuration(bar.eta())) } else { String::new() };
    bar.set_message(format!("{}, {rate}{left} (Ctrl-C cancels)", progress.describe()));
}
