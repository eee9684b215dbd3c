//! Reports each save of the watched files.
//!
//! Folders are watched rather than files, because many editors save by renaming a new file into
//! place. Reads are not subscribed to, so reloading never causes another reload.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use notify::{Config, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};

use super::write::MOST_LINKS;
use super::{Input, Trouble, load};

/// A save is over when its file has been left alone this long.
const QUIET: Duration = Duration::from_millis(60);
/// A file that never goes quiet is still read this often.
pub(super) const LONGEST_WAIT: Duration = Duration::from_secs(1);
/// Editors pass through an empty or missing file while saving, so that state has to last.
pub(super) const PATIENCE: Duration = Duration::from_millis(300);

#[derive(Debug, PartialEq)]
pub(crate) enum Change {
    /// The file is there, with this content. It may be the same as before.
    Read(Arc<Vec<u8>>),
    Gone,
    Failed(Trouble),
}

pub(super) enum Signal {
    /// No paths means that events were lost.
    Touched(Vec<PathBuf>),
    Stop,
}

/// Watching ends when this is dropped.
pub(crate) struct Watch(pub(super) Sender<Signal>);

impl Drop for Watch {
    fn drop(&mut self) {
        let _ = self.0.send(Signal::Stop);
    }
}

/// Calls `report` with the index of each input that changes. Pipes and devices are passed over.
pub(crate) fn watch(inputs: &[Input], report: impl Fn(usize, Change) + Send + 'static) -> Result<Watch, Trouble> {
    let (sender, signals) = mpsc::channel();
    let watcher = start_watcher(sender.clone())?;
    let ordinary = inputs.iter().enumerate().filter(|(_, input)| input.permissions.is_some());
    let files = ordinary.map(|(index, input)| File { index, path: input.path.clone(), route: Vec::new(), stale: true });
    let mut worker = Worker { watcher, signals, files: files.collect(), folders: BTreeSet::new() };
    worker.follow_routes()?;
    // Everything starts stale, which catches a save between loading and now.
    std::thread::spawn(move || worker.run(report));
    Ok(Watch(sender))
}

pub(super) fn start_watcher(events: Sender<Signal>) -> Result<RecommendedWatcher, Trouble> {
    let forward = move |event: notify::Result<notify::Event>| {
        if !event.as_ref().is_ok_and(|event| event.kind.is_access()) {
            let _ = events.send(Signal::Touched(event.map(|event| event.paths).unwrap_or_default()));
        }
    };
    let config = Config::default().with_event_kinds(EventKindMask::CORE);
    RecommendedWatcher::new(forward, config).map_err(|error| Trouble::new("cannot watch", error))
}

struct File {
    index: usize,
    path: PathBuf,
    /// Every directory entry that leads to the file.
    route: Vec<PathBuf>,
    stale: bool,
}

struct Worker {
    watcher: RecommendedWatcher,
    signals: Receiver<Signal>,
    files: Vec<File>,
    folders: BTreeSet<PathBuf>,
}

impl Worker {
    fn run(&mut self, report: impl Fn(usize, Change)) -> Option<()> {
        loop {
            while !self.files.iter().any(|file| file.stale) {
                let signal = self.signals.recv().ok()?;
                self.note(signal)?;
            }
            self.settle(QUIET)?;
            let is_hollow = |file: &File| file.stale && fs::metadata(&file.path).map_or(true, |found| found.len() == 0);
            if self.files.iter().any(is_hollow) {
                self.settle(PATIENCE)?;
            }
            let lost_track = self.follow_routes().err();
            for file in self.files.iter_mut().filter(|file| file.stale) {
                file.stale = false;
                report(file.index, reread(&file.path));
                if let Some(trouble) = &lost_track {
                    report(file.index, Change::Failed(trouble.clone()));
                }
            }
        }
    }

    /// Waits for `quiet` without a relevant event, or for the longest wait. `None` means stop.
    fn settle(&mut self, quiet: Duration) -> Option<()> {
        let latest = Instant::now() + LONGEST_WAIT;
        let mut until = Instant::now() + quiet;
        while let Some(left) = until.checked_duration_since(Instant::now()) {
            if let Ok(signal) = self.signals.recv_timeout(left)
                && self.note(signal)?
            {
                until = latest.min(Instant::now() + quiet);
            }
        }
        Some(())
    }

    /// Whether the signal concerns any file. `None` means stop.
    fn note(&mut self, signal: Signal) -> Option<bool> {
        let Signal::Touched(paths) = signal else { return None };
        let mut relevant = false;
        for file in &mut self.files {
            if paths.is_empty() || paths.iter().any(|path| file.route.contains(path)) {
                (file.stale, relevant) = (true, true);
            }
        }
        Some(relevant)
    }

