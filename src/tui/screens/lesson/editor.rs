//! The dialog in which a learner edits a lesson's two inputs.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::prelude::{Buffer, Layout, Rect};
use ratatui::widgets::Widget;
use ratatui_textarea::{CursorMove, TextArea};

use crate::lesson::Material;
use crate::text::glyph::printable;
use crate::tui::state::Context;
use crate::tui::theme::Role;
use crate::tui::widgets::{LineWriter, dialog, panel, styled};

pub(super) struct Editor {
    pub material: Material,
    /// An index into the areas, which hold the old text and then the second input.
    focus: usize,
    areas: [TextArea<'static>; 2],
}

impl Editor {
    pub(super) fn new(material: Material) -> Editor {
        Editor { areas: [&material.old, &material.second].map(|text| text.split('\n').into()), material, focus: 1 }
    }

    pub(super) fn problem(&self) -> Option<String> {
        self.material.outcome().err()
    }

    pub(super) fn key(&mut self, key: KeyEvent) {
        let area = &mut self.areas[self.focus];
        match (key.code, key.modifiers) {
            (KeyCode::Tab | KeyCode::BackTab, _) => self.focus = 1 - self.focus,
            (KeyCode::Char('k'), KeyModifiers::CONTROL) => {
                area.move_cursor(CursorMove::Head);
                let length = area.lines()[area.cursor().0].chars().count();
                area.delete_str(length + 1);
            }
            _ => _ = area.input(key),
        }
        self.read_areas();
    }

    pub(super) fn paste(&mut self, text: &str) {
        self.areas[self.focus].insert_str(text.replace("\r\n", "\n").replace('\r', "\n"));
        self.read_areas();
    }

    fn read_areas(&mut self) {
        [self.material.old, self.material.second] = self.areas.each_ref().map(|area| area.lines().join("\n"));
    }

    pub(super) fn draw(&mut self, buffer: &mut Buffer, area: Rect, context: &Context) {
        let (theme, problem) = (&context.theme, self.problem());
        let inside = dialog(buffer, area, (100, 24), "Edit the inputs", theme);
        let [first, second, remark] = Layout::vertical([Fill(1), Fill(1), Length(1)]).areas(inside);
        let titles = ["old", if self.material.has_logs { "one site's log on each line" } else { "new" }];
        for (index, area) in [first, second].into_iter().enumerate() {
            styled(&mut self.areas[index], index == self.focus, theme);
            self.areas[index].set_line_number_style(theme[Role::Faint]);
            self.areas[index].render(panel(buffer, area, titles[index], theme), buffer);
        }
        let (role, text) = problem.map_or((Role::Faint, "Esc runs the algorithm on these.".into()), |problem| {
            (Role::Warning, printable(problem))
        });
        LineWriter::new(buffer, remark, 0).write_fitted(&text, theme[role]);
    }
}
