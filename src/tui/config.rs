//! The user's settings. Flags override them, and keys change some while the explorer runs.

use std::num::NonZeroU8;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::action::Keymap;
use super::theme::{self, Depth};
use crate::files::Trouble;
use crate::files::toml_file::{self, FormatVersion};
use crate::format::unified;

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

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum LensName {
    Overview,
    Diff,
    Delta,
    Indels,
    Chunks,
    Edits,
    Size,
    Compare,
    Steps,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct Config {
    #[serde(rename = "version")]
    _version: FormatVersion,
    pub theme: String,
    pub colours: Option<Depth>,
    pub lens: LensName,
    pub layout: Layout,
    pub wrap: bool,
    pub ignore_whitespace: bool,
    pub context: usize,
    pub tab_width: NonZeroU8,
    pub mouse: bool,
    /// The memory that saved versions may hold.
    pub history_mib: usize,
    pub keys: Keymap,
}

impl Default for Config {
    fn default() -> Self {
        Config {
            _version: FormatVersion,
            theme: theme::AUTOMATIC.into(),
            colours: None,
            lens: LensName::Diff,
            layout: Layout::Auto,
            wrap: true,
            ignore_whitespace: false,
            context: unified::Options::USUAL_CONTEXT,
            tab_width: NonZeroU8::MIN.saturating_add(3),
            mouse: true,
            history_mib: 256,
            keys: Keymap::default(),
        }
    }
}

impl Config {
    pub(crate) fn folder() -> Option<PathBuf> {
        directories::ProjectDirs::from("", "", "deltaview").map(|folders| folders.config_dir().to_owned())
    }

    pub(crate) fn load(folder: Option<&Path>) -> Result<Config, Trouble> {
        let path = folder.map(|folder| folder.join("config.toml")).filter(|path| path.exists());
        path.map_or_else(|| Ok(Config::default()), |path| toml_file::read(&path))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn load(bytes: &[u8]) -> Result<Config, String> {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("config.toml"), bytes).unwrap();
        Config::load(Some(folder.path())).map_err(|trouble| trouble.to_string())
    }

    #[test]
    fn a_version_1_config_still_opens() {
        let config = load(include_bytes!("../../tests/fixtures/v1/config.toml")).unwrap();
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
