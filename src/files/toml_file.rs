//! Reads the user's TOML files, however their editor saved them.

use std::path::Path;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::{UserError, load};
use crate::text::Document;

/// The `version` key. A file without one is version 1.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(try_from = "u32")]
pub(crate) struct FormatVersion;

impl TryFrom<u32> for FormatVersion {
    type Error = String;

    fn try_from(version: u32) -> Result<Self, String> {
        if version == 1 { Ok(FormatVersion) } else { Err(format!("this deltaview reads version 1, not {version}")) }
    }
}

pub(crate) fn read<T: DeserializeOwned>(path: &Path) -> Result<T, UserError> {
    parse(path, &text(path)?)
}

pub(crate) fn text(path: &Path) -> Result<String, UserError> {
    Ok(String::from_utf8_lossy(Document::new(load(path)?.bytes, None).text()).into())
}

pub(crate) fn parse<T: DeserializeOwned>(path: &Path, text: &str) -> Result<T, UserError> {
    toml::from_str(text)
        .map_err(|error| mistake(path, text, error.span().map_or(0, |span| span.start), error.message()))
}

pub(crate) fn mistake(path: &Path, text: &str, offset: usize, cause: &str) -> UserError {
    let line = 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
    UserError::at(path, format_args!("line {line}: {}", cause.trim_end()))
}
