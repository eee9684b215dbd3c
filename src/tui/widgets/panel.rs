//! Titled boxes, and messages in the middle of an area.

use ratatui::prelude::{Buffer, Constraint, Margin, Rect};
use ratatui::widgets::{Block, BorderType, Clear, Widget};
use unicode_width::UnicodeWidthStr;

use super::line_writer::{LineWriter, fit, wrap};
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

/// The sentence under a step or a selection. One that is too long ends in an ellipsis.
pub(crate) fn caption(buffer: &mut Buffer, area: Rect, text: &str, theme: &Theme) {
    let width = usize::from(area.width).saturating_sub(2);
    let mut lines = wrap(text, width);
    let rest = lines.split_off(usize::from(area.height).saturating_sub(1).min(lines.len())).concat();
    for (row, line) in lines.iter().chain([&fit(&rest, width)]).enumerate() {
        LineWriter::new(buffer, area, row).skip(1).write(line, theme[Role::Text].bold());
    }
}
