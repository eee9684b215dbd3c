//! Drawing that several screens share.

pub(super) mod bars;
mod caret;
mod file_pane;
pub(super) mod hex;
mod line_editor;
mod line_writer;
pub(super) mod list;
pub(super) mod maps;
mod menu;
mod panel;
mod text_line;
mod text_pane;

pub(crate) use caret::Caret;
pub(crate) use file_pane::{FilePane, Shown, file_areas};
pub(crate) use line_editor::{LineEditor, styled};
pub(crate) use line_writer::{BARS, LineWriter, fit, fit_end, gauge, wrap};
pub(crate) use menu::Menu;
pub(crate) use panel::{caption, dialog, notice, panel, rule};
pub(crate) use text_line::TextLine;
pub(crate) use text_pane::TextPane;
