//! The dialog in which a learner edits a lesson's two inputs.

use std::ops::Range;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::buffer::Buffer;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::Style;

use crate::lesson::Material;
use crate::text::glyph::printable;
use crate::tui::shared::Shared;
use crate::tui::theme::Role;
use crate::tui::widgets::caret::Caret;
use crate::tui::widgets::panel::{dialog, panel};
use crate::tui::widgets::pen::Pen;
use crate::tui::widgets::text_pane::TextPane;

pub(super) struct Editor {
    pub material: Material,
    /// An index into the arrays, which hold the old text and then the second input.
    focus: usize,
    carets: [Caret; 2],
    panes: [TextPane; 2],
}

impl Editor {
    pub(super) fn new(material: Material) -> Editor {
        Editor { material, focus: 1, carets: Default::default(), panes: Default::default() }
    }

    pub(super) fn problem(&self) -> Option<String> {
        self.material.outcome().err()
    }

    pub(super) fn key(&mut self, key: KeyEvent) {
        let text = if self.focus == 0 { &self.material.old } else { &self.material.second };
        if matches!(key.code, KeyCode::Tab | KeyCode::BackTab) {
            self.focus = 1 - self.focus;
        } else if let Some((removed, inserted)) = self.carets[self.focus].key(key, text, "\n") {
            self.splice(removed, &inserted);
        }
    }

    pub(super) fn paste(&mut self, text: &str) {
        let at = self.carets[self.focus].at;
        self.splice(at..at, &text.replace("\r\n", "\n").replace('\r', "\n"));
    }

    fn splice(&mut self, removed: Range<usize>, inserted: &str) {
        self.carets[self.focus].at = removed.start + inserted.len();
        (if self.focus == 0 { &mut self.material.old } else { &mut self.material.second })
            .replace_range(removed, inserted);
    }

    pub(super) fn draw(&mut self, buffer: &mut Buffer, area: Rect, shared: &Shared) {
        let (theme, problem) = (&shared.theme, self.problem());
        let inside = dialog(buffer, area, (100, 24), "Edit the inputs", theme);
        let [first, second, remark] = Layout::vertical([Fill(1), Fill(1), Length(1)]).areas(inside);
        let titles = ["old", if self.material.has_logs { "one site's log on each line" } else { "new" }];
        for (index, (area, text)) in
            [(first, &self.material.old), (second, &self.material.second)].into_iter().enumerate()
        {
            let (pane, caret) = (&mut self.panes[index], Some(self.carets[index].at).filter(|_| index == self.focus));
            let inside = panel(buffer, area, titles[index], theme);
            pane.set_edited(text);
            caret.into_iter().for_each(|caret| pane.pane.reveal(caret));
            pane.draw(buffer, inside, shared, |bytes| {
                if caret.is_some_and(|caret| bytes.contains(&caret)) {
                    theme.under_cursor(Style::new())
                } else {
                    Style::new()
                }
            });
        }
        let (role, text) = problem.map_or((Role::Faint, "Esc runs the algorithm on these.".into()), |problem| {
            (Role::Warning, printable(problem))
        });
        Pen::new(buffer, remark, 0).write_fitted(&text, theme[role]);
    }
}
