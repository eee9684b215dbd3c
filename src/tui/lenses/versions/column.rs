//! One version as a column, coloured by what came with it and by what the next one takes away.

use std::ops::Range;

use ratatui::prelude::{Buffer, Rect, Style};

use super::lineage::Lineage;
use crate::base::{Coverage, Side, Sides};
use crate::compare::Transition;
use crate::text::glyph::printable_path;
use crate::tui::state::Context;
use crate::tui::theme::Role;
use crate::tui::widgets::{LineWriter, TextLine};

pub(super) struct Column<'a> {
    pub lineage: &'a Lineage,
    pub index: usize,
    pub area: Rect,
    pub context: &'a Context,
}

impl Column<'_> {
    fn digits(&self) -> usize {
        self.lineage.documents[self.index].line_count().max(1).ilog10() as usize + 1
    }

    /// The columns of the screen before the text: a border or the cursor's mark, the line's number and its sign.
    pub(super) fn gutter(&self) -> usize {
        self.digits() + 3
    }

    pub(super) fn text_line(&self, line: usize) -> Option<TextLine<'_>> {
        let document = &self.lineage.documents[self.index];
        (line < document.line_count()).then(|| TextLine::new(document, line, self.context.tab_width(), ""))
    }

    pub(super) fn draw_title(&self, buffer: &mut Buffer, is_selected: bool) {
        let (version, theme) = (&self.lineage.versions[self.index], &self.context.theme);
        let save = if version.save == 0 { String::new() } else { format!(" save {}", version.save) };
        let style = theme[if is_selected { Role::Selected } else { Role::Bar }];
        LineWriter::new(buffer, self.area, 0)
            .wash(style)
            .write(&format!(" v{} ", version.id.0), style.bold())
            .write_fitted_end(&format!("{}{save} ", printable_path(&version.path)), style);
    }

    /// `y` counts from below the title. `mark` gives a raw range's style its last touch.
    pub(super) fn draw_line(
        &self,
        buffer: &mut Buffer,
        (y, is_current): (usize, bool),
        line: Option<usize>,
        scroll: usize,
        mark: impl Fn(Range<usize>, Style) -> Style,
    ) {
        let (writer, theme, document) =
            (&mut LineWriter::new(buffer, self.area, y + 1), &self.context.theme, &self.lineage.documents[self.index]);
        writer.write(if is_current { "▶" } else { "│" }, theme[if is_current { Role::Accent } else { Role::Border }]);
        let Some((line, text)) = line.and_then(|line| Some((line, self.text_line(line)?))) else {
            writer.repeat("╱", usize::MAX, theme[Role::Gap]);
            return;
        };
        let steps = Sides::from_fn(|side| self.lineage.transition(self.index, side));
        let is_in = |side: Side, lines: fn(&Transition) -> &Sides<Coverage>| {
            steps[side].is_some_and(|step| lines(step)[side].within(line..line + 1) > 0)
        };
        let (came, goes) = (is_in(Side::New, |step| &step.changed), is_in(Side::Old, |step| &step.changed));
        let (sign, sign_role, role) = match (came, goes) {
            (true, true) => ("±", Role::MixedSign, Role::Added),
            (true, false) => ("+", Role::AddedSign, Role::Added),
            (false, true) => ("-", Role::RemovedSign, Role::Removed),
            _ if Side::BOTH.into_iter().any(|side| is_in(side, |step| &step.moved)) => {
                ("~", Role::MovedSign, Role::Moved)
            }
            _ => (" ", Role::Text, Role::Text),
        };
        writer.write(&format!("{:>1$}", document.line_number(line), self.digits()), theme[Role::Faint]);
        writer.write(sign, theme[sign_role]).skip(1).wash(theme[role]);
        text.draw(writer, text.all(), scroll, theme, |offsets, own| {
            let changed_on = [Side::New, Side::Old]
                .into_iter()
                .find(|&side| steps[side].is_some_and(|step| step.is_in_changed_word(side, offsets.start)));
            let style = theme[role].patch(own).patch(changed_on.map_or(Style::new(), |side| theme[Role::word(side)]));
            mark(document.raw_offset(offsets.start)..document.raw_offset(offsets.end), style)
        });
    }
}
