//! Reports that something below some directories has changed, once things have gone quiet.

use std::path::PathBuf;
use std::sync::mpsc;
use std::time::Instant;

use notify::{RecursiveMode, Watcher};

use crate::files::Trouble;
use crate::files::watch::{LONGEST_WAIT, PATIENCE, Signal, Watch, start_watcher};

/// `report` also gets any failure, since a large tree is subscribed to in the background.
pub(crate) fn watch_trees(
    roots: Vec<PathBuf>,
    report: impl Fn(Result<(), Trouble>) + Send + 'static,
) -> Result<Watch, Trouble> {
    let (sender, signals) = mpsc::channel();
    let mut watcher = start_watcher(sender.clone())?;
    std::thread::spawn(move || {
        for root in roots {
            if let Err(error) = watcher.watch(&root, RecursiveMode::Recursive) {
                report(Err(Trouble::at(&root, format_args!("cannot watch: {error}"))));
            }
        }
        while let Ok(Signal::Touched(_)) = signals.recv() {
            let start = Instant::now();
            while start.elapsed() < LONGEST_WAIT {
                match signals.recv_timeout(PATIENCE / 2) {
                    Ok(Signal::Stop) => return,
                    Ok(Signal::Touched(_)) => {}
                    Err(_) => break,
                }
            }
            report(Ok(()));
        }
    });
    Ok(Watch(sender))
}
