//! What can be done with the change under the cursor: copy it across, stage it, edit it, or put it on the clipboard.

use std::ops::Range;
use std::sync::Arc;

use super::rows::RowLayout;
use crate::base::{Side, Sides, counted};
use crate::compare::copied;
use crate::files::{Held, Slot, Slots, UserError};
use crate::text::glyph::printable_path;
use crate::tui::keys::{Action, Hint};
use crate::tui::state::{Context, Pair};
use crate::tui::terminal::event::Errand;

pub(crate) struct Selection<'a> {
    pair: &'a Pair,
    slots: &'a Slots,
    /// `None` for a side that is missing.
    modes: Sides<Option<u32>>,
    extent: Extent,
    /// In the new file.
    line_number: usize,
    is_end_of_move: bool,
}

enum Extent {
    File,
    /// Raw offsets.
    Change(Sides<Range<usize>>),
    Nothing,
}

fn is_index(slot: &Option<Arc<dyn Slot>>) -> bool {
    slot.as_ref().is_some_and(|slot| slot.is_index())
}

/// The one that is a file on disk. It is the old one only in a reversed diff.
fn working_side(slots: &Slots) -> Option<Side> {
    [Side::New, Side::Old].into_iter().find(|&side| slots.sides[side].as_ref().is_some_and(|slot| !slot.is_index()))
}

