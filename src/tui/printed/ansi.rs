//! Rows as lines of text, with the codes that colour them.

use std::io::Write;

use ratatui::prelude::{Color, Modifier, Style};

use super::rows::{Emit, for_each_run};
use crate::tui::theme::SIXTEEN;

const EFFECTS: [(Modifier, &str); 6] = [
    (Modifier::BOLD, ";1"),
    (Modifier::DIM, ";2"),
    (Modifier::ITALIC, ";3"),
    (Modifier::UNDERLINED, ";4"),
    (Modifier::REVERSED, ";7"),
    (Modifier::CROSSED_OUT, ";9"),
];

/// Each line ends in the plain style, so that a pager can show it alone.
pub(super) fn lines(has_colour: bool, draw: impl FnOnce(Emit)) -> Vec<u8> {
    let mut out = Vec::new();
    draw(&mut |cells| {
        let mut current = Style::reset();
        for_each_run(cells, |style, cells| {
            if has_colour && !is_alike(style, std::mem::replace(&mut current, style)) {
                write_style(&mut out, style);
            }
            cells.iter().for_each(|cell| out.extend(cell.symbol().as_bytes()));
        });
        out.extend(if is_alike(current, Style::reset()) { &b"\n"[..] } else { b"\x1b[m\n" });
    });
    out
}

fn is_alike(a: Style, b: Style) -> bool {
    (a.fg, a.bg, a.add_modifier) == (b.fg, b.bg, b.add_modifier)
}

pub(super) fn styled(text: &str, style: Style) -> Vec<u8> {
    let (mut out, is_plain) = (Vec::new(), style == Style::new() || text.is_empty());
    if !is_plain {
        write_style(&mut out, style);
    }
    [&out[..], text.as_bytes(), if is_plain { b"" } else { b"\x1b[m" }].concat()
}

fn write_style(out: &mut Vec<u8>, style: Style) {
    out.extend(b"\x1b[0");
    out.extend(
        EFFECTS.iter().filter(|effect| style.add_modifier.contains(effect.0)).flat_map(|effect| effect.1.bytes()),
    );
    for (colour, base) in [(style.fg, 30), (style.bg, 40)] {
        let basic = SIXTEEN.iter().position(|&known| Some(known) == colour);
        // Writing to a vector cannot fail.
        _ = match (colour, basic) {
            (Some(Color::Rgb(red, green, blue)), _) => write!(out, ";{};2;{red};{green};{blue}", base + 8),
            (Some(Color::Indexed(index)), _) => write!(out, ";{};5;{index}", base + 8),
            (_, Some(index)) => write!(out, ";{}", base + index % 8 + index / 8 * 60),
            _ => Ok(()),
        };
    }
    out.push(b'm');
}
