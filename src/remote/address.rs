//! `[HOST:]PATH`, read as scp and rsync read it.

use std::path::{Path, PathBuf};

use crate::files::UserError;
use crate::files::paths::path_of;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Address {
    pub host: Option<String>,
    pub path: PathBuf,
    /// As the user wrote it.
    pub whole: PathBuf,
}

impl Address {
    /// A colon after a slash is part of the path, so `./a:b` is local.
    pub(crate) fn parse(whole: &Path) -> Result<Address, UserError> {
        let bytes = whole.as_os_str().as_encoded_bytes();
        let first_part = bytes.split(|&byte| byte == b'/').next().unwrap_or_default();
        // The colons of an IPv6 address stand in brackets.
        let bracket = first_part.windows(2).position(|pair| pair == b"]:").filter(|_| first_part.contains(&b'['));
        let colon = bracket.map(|at| at + 1).or_else(|| first_part.iter().position(|&byte| byte == b':'));
        let Some(colon) = colon.filter(|&at| at > 0 && !whole.is_absolute()) else {
            return Ok(Address { host: None, path: whole.into(), whole: whole.into() });
        };
        let host = str::from_utf8(&bytes[..colon]).ok().map(|host| host.replace(['[', ']'], ""));
        // The remote shell would take a leading dash for an option.
        let host = host.filter(|host| !host.is_empty() && !host.starts_with('-'));
        let host =
            host.ok_or_else(|| UserError::at(whole, "that is not a host name").hint("start a local path with ./"))?;
        let path = if colon + 1 == bytes.len() { ".".into() } else { path_of(&bytes[colon + 1..]) };
        Ok(Address { host: Some(host), path, whole: whole.into() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_hosts_from_paths() {
        let parsed = |text: &str| {
            let address = Address::parse(text.as_ref()).unwrap();
            format!("{} {}", address.host.unwrap_or("here".into()), address.path.display())
        };
        assert_eq!(
            ["a", "./a:b", "me@box:/a:b", "box:", "me@[::1]:a", ":a"].map(parsed),
            ["here a", "here ./a:b", "me@box /a:b", "box .", "me@::1 a", "here :a"]
        );
        assert!(["-oOption:a", "[]-oOption:a", "[]:a"].iter().all(|text| Address::parse(text.as_ref()).is_err()));
    }
}