impl<'a> Selection<'a> {
    pub(crate) fn of_file(pair: &'a Pair, slots: &'a Slots, modes: Sides<Option<u32>>) -> Selection<'a> {
        Selection { pair, slots, modes, extent: Extent::File, line_number: 1, is_end_of_move: false }
    }

    pub(crate) fn at_row(
        layout: &'a RowLayout,
        row: usize,
        slots: &'a Slots,
        modes: Sides<Option<u32>>,
    ) -> Selection<'a> {
        let (comparison, alignment) = (&layout.comparison, layout.alignment());
        let offset = |side: Side, row: usize| comparison.offset_of(side, alignment.item_from(side, row));
        let change = alignment.changes()[layout.changes_in(layout.extent(row))].first();
        let extent = match change {
            None => Extent::Nothing,
            Some(_) if modes.old.is_none() || modes.new.is_none() => Extent::File,
            Some(rows) => Extent::Change(Sides::from_fn(|side| offset(side, rows.start)..offset(side, rows.end))),
        };
        let new = &comparison.pair.documents.new;
        Selection {
            pair: &comparison.pair,
            slots,
            modes,
            extent,
            is_end_of_move: change.is_some_and(|rows| rows.clone().any(|row| layout.other_end(row).is_some())),
            line_number: new.line_number(new.line_at(offset(Side::New, row))),
        }
    }

    /// Whether the action would replace all of a file on disk.
    pub(crate) fn overwrites_file(&self, action: Action) -> bool {
        let to = match action {
            Action::CopyLeft => Side::Old,
            Action::CopyRight => Side::New,
            Action::Revert => working_side(self.slots).unwrap_or(Side::New),
            _ => return false,
        };
        let has_both = self.modes.old.is_some() && self.modes.new.is_some() && !self.pair.is_identical;
        matches!(self.extent, Extent::File)
            && has_both
            && self.slots.sides[to].as_ref().is_some_and(|slot| !slot.is_index())
    }

    /// Returns whether it wrote anything.
    pub(crate) fn act(&self, action: Action, context: &mut Context) -> bool {
        let Slots { sides, index, editable } = self.slots;
        let outcome = match (action, index) {
            (Action::OpenEditor, _) => {
                match editable.clone().filter(|path| path.is_file()) {
                    Some(path) => context.errand = Some(Errand::Edit(path, self.line_number)),
                    None => context.tell("there is no such file on disk to edit"),
                }
                return false;
            }
            _ if matches!(self.extent, Extent::Nothing) => Err("the cursor is not on a change".into()),
            (Action::CopyToClipboard, _) => {
                self.copy_to_clipboard(context);
                return false;
            }
            (Action::CopyLeft, _) => self.copy(Side::Old, context),
            (Action::CopyRight, _) => self.copy(Side::New, context),
            (Action::Stage, _) if is_index(&sides.old) => self.copy(Side::Old, context),
            (Action::Stage, _) if is_index(&sides.new) => self.copy(Side::New, context),
            (Action::Stage, Some(index)) => self.stage_into(index, context).map_err(|error| error.to_string()),
            (Action::Stage, None) => Err("only changes to a repository's working tree or index can be staged".into()),
            _ => match working_side(self.slots) {
                None if is_index(&sides.new) => Err("a staged change has to be unstaged before it is reverted".into()),
                side => self.copy(side.unwrap_or(Side::New), context),
            },
        };
        let undo = context.keys.first_key(Action::UndoWrite);
        match &outcome {
            Ok(done) if self.is_end_of_move => {
                context.warn(format!("{done}, but only this end of the move; {undo} undoes it"))
            }
            Ok(done) => context.tell(format!("{done}; {undo} undoes it")),
            Err(cause) => context.warn(cause),
        }
        outcome.is_ok()
    }

    fn with_change(&self, to: Side) -> Result<Arc<Vec<u8>>, &'static str> {
        match &self.extent {
            Extent::Change(change) => copied(self.pair.files(), change, to).map(Arc::new),
            _ => Ok(self.pair.versions[to.other()].bytes.clone()),
        }
    }

    fn copy(&self, to: Side, context: &mut Context) -> Result<String, String> {
        let slot = self.slots.sides[to]
            .as_ref()
            .ok_or_else(|| format!("the {} side is not a file that can be written", to.name()))?;
        let (bytes, mode) = (self.with_change(to)?, self.modes[to.other()]);
        if mode.is_none() && !slot.is_index() {
            return Err(format!("that would delete {}, which is left to you", printable_path(slot.path())));
        }
        if !slot.is_index() && self.modes[to].is_some() && *bytes == self.pair.bytes()[to] {
            return Err("the contents are the same; a file's name and mode are left to you".into());
        }
        let is_whole = matches!(self.extent, Extent::File);
        let content = |held: Option<&Held>| {
            Some(Held { bytes, mode: held.filter(|_| !is_whole).map_or(mode?, |held| held.mode) })
        };
        context.writes.write(slot, self.pair.bytes()[to], content).map_err(|error| error.to_string())?;
        Ok(match (slot.is_index(), to == Side::Old || working_side(self.slots).is_some()) {
            (true, true) => "staged".into(),
            (true, false) => "unstaged".into(),
            (false, _) => format!("wrote {}", printable_path(slot.path().file_name().unwrap_or_default().as_ref())),
        })
    }

    /// The index may hold other changes since the old side, which stay.
    fn stage_into(&self, index: &Arc<dyn Slot>, context: &mut Context) -> Result<String, UserError> {
        let refusal = |cause| UserError::at(index.path(), cause);
        let (wanted, staged) =
            (self.with_change(Side::Old).map_err(refusal)?, index.read()?.map(|held| held.bytes).unwrap_or_default());
        let bytes = if matches!(self.extent, Extent::File) || *staged == self.pair.bytes().old {
            wanted
        } else {
            let merged = crate::api::merge(self.pair.bytes().old, &[&staged, &wanted], &Default::default()).ok();
            merged
                .filter(|merged| merged.conflicts == 0)
                .ok_or_else(|| refusal("other changes to these lines are staged"))?
                .bytes
                .into()
        };
        if bytes == staged && matches!(self.extent, Extent::Change(_)) {
            return Err(refusal("this change is staged already"));
        }
        context.writes.write(index, &staged, |_| Some(Held { bytes, mode: self.modes.new? }))?;
        Ok("staged".into())
    }

    /// The new lines, or the old ones where they were only removed.
    fn copy_to_clipboard(&self, context: &mut Context) {
        let text = |side: Side| {
            let file = &self.pair.documents[side];
            let Extent::Change(change) = &self.extent else { return file.text() };
            &file.text()[file.text_offset(change[side].start)..file.text_offset(change[side].end)]
        };
        let side = if text(Side::New).is_empty() { Side::Old } else { Side::New };
        let text = String::from_utf8_lossy(text(side)).into_owned();
        context.tell(format!(
            "sent {} to the terminal's clipboard",
            counted(text.lines().count(), &format!("{} line", side.name()))
        ));
        context.errand = Some(Errand::Copy(text));
    }
}

/// `has_git_keys` is for a screen whose keys can stage and revert.
pub(crate) fn act_hints(slots: &Slots, has_git_keys: bool, context: &Context) -> Vec<Hint> {
    let mut hints = Vec::from_iter((!context.writes.is_empty()).then(|| Hint::new(&[Action::UndoWrite], "undo")));
    if has_git_keys && is_index(&slots.sides.new) && working_side(slots).is_none() {
        hints.push(Hint::new(&[Action::Stage], "unstage"));
    } else if has_git_keys && (is_index(&slots.sides.old) || is_index(&slots.sides.new) || slots.index.is_some()) {
        hints.extend([Hint::new(&[Action::Stage], "stage"), Hint::new(&[Action::Revert], "revert")]);
    } else if slots.sides.old.is_some() || slots.sides.new.is_some() {
        hints.push(Hint::new(&[Action::CopyLeft, Action::CopyRight], "copy across"));
    }
    hints.extend(slots.editable.as_ref().map(|_| Hint::new(&[Action::OpenEditor], "edit")));
    hints
}
