//! A frame's cells as rows of spans with CSS styles. One frame serves both the light and the dark theme.

use std::hash::Hash;

use foldhash::HashMap;
use ratatui::prelude::{Buffer, Color, Modifier, Style};
use unicode_width::UnicodeWidthStr;

use crate::print::page::Span;

/// Numbers the different values in the order in which they come.
struct Pool<T>(HashMap<T, usize>);

impl<T: Hash + Eq> Pool<T> {
    fn index(&mut self, value: T) -> usize {
        let next = self.0.len();
        *self.0.entry(value).or_insert(next)
    }

    fn into_vec(self) -> Vec<T> {
        let mut entries = Vec::from_iter(self.0);
        entries.sort_unstable_by_key(|entry| entry.1);
        entries.into_iter().map(|entry| entry.0).collect()
    }
}

pub(super) struct Pictures {
    styles: Pool<Style>,
    rows: Pool<Vec<Span>>,
}

impl Pictures {
    pub(super) fn new() -> Pictures {
        Pictures { styles: Pool(HashMap::default()), rows: Pool(HashMap::default()) }
    }

    /// The frame was drawn in a theme's `by_role` form. Returns the numbers of its rows.
    pub(super) fn add(&mut self, frame: &Buffer) -> Vec<usize> {
        let row = |cells: &[ratatui::buffer::Cell]| {
            let (mut spans, mut x): (Vec<Span>, _) = (Vec::new(), 0);
            while let Some(cell) = cells.get(x) {
                let (style, symbol, width) =
                    (self.styles.index(cell.style()), cell.symbol(), cell.symbol().width().max(1));
                // Only ASCII is sure to be as wide in the reader's font as it is here.
                match spans.last_mut().filter(|last| last.0 == style) {
                    Some(Span(_, text, columns, _)) if text.is_ascii() && symbol.is_ascii() => {
                        text.push_str(symbol);
                        *columns += 1;
                    }
                    Some(Span(_, text, _, repeats)) if text == symbol => *repeats += 1,
                    _ => spans.push(Span(style, symbol.into(), width, 1)),
                }
                x += width;
            }
            self.rows.index(spans)
        };
        frame.content.chunks(frame.area.width.into()).map(row).collect()
    }

    pub(super) fn finish(self) -> (Vec<String>, Vec<Vec<Span>>) {
        (self.styles.into_vec().into_iter().map(declarations).collect(), self.rows.into_vec())
    }
}

fn declarations(style: Style) -> String {
    let colour = |colour, kind, usual| match colour {
        Some(Color::Indexed(role)) => format!("var(--{kind}{role},var(--{usual}))"),
        _ => format!("var(--{usual})"),
    };
    let (ink, paper, has) = (colour(style.fg, "f", "ink"), colour(style.bg, "b", "paper"), |modifier| {
        style.add_modifier.contains(modifier)
    });
    let (ink, paper) = if has(Modifier::REVERSED) { (paper, ink) } else { (ink, paper) };
    let effects = [
        (Modifier::BOLD, "font-weight:bold;"),
        (Modifier::ITALIC, "font-style:italic;"),
        (Modifier::UNDERLINED, "text-decoration:underline;"),
        (Modifier::CROSSED_OUT, "text-decoration:line-through;"),
    ];
    let effects: String = effects.into_iter().filter(|effect| has(effect.0)).map(|effect| effect.1).collect();
    format!("color:{ink};background:{paper};{effects}")
}
