//! Puts a conflict's text together from single lines of its sides, in the order in which they are picked.

use std::ops::Range;

use super::version_panes::Picked;
use crate::compare::grain::lines;
use crate::merge::markers::end_line;
use crate::merge::{Conflict, Inputs};
use crate::tui::keys::Action;

pub(super) struct Picking {
    /// For each side that has any: its version, and its lines as bytes of that.
    sides: Vec<(usize, Vec<Range<usize>>)>,
    /// A side and one of its lines.
    cursor: (usize, usize),
    picked: Vec<(usize, usize)>,
}

impl Picking {
    /// `None` if no side has a line.
    pub(super) fn new(conflict: &Conflict) -> Option<Picking> {
        let side = |side: usize| {
            let mut end = conflict.places[side + 1].start;
            let mut range = |line: &str| {
                end += line.len();
                end - line.len()..end
            };
            (side + 1, Vec::from_iter(lines(&conflict.sides[side]).map(&mut range)))
        };
        // A side that was edited between its markers is in no version, so it has no lines there to pick.
        let is_in_version = |&side: &usize| conflict.places[side + 1].len() == conflict.sides[side].len();
        let sides = conflict.rivals().into_iter().filter(is_in_version).map(side);
        let sides = Vec::from_iter(sides.filter(|side| !side.1.is_empty()));
        (!sides.is_empty()).then_some(Picking { sides, cursor: (0, 0), picked: Vec::new() })
    }

    /// Down and up run on from one side's lines into the next side's.
    pub(super) fn go(&mut self, action: Action) {
        let ((side, line), count) = (self.cursor, self.sides.len());
        let (side, line) = match action {
            Action::Down if line + 1 == self.sides[side].1.len() && side + 1 < count => (side + 1, 0),
            Action::Down => (side, line + 1),
            Action::Up if line == 0 && side > 0 => (side - 1, usize::MAX),
            Action::Up => (side, line.saturating_sub(1)),
            Action::Left => (side.saturating_sub(1), line),
            Action::Right => ((side + 1).min(count - 1), line),
            _ => (side, line),
        };
        self.cursor = (side, line.min(self.sides[side].1.len() - 1));
    }

    pub(super) fn toggle(&mut self) {
        match self.picked.iter().position(|&line| line == self.cursor) {
            Some(at) => _ = self.picked.remove(at),
            None => self.picked.push(self.cursor),
        }
    }

    fn place(&self, (side, line): (usize, usize)) -> (usize, Range<usize>) {
        (self.sides[side].0, self.sides[side].1[line].clone())
    }

    pub(super) fn shown(&self) -> Picked {
        Picked {
            cursor: Some(self.place(self.cursor)),
            lines: self.picked.iter().map(|&line| self.place(line)).collect(),
        }
    }

    pub(super) fn text(&self, inputs: &Inputs) -> String {
        let mut text = String::new();
        for (version, bytes) in self.shown().lines {
            end_line(&mut text, inputs.markers.line_end);
            text += &inputs.versions.text(version)[bytes];
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Progress;
    use crate::merge::{HandEdits, Settings};

    #[test]
    fn a_side_that_was_edited_between_its_markers_is_not_offered() {
        let (files, progress) = (["b\n", "B\n", "2\n"].map(str::as_bytes), &Progress::default());
        let inputs = Inputs::new(&files, &Settings::default(), progress).unwrap();
        let output = "<<<<<<< ours\nB by hand\n=======\n2\n>>>>>>> theirs\n";
        let edits = HandEdits::new(&inputs, output, progress).unwrap();
        let mut picking = Picking::new(edits.merge.conflicts().next().unwrap()).unwrap();
        picking.toggle();
        assert_eq!(picking.text(&inputs), "2\n");
    }
}
