//! Finds themes, built in or the user's, and turns them into styles for this terminal.

mod depth;
mod file;
mod role;

use std::ops::Index;
use std::path::{Path, PathBuf};

use file::ThemeFile;
use ratatui::style::{Color, Style};

use crate::files::{UserError, toml_file};

pub(crate) use depth::{Depth, SIXTEEN};
pub(crate) use role::Role;

/// Dark or light, whichever suits the terminal.
pub(crate) const AUTOMATIC: &str = "auto";
const MONOCHROME: &str = "monochrome";
const MOST_BASES: usize = 8;

const BUILT_IN: [(&str, &str); 5] = [
    ("dark", include_str!("../../../themes/dark.toml")),
    ("light", include_str!("../../../themes/light.toml")),
    ("colour-blind-safe", include_str!("../../../themes/colour-blind-safe.toml")),
    ("colour-blind-safe-light", include_str!("../../../themes/colour-blind-safe-light.toml")),
    (MONOCHROME, include_str!("../../../themes/monochrome.toml")),
];

#[derive(Clone)]
pub(crate) struct Theme {
    styles: [Style; Role::COUNT],
}

impl Theme {
    /// Without colour, widgets tell things apart by shape.
    pub(crate) fn has_colour(&self) -> bool {
        self[Role::AddedSign].fg.is_some()
    }

    /// For a page: `--f3` is the text colour of the role with that number, and `--b3` its background.
    pub(crate) fn css_variables(&self) -> String {
        let variable = |(role, (kind, colour))| match colour {
            Some(Color::Rgb(red, green, blue)) => format!("--{kind}{role}:#{red:02x}{green:02x}{blue:02x};"),
            _ => String::new(),
        };
        self.styles
            .iter()
            .enumerate()
            .flat_map(|(role, style)| [(role, ("f", style.fg)), (role, ("b", style.bg))])
            .map(variable)
            .collect()
    }

    /// One that marks nothing, for plain text.
    pub(crate) fn blank() -> Theme {
        Theme { styles: [Style::new(); Role::COUNT] }
    }

    /// Each colour becomes the number of its role, so that a frame can be given any theme's colours later.
    pub(crate) fn by_role(&self) -> Theme {
        let numbered = |role: usize| {
            let (style, number) = (self.styles[role], Color::Indexed(role as u8));
            Style { fg: style.fg.and(Some(number)), bg: style.bg.and(Some(number)), ..style }
        };
        Theme { styles: std::array::from_fn(numbered) }
    }

    /// The cursor's style over another. It stays visible on text that is already reversed.
    pub(crate) fn under_cursor(&self, style: Style) -> Style {
        let marked = style.patch(self[Role::Cursor]);
        if marked == style { marked.underlined().bold() } else { marked }
    }
}

impl Index<Role> for Theme {
    type Output = Style;

    fn index(&self, role: Role) -> &Style {
        &self.styles[role as usize]
    }
}

#[derive(Clone)]
pub(crate) struct Themes {
    /// Where the user's themes are.
    pub folder: Option<PathBuf>,
    pub depth: Depth,
    pub light_background: bool,
}

impl Themes {
    /// The dark and the light one, between which the reader's browser chooses.
    pub(crate) fn for_pages() -> Result<[Theme; 2], UserError> {
        let themes = Themes { folder: None, depth: Depth::True, light_background: false };
        Ok([themes.load("dark")?, themes.load("light")?])
    }

    pub(crate) fn names(&self) -> Vec<String> {
        let entries = self.folder.iter().flat_map(std::fs::read_dir).flatten().flatten();
        let stem = |entry: std::fs::DirEntry| Some(entry.file_name().to_str()?.strip_suffix(".toml")?.to_owned());
        let mut own: Vec<String> = entries.filter_map(stem).filter(|name| built_in(name).is_none()).collect();
        own.sort();
        BUILT_IN.iter().map(|theme| theme.0.to_owned()).chain(own).collect()
    }

    /// The theme that `name` stands for on this terminal.
    pub(crate) fn resolve(&self, name: &str) -> Result<String, UserError> {
        let variant = match name {
            AUTOMATIC => Some(if self.light_background { "light" } else { "dark" }.to_owned()),
            _ => self.read(name, true)?.on_light.filter(|_| self.light_background),
        };
        Ok(if self.depth == Depth::None { MONOCHROME.into() } else { variant.unwrap_or_else(|| name.into()) })
    }