    /// Watches anew, since a link may have been repointed or a folder replaced.
    fn follow_routes(&mut self) -> Result<(), Trouble> {
        let (mut folders, mut outcome) = (BTreeSet::new(), Ok(()));
        for file in &mut self.files {
            file.route = route(&file.path);
            // Above the file's own folder, only links and one more level are worth the wake-ups.
            let nearest = file.route.len().saturating_sub(2);
            for (step, entry) in file.route.iter().enumerate() {
                let Some(folder) = entry.parent().filter(|_| step >= nearest || entry.is_symlink()) else { continue };
                if folders.insert(folder.to_owned())
                    && let Err(error) = self.watcher.watch(folder, RecursiveMode::NonRecursive)
                    && step > nearest
                {
                    outcome = Err(Trouble::at(&file.path, format_args!("cannot watch: {error}")));
                }
            }
        }
        for unused in self.folders.difference(&folders) {
            // It may be gone already, and its watch with it.
            let _ = self.watcher.unwatch(unused);
        }
        self.folders = folders;
        outcome
    }
}

fn reread(path: &Path) -> Change {
    match fs::metadata(path) {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Change::Gone,
        // Opening a pipe that took the file's place would block.
        Ok(found) if !found.is_file() => Change::Failed(Trouble::at(path, "is no longer an ordinary file")),
        _ => load(path).map_or_else(Change::Failed, |input| Change::Read(input.bytes)),
    }
}

/// Resolves a path as the kernel does, listing each entry passed, up to the first that is missing.
fn route(path: &Path) -> Vec<PathBuf> {
    let mut rest = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let (mut here, mut entries, mut links) = (PathBuf::new(), Vec::new(), 0);
    loop {
        let mut parts = rest.components();
        let Some(part) = parts.next() else { return entries };
        let mut after = parts.as_path().to_owned();
        match part {
            Component::CurDir => {}
            Component::ParentDir => _ = here.pop(),
            Component::Prefix(_) | Component::RootDir => here.push(part),
            Component::Normal(name) => {
                let entry = here.join(name);
                entries.push(entry.clone());
                match fs::read_link(&entry) {
                    Ok(target) if links < MOST_LINKS => (after, links) = (target.join(after), links + 1),
                    _ if entry.is_dir() => here = entry,
                    _ => return entries,
                }
            }
        }
        rest = after;
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    struct Watched {
        changes: Receiver<Change>,
        _watch: Watch,
    }

    impl Watched {
        fn new(path: &Path) -> Watched {
            let (sender, changes) = mpsc::channel();
            let _watch = watch(&[load(path).unwrap()], move |_, change| _ = sender.send(change)).unwrap();
            Watched { changes, _watch }
        }

        fn expect(&self, wanted: Change) {
            while self.changes.recv_timeout(Duration::from_secs(20)).expect("no such change came") != wanted {}
        }

        fn expect_text(&self, text: &str) {
            self.expect(Change::Read(Arc::new(text.into())));
        }
    }

    #[test]
    fn follows_every_way_of_saving() {
        let root = tempfile::tempdir().unwrap();
        let folder = root.path().join("deep/folder");
        let path = folder.join("file");
        fs::create_dir_all(&folder).unwrap();
        fs::write(&path, "first").unwrap();
        let watched = Watched::new(&path);
        for text in ["renamed into place", "and again"] {
            fs::write(folder.join("temporary"), text).unwrap();
            fs::rename(folder.join("temporary"), &path).unwrap();
            watched.expect_text(text);
        }
        fs::write(&path, "").unwrap();
        watched.expect_text("");
        fs::remove_dir_all(root.path().join("deep")).unwrap();
        watched.expect(Change::Gone);
        fs::create_dir_all(&folder).unwrap();
        for text in ["recreated", "still watched"] {
            fs::write(&path, text).unwrap();
            watched.expect_text(text);
        }
    }

    #[test]
    fn follows_a_link_into_another_folder_and_when_it_is_repointed() {
        let (here, there) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        let (link, first, second) = (here.path().join("link"), there.path().join("a"), there.path().join("b"));
        fs::write(&first, "a").unwrap();
        fs::write(&second, "b").unwrap();
        symlink(&first, &link).unwrap();
        let watched = Watched::new(&link);
        fs::write(&first, "a2").unwrap();
        watched.expect_text("a2");
        fs::remove_file(&link).unwrap();
        symlink(&second, &link).unwrap();
        watched.expect_text("b");
        fs::write(&second, "b2").unwrap();
        watched.expect_text("b2");
    }

    #[test]
    fn reads_and_neighbours_cause_no_reload() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        fs::write(&path, "text").unwrap();
        let watched = Watched::new(&path);
        watched.expect_text("text");
        fs::read(&path).unwrap();
        fs::write(folder.path().join("neighbour"), "other").unwrap();
        assert!(watched.changes.recv_timeout(Duration::from_millis(500)).is_err());
    }
}
