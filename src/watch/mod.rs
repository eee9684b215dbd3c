//! Reports each save of the watched files, and each change below the watched directories.
//!
//! Folders are watched rather than files, because many editors save by renaming a new file into
//! place. Reads are not subscribed to, so reloading never causes another reload.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use notify::{Config, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};

use crate::files::paths::MOST_LINKS;
use crate::files::{Input, UserError, load};

/// A save is over when its file has been left alone this long.
const QUIET: Duration = Duration::from_millis(60);
/// A file that never goes quiet is still read this often.
const LONGEST_WAIT: Duration = Duration::from_secs(1);
/// Editors pass through an empty or missing file while saving, so that state has to last.
const GRACE_PERIOD: Duration = Duration::from_millis(300);

#[derive(Debug, PartialEq)]
pub(crate) enum Change {
    /// The file is there, with this content. It may be the same as before.
    Read(Arc<Vec<u8>>),
    Gone,
    Failed(UserError),
}

enum Signal {
    /// No paths means that events were lost.
    Touched(Vec<PathBuf>),
    Stop,
}

/// Watching ends when this is dropped.
pub(crate) struct Watch(Sender<Signal>);

impl Drop for Watch {
    fn drop(&mut self) {
        let _ = self.0.send(Signal::Stop);
    }
}

/// Calls `report` with the index of each input that changes. Pipes and devices are passed over.
pub(crate) fn watch(inputs: &[Input], report: impl Fn(usize, Change) + Send + 'static) -> Result<Watch, UserError> {
    let ordinary = inputs.iter().enumerate().filter(|(_, input)| input.permissions.is_some());
    let (indices, paths): (Vec<usize>, Vec<PathBuf>) =
        ordinary.map(|(index, input)| (index, input.path.clone())).unzip();
    let (mut worker, watch) = Worker::new(paths.clone(), false)?;
    worker.subscribe()?;
    // This catches a save between loading and now.
    worker.targets.iter_mut().for_each(|target| target.is_stale = true);
    std::thread::spawn(move || {
        worker.run(|changed, watching| {
            for &target in changed {
                report(indices[target], reread(&paths[target]));
                watching.clone().unwrap_or_else(|error| report(indices[target], Change::Failed(error)));
            }
        })
    });
    Ok(watch)
}

/// Calls `report` once things have gone quiet after a change, with any failure to watch. Links are followed.
/// `unwatched` gives real paths within the roots whose changes do not matter.
pub(crate) fn watch_trees(
    roots: Vec<PathBuf>,
    unwatched: impl Fn() -> HashSet<PathBuf> + Send + 'static,
    report: impl Fn(Result<(), UserError>) + Send + 'static,
) -> Result<Watch, UserError> {
    let (mut worker, watch) = Worker::new(roots, true)?;
    worker.unwatched = Box::new(unwatched);
    std::thread::spawn(move || {
        worker.subscribe().unwrap_or_else(|error| report(Err(error)));
        worker.run(|_, watching| report(watching))
    });
    Ok(watch)
}

fn start_watcher(events: Sender<Signal>) -> Result<RecommendedWatcher, UserError> {
    let forward = move |event: notify::Result<notify::Event>| {
        if !event.as_ref().is_ok_and(|event| event.kind.is_access()) {
            let _ = events.send(Signal::Touched(event.map(|event| event.paths).unwrap_or_default()));
        }
    };
    let config = Config::default().with_event_kinds(EventKindMask::CORE);
    RecommendedWatcher::new(forward, config).map_err(|error| UserError::new("cannot watch", error))
}

/// A file, or a directory with all that is in it.
#[derive(Default)]
struct Target {
    path: PathBuf,
    /// Every directory entry that leads to it, or to what a link in it points at.
    entries: BTreeSet<PathBuf>,
    /// The real folders in which any change concerns it.
    folders: BTreeSet<PathBuf>,
    is_stale: bool,
}

impl Target {
    /// Finds its entries and folders anew. Returns the folders to watch, each with whether that has to succeed.
    fn survey(&mut self, is_tree: bool, unwatched: &HashSet<PathBuf>) -> Vec<(PathBuf, bool)> {
        (self.entries, self.folders) = Default::default();
        let (mut watched, mut links, mut unlisted) = (Vec::new(), vec![self.path.clone()], Vec::new());
        while let Some(link) = links.pop() {
            let route = route(&link);
            // Above the file's own folder, only links and one more level are worth the wake-ups.
            let nearest = route.len().saturating_sub(2);
            for (step, entry) in route.iter().enumerate().filter(|(step, entry)| *step >= nearest || entry.is_symlink())
            {
                watched.extend(entry.parent().map(|folder| (folder.into(), step > nearest && !is_tree)));
            }
            self.entries.extend(route);
            // A link to a folder above the tree is a loop, which comparisons skip too.
            let is_above = |real: &PathBuf| {
                let first_below = self.folders.range(real.clone()..).next();
                first_below.is_some_and(|known| known.starts_with(real))
            };
            unlisted.extend(link.canonicalize().ok().filter(|real| is_tree && real.is_dir() && !is_above(real)));
            while let Some(folder) = unlisted.pop() {
                if !self.folders.insert(folder.clone()) {
                    continue;
                }
                let Ok(children) = fs::read_dir(&folder) else { continue };
                for child in children.flatten().filter(|child| !unwatched.contains(&child.path())) {
                    match child.file_type() {
                        Ok(kind) if kind.is_dir() => unlisted.push(child.path()),
                        Ok(kind) if kind.is_symlink() => links.push(child.path()),
                        _ => {}
                    }
                }
                watched.push((folder, true));
            }
        }
        watched
    }

