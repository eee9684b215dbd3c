//! Two files as rows of a screen. The diff lens, the scroll through a change set and printed diffs all draw with it.

mod acts;
mod comparison;
mod file;
mod folds;
mod hex_rows;
mod painter;
mod passage;
mod rows;
mod text_rows;

pub(crate) use acts::{Selection, act_hints};
pub(crate) use comparison::{By, Comparison, Request, view_phrases};
pub(crate) use file::{
    Depth, FileComparison, MOST_FILES_CROSSED, Settings, draw_header, full_name, mark_of, mode_change, moves_across,
    notes,
};
pub(crate) use painter::Painter;
pub(crate) use passage::Passage;
pub(crate) use rows::{RowLayout, ScreenLine, Shape};