    pub(crate) fn load(&self, name: &str) -> Result<Theme, UserError> {
        let mut name = self.resolve(name)?;
        let mut chain = vec![self.read(&name, true)?];
        while let Some(base) = chain.last().and_then(|file| file.base.clone()) {
            if chain.len() == MOST_BASES {
                return Err(UserError::new(&format!("theme {name}"), "its bases form a loop"));
            }
            // A user's `dark.toml` may build on the built-in `dark`.
            chain.push(self.read(&base, base != name)?);
            name = base;
        }
        let mut styles = [Style::new(); Role::COUNT];
        for (role, style) in chain.iter().rev().flat_map(|file| file.styles(self.depth)) {
            styles[role as usize] = style;
        }
        Ok(Theme { styles })
    }

    fn read(&self, name: &str, may_be_own: bool) -> Result<ThemeFile, UserError> {
        if name.ends_with(".toml") {
            return toml_file::read(Path::new(name));
        }
        let own = self.folder.as_ref().map(|folder| folder.join(format!("{name}.toml")));
        match (own.filter(|path| may_be_own && path.exists()), built_in(name)) {
            (Some(path), _) => toml_file::read(&path),
            (None, Some(text)) => toml_file::parse(Path::new(name), text),
            (None, None) => {
                let hint = format!("the themes are {AUTOMATIC}, {}", self.names().join(", "));
                Err(UserError::new(&format!("theme {name}"), "not found").hint(hint))
            }
        }
    }
}

fn built_in(name: &str) -> Option<&'static str> {
    BUILT_IN.iter().find(|theme| theme.0 == name).map(|theme| theme.1)
}

#[cfg(test)]
mod tests {
    use ratatui::style::Modifier;

    use super::*;

    fn themes(folder: Option<&Path>, depth: Depth) -> Themes {
        Themes { folder: folder.map(Path::to_owned), depth, light_background: false }
    }

    #[test]
    fn every_built_in_theme_marks_changed_words_at_every_depth() {
        for depth in [Depth::None, Depth::Sixteen, Depth::Indexed, Depth::True] {
            for (name, _) in BUILT_IN {
                let theme = themes(None, depth).load(name).unwrap();
                assert_ne!(theme[Role::AddedWord], theme[Role::Added], "{name} {depth:?}");
                assert_ne!(theme[Role::RemovedWord], theme[Role::Removed], "{name} {depth:?}");
                for colour in theme.styles.iter().flat_map(|style| [style.fg, style.bg]).flatten() {
                    let needs = match colour {
                        Color::Rgb(..) => Depth::True,
                        Color::Indexed(_) => Depth::Indexed,
                        _ => Depth::Sixteen,
                    };
                    assert!(needs as u8 <= depth as u8, "{name} {depth:?} {colour}");
                }
            }
        }
    }

    #[test]
    fn a_light_background_picks_the_light_variant() {
        let themes = Themes { light_background: true, ..themes(None, Depth::True) };
        let resolved = [AUTOMATIC, "dark", "colour-blind-safe"].map(|name| themes.resolve(name).unwrap());
        assert_eq!(resolved, ["light", "dark", "colour-blind-safe-light"]);
    }

    #[test]
    fn a_version_1_theme_still_opens() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/v1/themes");
        let theme = themes(Some(&folder), Depth::True).load("ember").unwrap();
        assert_eq!(
            theme[Role::Added],
            Style::new().fg(Color::Gray).bg(Color::Rgb(0, 0x30, 0x30)).add_modifier(Modifier::BOLD)
        );
        assert_eq!(theme[Role::Keyword], themes(None, Depth::True).load("dark").unwrap()[Role::Keyword]);
    }

    #[test]
    fn a_bad_theme_names_its_line() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("bad.toml"), "[styles]\nadded = \"greenish\"\n").unwrap();
        let message = themes(Some(folder.path()), Depth::True).load("bad").err().unwrap().to_string();
        assert!(message.contains("bad.toml: line 2: `greenish` is not a colour"), "{message}");
    }
}
