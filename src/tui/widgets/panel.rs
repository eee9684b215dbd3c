//! Titled boxes, and messages in the middle of an area.

use ratatui::prelude::{Buffer, Constraint, Layout, Margin, Rect};
use ratatui::widgets::{Block, BorderType, Clear, Widget};
use unicode_width::UnicodeWidthStr;

use super::line_writer::{LineWriter, fit, wrap};
use crate::tui::state::Context;
use crate::tui::theme::{Role, Theme};

/// Returns the area inside the border.
pub(crate) fn panel(buffer: &mut Buffer, area: Rect, title: &str, theme: &Theme) -> Rect {
    Block::bordered().border_type(BorderType::Rounded).border_style(theme[Role::Border]).render(area, buffer);
    let title = format!(" {} ", fit(title, usize::from(area.width).saturating_sub(4)));
    LineWriter::new(buffer, area.inner(Margin::new(1, 0)), 0).write(&title, theme[Role::Accent].not_dim());
    area.inner(Margin::new(1, 1))
}

/// A title on a line, where there is no room for a box. Returns the area below it.
pub(crate) fn rule(buffer: &mut Buffer, area: Rect, title: &str, theme: &Theme) -> Rect {
    LineWriter::new(buffer, area, 0)
        .write("─ ", theme[Role::Border])
        .write_fitted(title, theme[Role::Accent].not_dim())
        .skip(1)
        .repeat("─", area.width.into(), theme[Role::Border]);
    Rect { x: area.x + 1, y: area.y + 1, width: area.width.saturating_sub(1), height: area.height.saturating_sub(1) }
}

/// A panel over the middle of `area`, with this much room inside if there is that much.
pub(crate) fn dialog(buffer: &mut Buffer, area: Rect, size: (usize, usize), title: &str, theme: &Theme) -> Rect {
    let length = |inside: usize| Constraint::Length(inside.min(1000) as u16);
    let area = area.centered(length(size.0 + 4), length(size.1 + 2));
    // A wide character just left of the box would spill over its border.
    for y in area.top()..area.bottom() {
        if let Some(cell) = buffer.cell_mut((area.x.wrapping_sub(1), y)).filter(|cell| cell.symbol().width() > 1) {
            cell.set_symbol(" ");
        }
    }
    Clear.render(area, buffer);
    buffer.set_style(area, theme[Role::Text]);
    panel(buffer, area, title, theme).inner(Margin::new(1, 0))
}

pub(crate) fn notice(buffer: &mut Buffer, area: Rect, text: &str, theme: &Theme) {
    let lines = wrap(text, area.width.into());
    let first = usize::from(area.height).saturating_sub(lines.len()) / 2;
    for (row, line) in lines.iter().enumerate() {
        let indent = usize::from(area.width).saturating_sub(line.trim_end().width()) / 2;
        LineWriter::new(buffer, area, first + row).skip(indent).write(line, theme[Role::Faint]);
    }
}

/// The sentence about a step or a selection, at the bottom of `area`, with any terms that it is the first to use.
/// One that is too long ends in an ellipsis. Returns the area above it.
pub(crate) fn caption(buffer: &mut Buffer, area: Rect, text: &str, context: &mut Context) -> Rect {
    let (width, rows) = (usize::from(area.width).saturating_sub(2), if area.width >= 110 { 2 } else { 3 });
    let mut lines = wrap(text.trim_end(), width);
    let rest = lines.split_off(lines.len().min(rows - 1)).concat();
    lines.extend((!rest.is_empty()).then(|| fit(&rest, width)));
    let (terms, theme) = (context.introductions.of(text), &context.theme);
    let height = Constraint::Length(rows.max(lines.len() + terms.len()) as u16);
    let [above, area] = Layout::vertical([Constraint::Fill(1), height]).areas(area);
    for (row, line) in lines.iter().enumerate() {
        LineWriter::new(buffer, area, row).skip(1).write(line, theme[Role::Text].bold());
    }
    for (row, term) in (lines.len()..).zip(terms) {
        LineWriter::new(buffer, area, row)
            .skip(1)
            .write(term.name, theme[Role::Accent])
            .write_fitted(&format!(": {}", term.meaning), theme[Role::Faint]);
    }
    above
}
