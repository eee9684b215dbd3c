//! How many colours the terminal has, and the nearest one that it can show.

use ratatui::style::{Color, Style};
use serde::Deserialize;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, clap::ValueEnum)]
pub(crate) enum Depth {
    #[serde(rename = "none")]
    None,
    #[serde(rename = "16")]
    #[value(name = "16")]
    Sixteen,
    #[serde(rename = "256")]
    #[value(name = "256")]
    Indexed,
    #[serde(rename = "true")]
    True,
}

impl Depth {
    pub(crate) fn detect(variable: impl Fn(&str) -> String) -> Depth {
        let term = variable("TERM");
        // As in vt100, but not vte-256color.
        let is_dec = term.strip_prefix("vt").is_some_and(|model| model.starts_with(|c: char| c.is_ascii_digit()));
        if !variable("NO_COLOR").is_empty() || term == "dumb" || is_dec {
            Depth::None
        } else if matches!(&*variable("COLORTERM"), "truecolor" | "24bit")
            || ["direct", "kitty", "alacritty", "ghostty", "wezterm", "foot"].iter().any(|name| term.contains(name))
            || !variable("WT_SESSION").is_empty()
        {
            Depth::True
        } else if term.contains("256") {
            Depth::Indexed
        } else {
            Depth::Sixteen
        }
    }

    pub(super) fn degrade(self, style: Style) -> Style {
        let (fg, bg) = (style.fg.and_then(rgb), style.bg.and_then(rgb));
        match self {
            Depth::True => style,
            Depth::None => Style { fg: None, bg: None, ..style },
            Depth::Indexed => {
                let nearest =
                    |colour| if let Color::Rgb(r, g, b) = colour { nearest_indexed([r, g, b]) } else { colour };
                Style { fg: style.fg.map(nearest), bg: style.bg.map(nearest), ..style }
            }
            // Sixteen colours have no tints, so a tint's hue moves to the text.
            Depth::Sixteen => match (style.fg, bg.and_then(hue)) {
                (None, Some(tint)) => Style { fg: Some(tint), bg: None, ..style },
                (Some(_), Some(tint)) => Style { fg: Some(Color::Black), bg: Some(tint), ..style },
                (_, None) => Style { fg: fg.map_or(style.fg, hue), bg: style.bg.filter(|_| bg.is_none()), ..style },
            },
        }
    }
}

/// The colours that the terminal defines, in the order of their codes.
pub(crate) const SIXTEEN: [Color; 16] = {
    use Color::*;
    [
        Black,
        Red,
        Green,
        Yellow,
        Blue,
        Magenta,
        Cyan,
        Gray,
        DarkGray,
        LightRed,
        LightGreen,
        LightYellow,
        LightBlue,
        LightMagenta,
        LightCyan,
        White,
    ]
};

const CUBE: [u8; 6] = [0, 95, 135, 175, 215, 255];

/// `None` for the sixteen colours that the terminal defines.
fn rgb(colour: Color) -> Option<[u8; 3]> {
    match colour {
        Color::Rgb(r, g, b) => Some([r, g, b]),
        Color::Indexed(grey @ 232..) => Some([8 + 10 * (grey - 232); 3]),
        Color::Indexed(index @ 16..) => Some([36, 6, 1].map(|place| CUBE[usize::from((index - 16) / place % 6)])),
        _ => None,
    }
}

fn nearest_indexed(wanted: [u8; 3]) -> Color {
    let distance = |&colour: &Color| {
        let found = rgb(colour).unwrap_or_default();
        // Grey is often nearest to a tint, but would lose what the tint means.
        let penalty = if hue(wanted).is_some() && hue(found).is_none() { 1 << 20 } else { 0 };
        penalty + wanted.iter().zip(found).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum::<u32>()
    };
    (16..=255).map(Color::Indexed).min_by_key(distance).unwrap_or(Color::Reset)
}

/// The basic colour of the same hue; `None` for greys.
fn hue(colour: [u8; 3]) -> Option<Color> {
    let (low, high) = (*colour.iter().min()?, *colour.iter().max()?);
    let is_lit = |channel: usize| usize::from(colour[channel] - low > (high - low) / 2);
    let is_grey = high - low < if (64..192).contains(&low) { 32 } else { 20 };
    let hues = [Color::Red, Color::Green, Color::Yellow, Color::Blue, Color::Magenta, Color::Cyan];
    hues.get((is_lit(0) + 2 * is_lit(1) + 4 * is_lit(2)).checked_sub(1)?).copied().filter(|_| !is_grey)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_environment() {
        let detect = |pairs: &[(&str, &str)]| {
            Depth::detect(|name| pairs.iter().find(|pair| pair.0 == name).map_or("", |pair| pair.1).into())
        };
        assert_eq!(detect(&[("TERM", "xterm")]), Depth::Sixteen);
        assert_eq!(detect(&[("TERM", "vt220")]), Depth::None);
        assert_eq!(detect(&[("TERM", "vte-256color")]), Depth::Indexed);
        assert_eq!(detect(&[("TERM", "xterm-256color"), ("NO_COLOR", "")]), Depth::Indexed);
        assert_eq!(detect(&[("COLORTERM", "truecolor")]), Depth::True);
        assert_eq!(detect(&[("COLORTERM", "truecolor"), ("NO_COLOR", "1")]), Depth::None);
    }

    #[test]
    fn a_dark_red_tint_stays_red() {
        let tint = Style::new().bg(Color::Rgb(0x3b, 0x1d, 0x22));
        assert_eq!(Depth::Indexed.degrade(tint), Style::new().bg(Color::Indexed(52)));
        assert_eq!(Depth::Sixteen.degrade(tint), Style::new().fg(Color::Red));
        assert_eq!(Depth::None.degrade(tint), Style::new());
    }
}