    fn is_concerned_by(&self, path: &Path) -> bool {
        self.entries.contains(path) || path.parent().is_some_and(|folder| self.folders.contains(folder))
    }
}

struct Worker {
    watcher: RecommendedWatcher,
    signals: Receiver<Signal>,
    targets: Vec<Target>,
    has_trees: bool,
    watched: BTreeSet<PathBuf>,
    unwatched: Box<dyn Fn() -> HashSet<PathBuf> + Send>,
}

impl Worker {
    fn new(paths: Vec<PathBuf>, has_trees: bool) -> Result<(Worker, Watch), UserError> {
        let (sender, signals) = mpsc::channel();
        let targets = paths.into_iter().map(|path| Target { path, ..Target::default() }).collect();
        let watcher = start_watcher(sender.clone())?;
        Ok((
            Worker {
                watcher,
                signals,
                targets,
                has_trees,
                watched: BTreeSet::new(),
                unwatched: Box::new(HashSet::new),
            },
            Watch(sender),
        ))
    }

    /// `report` gets the targets that have changed, and whether all are still watched.
    fn run(&mut self, report: impl Fn(&[usize], Result<(), UserError>)) -> Option<()> {
        loop {
            while !self.targets.iter().any(|target| target.is_stale) {
                let signal = self.signals.recv().ok()?;
                self.note(signal)?;
            }
            self.settle(if self.has_trees { GRACE_PERIOD / 2 } else { QUIET })?;
            let is_empty_or_missing =
                |file: &Target| file.is_stale && fs::metadata(&file.path).map_or(true, |found| found.len() == 0);
            if self.targets.iter().any(is_empty_or_missing) {
                self.settle(GRACE_PERIOD)?;
            }
            let (before, watching) = (self.watched.clone(), self.subscribe());
            let changed: Vec<usize> = (0..self.targets.len()).filter(|&index| self.targets[index].is_stale).collect();
            // A new folder may have got folders of its own before it was watched.
            let has_grown = self.has_trees && !self.watched.is_subset(&before);
            self.targets.iter_mut().for_each(|target| target.is_stale = has_grown);
            report(&changed, watching);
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
        for target in &mut self.targets {
            if paths.is_empty() || paths.iter().any(|path| target.is_concerned_by(path)) {
                (target.is_stale, relevant) = (true, true);
            }
        }
        Some(relevant)
    }

    /// Watches anew, since a link may have been repointed, a folder replaced, or the notice of a new one lost.
    fn subscribe(&mut self) -> Result<(), UserError> {
        let (mut watched, mut outcome, unwatched) = (BTreeSet::new(), Ok(()), (self.unwatched)());
        for target in &mut self.targets {
            for (folder, is_needed) in target.survey(self.has_trees, &unwatched) {
                if watched.insert(folder.clone())
                    && let Err(error) = self.watcher.watch(&folder, RecursiveMode::NonRecursive)
                    && is_needed
                    && folder.exists()
                {
                    outcome = Err(UserError::at(&target.path, format_args!("cannot watch: {error}")));
                }
            }
        }
        for unused in self.watched.difference(&watched) {
            // It may be gone already, and its watch with it.
            let _ = self.watcher.unwatch(unused);
        }
        self.watched = watched;
        outcome
    }
}

fn reread(path: &Path) -> Change {
    match fs::metadata(path) {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Change::Gone,
        // Opening a pipe that took the file's place would block.
        Ok(found) if !found.is_file() => Change::Failed(UserError::at(path, "is no longer an ordinary file")),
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
    fn a_tree_is_followed_through_links_new_folders_and_a_replaced_root() {
        let folder = crate::testing::folder_with(&[("root/f", b""), ("outside/linked", b"")]);
        let path = |name: &str| folder.path().join(name);
        symlink("../outside/linked", path("root/link")).unwrap();
        let (mut worker, _watch) = Worker::new(vec![path("root")], true).unwrap();
        worker.subscribe().unwrap();
        let (sender, reports) = mpsc::channel();
        std::thread::spawn(move || worker.run(|_, watching| _ = sender.send(watching)));
        let steps: [&dyn Fn() -> std::io::Result<()>; 5] = [
            &|| fs::write(path("outside/linked"), "saved"),
            &|| fs::remove_dir_all(path("root")),
            &|| fs::create_dir_all(path("root/deep/er")),
            &|| fs::write(path("root/deep/er/file"), "made"),
            &|| fs::write(path("root/later"), "made"),
        ];
        for step in steps {
            step().unwrap();
            assert_eq!(reports.recv_timeout(Duration::from_secs(20)), Ok(Ok(())));
            while reports.recv_timeout(2 * GRACE_PERIOD).is_ok() {}
        }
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
