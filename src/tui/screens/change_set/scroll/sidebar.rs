//! The list of files beside the scroll, under their folders and commits.

use std::path::{Path, PathBuf};

use ratatui::prelude::{Buffer, Position, Rect};
use unicode_width::UnicodeWidthStr;

use super::entry::Content;
use super::view::View;
use crate::text::glyph::printable_path;
use crate::tui::diff_view::mark_of;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::LineWriter;
use crate::tui::widgets::list::List;

const MARKS_AND_COUNTS: usize = 11;

enum Row {
    Commit(String),
    Folder(String),
    File,
}

#[derive(Default)]
pub(super) struct Sidebar {
    /// Each with the entry that it leads to.
    rows: Vec<(usize, Row)>,
    /// That of the last file.
    folder: PathBuf,
    /// The entries that are files, in order.
    pub files: Vec<usize>,
    /// `None` leaves it to the number of files and the width.
    is_wanted: Option<bool>,
    list: List,
}

impl Sidebar {
    pub(super) fn clear(&mut self) {
        (self.rows, self.folder, self.files) = Default::default();
    }

    pub(super) fn push(&mut self, entry: usize, content: &Content) {
        match content {
            Content::Text(passage) => {
                self.rows
                    .extend(passage.title().inspect(|_| self.folder.clear()).map(|title| (entry, Row::Commit(title))));
            }
            Content::File(section) => {
                let folder = section.file.path().parent().unwrap_or(Path::new(""));
                if folder != self.folder {
                    let name = if folder.as_os_str().is_empty() { ".".into() } else { printable_path(folder) };
                    self.rows.push((entry, Row::Folder(name + "/")));
                    self.folder = folder.into();
                }
                self.rows.push((entry, Row::File));
                self.files.push(entry);
            }
        }
    }

    pub(super) fn toggle(&mut self) {
        self.is_wanted = Some(self.list.area.is_empty());
    }

    /// With its rule.
    pub(super) fn width(&self, screen: u16) -> u16 {
        if self.is_wanted.unwrap_or(self.files.len() > 1 && screen >= 80) { (screen / 5).clamp(20, 36) } else { 0 }
    }

    pub(super) fn entry_under(&self, at: Position) -> Option<usize> {
        Some(self.rows.get(self.list.index_under(at)?)?.0)
    }

    pub(super) fn draw(&mut self, buffer: &mut Buffer, area: Rect, view: &View, theme: &Theme) {
        let current = self.rows.partition_point(|row| row.0 <= view.cursor.entry).saturating_sub(1);
        let mut shown = self.list.scroll(area, self.rows.len(), current);
        for y in 0..usize::from(area.height) {
            let writer = &mut LineWriter::new(buffer, area, y);
            writer.write_right("│", theme[Role::Border]);
            let Some(index) = shown.next() else { continue };
            let style = |role| theme[if index == current { Role::Selected } else { role }];
            writer.wash(style(Role::Text));
            match (&self.rows[index].1, view.entries[self.rows[index].0].section()) {
                (Row::Commit(title), _) => _ = writer.write_fitted(title, style(Role::MixedSign)),
                (Row::Folder(name), _) => _ = writer.skip(1).write_fitted_end(name, style(Role::Faint)),
                (Row::File, None) => {}
                (Row::File, Some(section)) => {
                    let ((letter, _, role), lines) = (
                        mark_of(section.file.status()),
                        section.tally.and_then(|tally| tally.lines).unwrap_or_default(),
                    );
                    let name = printable_path(section.file.path().file_name().unwrap_or_default().as_ref());
                    let mut counts = vec![('-', lines.old, Role::RemovedSign), ('+', lines.new, Role::AddedSign)];
                    counts.retain(|count| count.1 > 0);
                    if counts.len() > 1 && name.width() + MARKS_AND_COUNTS > writer.room() {
                        counts = vec![('±', lines.old + lines.new, Role::MixedSign)];
                    }
                    for (sign, count, role) in counts {
                        let figure = if count < 1000 { count.to_string() } else { format!("{}k", count / 1000) };
                        writer.write_right(&format!(" {sign}{figure}"), style(role));
                    }
                    writer
                        .write(if section.is_read { "✓" } else { " " }, style(Role::Success))
                        .write(letter, style(role))
                        .skip(1);
                    writer.write_fitted(&name, style(if section.is_read { Role::Faint } else { Role::Text }));
                }
            }
        }
    }
}
