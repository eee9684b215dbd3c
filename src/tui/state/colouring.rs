//! Syntax colour for the lines on screen, worked out by a thread of its own.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex};

use foldhash::{HashMap, HashMapExt};

use super::pair::Pair;
use crate::base::Side;
use crate::files::VersionId;
use crate::syntax::{BLOCK_LINES, Class, Highlighter, Language, Spans, class_at};
use crate::tui::terminal::event::{Event, Events};

const MOST_BLOCKS: usize = 256;

type BlockId = (VersionId, usize);

#[derive(Clone)]
struct Request {
    id: BlockId,
    pair: Arc<Pair>,
    side: Side,
}

/// The blocks that the last frame lacked. The worker abandons a block that leaves this list.
type Wanted = Arc<Mutex<Vec<Request>>>;

pub(crate) struct Colouring {
    blocks: HashMap<BlockId, Spans>,
    missed: RefCell<Vec<Request>>,
    is_behind: Cell<bool>,
    wanted: Wanted,
    nudge: Sender<()>,
    finished: Receiver<(BlockId, Spans)>,
}

impl Colouring {
    pub(crate) fn new(forced: Option<Language>, events: Events) -> Colouring {
        let ((nudge, nudges), (results, finished)) = (mpsc::channel(), mpsc::channel());
        let wanted = Wanted::default();
        let for_worker = wanted.clone();
        std::thread::spawn(move || {
            // Colour can wait, but keys cannot. Only Linux lowers one thread rather than the process.
            #[cfg(target_os = "linux")]
            let _ = rustix::process::nice(10);
            let mut worker = Worker { wanted: for_worker, forced, highlighters: HashMap::new() };
            for () in nudges {
                while let Some(done) = worker.next_block() {
                    let _ = results.send(done);
                    events.send(Event::Wake);
                }
            }
        });
        Colouring {
            blocks: HashMap::new(),
            missed: RefCell::default(),
            is_behind: Cell::new(false),
            wanted,
            nudge,
            finished,
        }
    }

    /// The classes in and around a line. There are none until the worker has got there.
    pub(crate) fn spans(&self, pair: &Arc<Pair>, side: Side, line: usize) -> &[(Range<usize>, Class)] {
        let id = (pair.versions[side].id, line / BLOCK_LINES);
        let spans = self.blocks.get(&id);
        let mut missed = self.missed.borrow_mut();
        if spans.is_none() && missed.iter().all(|request| request.id != id) {
            missed.push(Request { id, pair: pair.clone(), side });
        }
        spans.map_or(&[], Vec::as_slice)
    }

    /// The class at each text offset of a line.
    pub(crate) fn line(&self, pair: &Arc<Pair>, side: Side, line: usize) -> impl Fn(usize) -> Option<Class> {
        let spans = self.spans(pair, side, line);
        move |offset| class_at(spans, offset)
    }

    pub(crate) fn collect(&mut self) {
        if self.blocks.len() > MOST_BLOCKS {
            self.blocks.clear();
        }
        self.blocks.extend(self.finished.try_iter());
    }

    /// Whether the last frame lacked some colour.
    pub(crate) fn is_behind(&self) -> bool {
        self.is_behind.get()
    }

    /// Call after each frame.
    pub(crate) fn request_missed(&self) {
        let missed = self.missed.take();
        self.is_behind.set(!missed.is_empty());
        if let Ok(mut wanted) = self.wanted.lock() {
            *wanted = missed;
        }
        if self.is_behind() {
            let _ = self.nudge.send(());
        }
    }
}

struct Worker {
    wanted: Wanted,
    forced: Option<Language>,
    highlighters: HashMap<VersionId, Option<Highlighter>>,
}

impl Worker {
    fn next_block(&mut self) -> Option<(BlockId, Spans)> {
        loop {
            let Request { id, pair, side } = self.wanted.lock().ok()?.first()?.clone();
            self.highlighters.retain(|&version, _| pair.side_of(version).is_some());
            let document = &pair.documents[side];
            let highlighter = self.highlighters.entry(id.0).or_insert_with(|| pair.highlighter(side, self.forced));
            let is_wanted = || self.wanted.lock().is_ok_and(|wanted| wanted.iter().any(|request| request.id == id));
            if let Ok(spans) = highlighter.as_mut().map_or(Ok(Spans::new()), |h| h.block(document, id.1, is_wanted)) {
                self.wanted.lock().ok()?.retain(|request| request.id != id);
                return Some((id, spans));
            }
        }
    }
}
