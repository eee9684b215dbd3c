//! Going to the next change or match, through files that may have yet to be compared, or to arrive.

use std::time::{Duration, Instant};

use super::Scroll;
use super::entry::{Content, Entry, Line};
use super::view::Place;
use crate::base::{Progress, Side};
use crate::text::glyph::printable_path;
use crate::text::{Document, search};
use crate::tui::diff_view::ScreenLine;
use crate::tui::state::Context;

/// A frame is drawn at least this often.
const SLICE: Duration = Duration::from_millis(8);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    Change,
    Match,
    /// Of a pipe too.
    End,
    /// A raw offset of the first entry.
    Byte(Side, usize),
}

pub(super) struct Seek {
    goal: Goal,
    pub forward: bool,
    /// The one to look in next, and the line to go on from in it, unless all of it is to be looked at.
    pub entry: usize,
    from: Option<Line>,
    pub progress: Progress,
}

impl Seek {
    pub(super) fn new(goal: Goal, forward: bool, entry: usize, from: Option<Line>) -> Seek {
        let progress = Progress::default();
        progress.begin(if goal == Goal::End { "reading to the end" } else { "searching" });
        Seek { goal, forward, entry, from, progress }
    }

    pub(super) fn needs_edits(&self) -> bool {
        self.goal == Goal::Change
    }

    /// Whether a key ends it instead of waiting for it. A pipe may have no end.
    pub(super) fn gives_way(&self) -> bool {
        self.goal == Goal::End
    }

    /// Of some lines in order, the one that it comes to first.
    fn nearest<T>(&self, mut lines: impl DoubleEndedIterator<Item = T>, line: impl Fn(&T) -> Line) -> Option<T> {
        let row = |line: Line| line.map(|line| line.row);
        match self.forward {
            true => lines.find(|item| self.from.is_none_or(|from| row(line(item)) > row(from))),
            false => lines.rfind(|item| self.from.is_none_or(|from| row(line(item)) < row(from))),
        }
    }

    /// A file with no edit to stop at is stopped at by its name, so that none is passed over unseen.
    fn change_in(&self, entry: &Entry) -> Option<Line> {
        entry.section()?;
        let Some(layout) = entry.layout().filter(|layout| layout.next_stop(0..0, true).is_some()) else {
            return self.from.is_none().then_some(None);
        };
        let here = match self.from {
            Some(Some(line)) => layout.extent(line.row),
            None if !self.forward => usize::MAX..usize::MAX,
            _ => 0..0,
        };
        layout.next_stop(here, self.forward).map(|row| Some(ScreenLine { row, line: 0 }))
    }

    /// What is folded away is not searched.
    fn match_in(&self, entry: &mut Entry, query: &str) -> Option<Line> {
        entry.search(query);
        let (found, at_row) = (&entry.found.1, |row| Some(ScreenLine { row, line: 0 }));
        let section = match &entry.content {
            Content::Text(passage) => {
                return self
                    .nearest(found.new.iter().map(|hit| at_row(passage.document.line_at(hit.start))), |&line| line);
            }
            Content::File(section) => section,
        };
        let name = Document::new(printable_path(section.file.path()).into_bytes().into(), None);
        let mut hits = Vec::from_iter((!search::find(&name, query, false).is_empty()).then_some((None, Side::New, 0)));
        for (layout, side) in section.layout.iter().flat_map(|layout| Side::BOTH.map(|side| (layout, side))) {
            let rows = found[side].iter().map(|hit| (layout.row_at(side, hit.start), hit.start));
            hits.extend(
                rows.filter(|hit| layout.folds.at(hit.0).is_none() && layout.gap_at(hit.0).is_none())
                    .map(|(row, offset)| (at_row(row), side, offset)),
            );
        }
        hits.sort_by_key(|hit| hit.0);
        let (line, side, offset) = self.nearest(hits.into_iter(), |hit| hit.0)?;
        Some(line.and(section.layout.as_ref()).map(|layout| layout.locate(side, offset).0))
    }
}

impl Scroll {
    pub(super) fn seek_from_cursor(&mut self, goal: Goal, forward: bool) {
        self.seek = Some(Seek::new(goal, forward, self.view.cursor.entry, Some(self.view.cursor.line)));
    }

    /// Returns whether there was anything to stop.
    pub(in super::super) fn stop_seeking(&mut self) -> bool {
        self.seek.take().is_some()
    }

    /// It goes on in a later frame if it has to wait, or runs out of time.
    pub(super) fn go_on_seeking(&mut self, context: &mut Context) {
        let start = Instant::now();
        while let Some(seek) = &mut self.seek {
            if seek.goal == Goal::End {
                seek.entry = self.view.entries.len();
                self.view.jump(self.view.end());
                let is_there = !self.has_more
                    && self.view.entries.last().and_then(Entry::section).is_none_or(|section| section.is_compared);
                return drop(self.seek.take_if(|_| is_there));
            }
            let Some(entry) = self.view.entries.get_mut(seek.entry) else {
                if !(seek.forward && self.has_more) {
                    let (way, what) = (
                        if seek.forward { "later" } else { "earlier" },
                        if seek.goal == Goal::Match { "match" } else { "change" },
                    );
                    context.tell(format!("no {way} {what}"));
                    self.seek = None;
                }
                return;
            };
            if entry
                .section()
                .is_some_and(|section| !section.is_compared || seek.needs_edits() && section.lacks_edits())
            {
                return;
            }
            let found = match seek.goal {
                Goal::Byte(side, offset) => Some(entry.layout().map(|layout| layout.locate(side, offset).0)),
                Goal::Match => seek.match_in(entry, &context.search.query),
                _ => seek.change_in(entry),
            };
            if let Some(line) = found {
                let place = Place { entry: seek.entry, line };
                self.seek = None;
                return self.move_on(|view| view.jump(place));
            }
            (seek.entry, seek.from) = (if seek.forward { seek.entry + 1 } else { seek.entry.wrapping_sub(1) }, None);
            if start.elapsed() > SLICE {
                return context.wake();
            }
        }
    }
}
