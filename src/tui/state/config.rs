//! The user's settings. Flags override them, and keys change some while the explorer runs.

use std::collections::BTreeMap;
use std::num::NonZeroU8;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;

use crate::compare::Matching;
use crate::files::UserError;
use crate::files::toml_file::{self, FormatVersion};
use crate::format::unified;
use crate::text::Leniency;
use crate::tui::keys::{Binding, Key, Keymap};
use crate::tui::theme::{self, Depth};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Layout {
    /// Side by side where there is room
    Auto,
    /// Side by side
    Split,
    /// One above the other
    Unified,
}

impl Layout {
    /// For text in this many columns.
    pub(crate) fn is_unified(self, width: usize) -> bool {
        // Below it, two columns of code wrap too much to read.
        const NARROWEST_SPLIT: usize = 96;
        self == Layout::Unified || self == Layout::Auto && width < NARROWEST_SPLIT
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Config {
    #[serde(rename = "version")]
    _version: FormatVersion,
    pub theme: String,
    pub colours: Option<Depth>,
    pub lens: Option<Spanned<String>>,
    pub layout: Layout,
    pub wrap: bool,
    pub ignore_whitespace: bool,
    /// What flags ask to overlook besides, and whether the plain line diff is shown. No file sets them.
    #[serde(skip)]
    pub leniency: Leniency,
    #[serde(skip)]
    pub is_plain: bool,
    pub context: usize,
    pub tab_width: NonZeroU8,
    pub mouse: bool,
    /// The memory that saved versions may hold.
    pub history_mib: usize,
    keys: BTreeMap<Spanned<String>, Vec<Key>>,
}

impl Default for Config {
    fn default() -> Self {
        Config {
            _version: FormatVersion,
            theme: theme::AUTOMATIC.into(),
            colours: None,
            lens: None,
            layout: Layout::Auto,
            wrap: true,
            ignore_whitespace: false,
            leniency: Leniency::default(),
            is_plain: false,
            context: unified::Options::USUAL_CONTEXT,
            tab_width: NonZeroU8::MIN.saturating_add(3),
            mouse: true,
            history_mib: 256,
            keys: BTreeMap::new(),
        }
    }
}

impl Config {
    pub(crate) fn matching(&self) -> Matching {
        Matching { leniency: Leniency { all_space: self.ignore_whitespace, ..self.leniency }, is_plain: self.is_plain }
    }

    pub(crate) fn folder() -> Option<PathBuf> {
        directories::ProjectDirs::from("", "", "deltaview").map(|folders| folders.config_dir().to_owned())
    }

    /// The file may name lenses, so it needs their names and their keys.
    pub(crate) fn load(
        folder: Option<&Path>,
        lenses: &[&str],
        bindings: Vec<Binding>,
    ) -> Result<(Config, Keymap), UserError> {
        let (mut keys, path) = (Keymap::new(bindings), folder.map(|folder| folder.join("config.toml")));
        let Some(path) = path.filter(|path| path.exists()) else { return Ok((Config::default(), keys)) };
        let text = toml_file::text(&path)?;
        let config: Config = toml_file::parse(&path, &text)?;
        let mistake =
            |name: &Spanned<String>, cause: String| toml_file::mistake(&path, &text, name.span().start, &cause);
        if let Some(lens) = config.lens.as_ref().filter(|lens| !lenses.contains(&lens.get_ref().as_str())) {
            return Err(mistake(lens, format!("there is no lens \"{lens}\"; use one of {}", lenses.join(", "))));
        }
        for (action, chosen) in &config.keys {
            keys.bind(action.get_ref(), chosen.clone()).map_err(|cause| mistake(action, cause))?;
        }
        Ok((config, keys))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn load(bytes: &[u8]) -> Result<Config, String> {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("config.toml"), bytes).unwrap();
        crate::tui::load_config(Some(folder.path())).map(|loaded| loaded.0).map_err(|error| error.to_string())
    }

    #[test]
    fn a_version_1_config_still_opens() {
        let config = load(include_bytes!("../../../tests/fixtures/v1/config.toml")).unwrap();
        assert_eq!((&*config.theme, config.colours, config.layout), ("ember", Some(Depth::Indexed), Layout::Unified));
        assert_eq!((config.wrap, config.ignore_whitespace, config.mouse), (false, true, false));
        assert_eq!((config.context, config.tab_width.get(), config.history_mib), (5, 8, 64));
    }

    #[test]
    fn a_config_saved_by_notepad_opens() {
        let bytes: Vec<u8> = "\u{feff}context = 7\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(load(&bytes).unwrap().context, 7);
    }

    #[test]
    fn mistakes_name_their_line() {
        assert!(load(b"wrap = true\nwarp = 9\n").unwrap_err().contains("config.toml: line 2: unknown field `warp`"));
        assert!(
            load(b"[keys]\nnext = ['n']\nnxet = ['m']\n").unwrap_err().contains("line 3: there is no action \"nxet\"")
        );
        assert!(load(b"\n[keys]\nnext = ['hyper-n']\n").unwrap_err().contains("line 3: \"hyper-n\" is not a key"));
        assert!(load(b"version = 2\n").unwrap_err().contains("reads version 1, not 2"));
    }
}
