//! Drawing that several screens share.

pub(super) mod bars;
pub(super) mod caret;
pub(super) mod file_pane;
pub(super) mod hex;
pub(super) mod line_editor;
pub(super) mod line_writer;
pub(super) mod list;
pub(super) mod maps;
pub(super) mod menu;
pub(super) mod panel;
pub(super) mod text_line;
pub(super) mod text_pane;
