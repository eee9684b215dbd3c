//! The TOML form of a theme.

use std::collections::BTreeMap;

use ratatui::style::{Color, Modifier, Style};
use serde::Deserialize;

use super::{Depth, Role};
use crate::files::toml_file::FormatVersion;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct ThemeFile {
    #[serde(default, rename = "version")]
    _version: FormatVersion,
    pub base: Option<String>,
    pub on_light: Option<String>,
    #[serde(default)]
    styles: Styles,
    #[serde(default)]
    styles_256: Styles,
    #[serde(default)]
    styles_16: Styles,
}

type Styles = BTreeMap<Role, Written>;

impl ThemeFile {
    /// Later entries replace earlier ones.
    pub(super) fn styles(&self, depth: Depth) -> impl Iterator<Item = (Role, Style)> {
        let overrides = match depth {
            Depth::Indexed => Some(&self.styles_256),
            Depth::Sixteen => Some(&self.styles_16),
            Depth::None | Depth::True => None,
        };
        self.styles
            .iter()
            .chain(overrides.into_iter().flatten())
            .map(move |(&role, style)| (role, depth.degrade(style.0)))
    }
}

/// A style written as in `#ffffff on red bold`.
#[derive(Deserialize)]
#[serde(try_from = "String")]
struct Written(Style);

impl TryFrom<String> for Written {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let mut style = Style::new();
        let mut words = text.split_whitespace();
        while let Some(word) = words.next() {
            style = match word {
                "bold" => style.add_modifier(Modifier::BOLD),
                "dim" => style.add_modifier(Modifier::DIM),
                "italic" => style.add_modifier(Modifier::ITALIC),
                "underline" => style.add_modifier(Modifier::UNDERLINED),
                "reverse" => style.add_modifier(Modifier::REVERSED),
                "on" => style.bg(colour(words.next().unwrap_or_default())?),
                _ => style.fg(colour(word)?),
            };
        }
        Ok(Written(style))
    }
}

fn colour(word: &str) -> Result<Color, String> {
    match word {
        // The terminal's own names for its two whites.
        "white" => Ok(Color::Gray),
        "bright-white" => Ok(Color::White),
        _ => word.parse().map_err(|_| format!("`{word}` is not a colour; write #rrggbb, 0 to 255, or a name like red")),
    }
}
