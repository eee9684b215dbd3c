//! The files of two folders as a tree, with what each costs in a patch.

mod draw;
mod outline;

use std::collections::BTreeSet;
use std::path::PathBuf;

use outline::Line;
use ratatui::layout::Position;

use super::scan::Scan;
use crate::tui::keys::{Action, Pointer};
use crate::tui::widgets::list::{List, row_after};

#[derive(Default)]
pub(super) struct Tree {
    lines: Vec<Line>,
    /// The filter that `lines` were made with. `None` if they are out of date.
    listed: Option<String>,
    selected: usize,
    /// What to select in the first lines.
    start: Option<PathBuf>,
    list: List,
    folded: BTreeSet<PathBuf>,
    is_ranked: bool,
}

impl Tree {
    pub(super) fn at(start: Option<PathBuf>) -> Tree {
        Tree { start, ..Tree::default() }
    }

    /// The selection stays on its path.
    pub(super) fn update(&mut self, scan: &Scan, is_new: bool, query: &str) {
        let query = query.to_lowercase();
        let is_current = self.listed.replace(query.clone()) == self.listed && !is_new;
        let Some(changes) = scan.changes.as_ref().filter(|_| !is_current) else { return };
        let paths = changes.files.iter().map(|file| file.path()).enumerate();
        let mut files: Vec<_> = paths.filter(|file| file.1.to_string_lossy().to_lowercase().contains(&query)).collect();
        let lines = if self.is_ranked {
            files.sort_by_key(|file| std::cmp::Reverse(scan.cost(&[file.0])));
            outline::flat(&files)
        } else {
            outline::tree(&files, &self.folded)
        };
        let was = self.start.take().or_else(|| Some(self.lines.get(self.selected)?.path.clone()));
        let kept = was.and_then(|was| lines.iter().position(|line| line.path == was));
        self.selected = kept.unwrap_or(self.selected.min(lines.len().saturating_sub(1)));
        self.lines = lines;
    }

    /// The index of the selected file, unless a folder is selected.
    pub(super) fn file(&self) -> Option<usize> {
        self.lines.get(self.selected).filter(|line| !line.is_folder).map(|line| line.files[0])
    }

    /// Returns whether to open the selected file.
    pub(super) fn act(&mut self, action: Action) -> bool {
        match action {
            Action::Confirm => return self.enter(),
            Action::Left => self.fold(),
            Action::Right => _ = self.lines.get(self.selected).map(|line| self.folded.remove(&line.path)),
            Action::Next | Action::NextFile => _ = self.select_file(true),
            Action::Previous | Action::PreviousFile => _ = self.select_file(false),
            Action::NextGrouping => (self.is_ranked, self.lines, self.selected) = (!self.is_ranked, Vec::new(), 0),
            _ => {
                self.selected = row_after(action, self.selected, self.lines.len(), &self.list);
                return false;
            }
        }
        self.listed = None;
        false
    }

    /// Returns whether to open the selected file.
    pub(super) fn point(&mut self, pointer: Pointer, at: Position) -> bool {
        match (pointer, self.list.index_under(at).filter(|&index| index < self.lines.len())) {
            (Pointer::Click, Some(index)) if index == self.selected => return self.enter(),
            (Pointer::Click, Some(index)) => self.selected = index,
            (Pointer::Wheel(by), _) => {
                self.selected = self.selected.saturating_add_signed(by).min(self.lines.len().saturating_sub(1))
            }
            _ => {}
        }
        false
    }

    fn enter(&mut self) -> bool {
        let Some(line) = self.lines.get(self.selected).filter(|line| line.is_folder) else { return true };
        if !self.folded.remove(&line.path) {
            self.folded.insert(line.path.clone());
        }
        self.listed = None;
        false
    }

    /// On a file or a folded folder, it goes up to the folder that holds it.
    fn fold(&mut self) {
        let Some(line) = self.lines.get(self.selected) else { return };
        if !(line.is_folder && self.folded.insert(line.path.clone())) {
            self.selected =
                self.lines[..self.selected].iter().rposition(|above| above.depth < line.depth).unwrap_or(self.selected);
        }
    }

    /// Returns whether there is one in that direction.
    pub(super) fn select_file(&mut self, forward: bool) -> bool {
        let mut files = (0..self.lines.len()).filter(|&index| !self.lines[index].is_folder);
        let found = if forward {
            files.find(|&index| index > self.selected)
        } else {
            files.rfind(|&index| index < self.selected)
        };
        self.selected = found.unwrap_or(self.selected);
        found.is_some()
    }
}
