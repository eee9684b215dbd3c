//! Recognises the arguments that git gives an external diff: a path, then a file, an id and a mode for
//! each side, and for a rename also the new path and a message. An unmerged path comes alone.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::format::unified::Header;
use crate::text::{Side, Sides};

pub(super) enum Call {
    Unmerged(PathBuf),
    Changed { header: Header, files: Sides<PathBuf>, names: Sides<PathBuf> },
}

/// Takes git's arguments off the end, which leaves any flags of the user's own.
pub(super) fn take(arguments: &mut Vec<OsString>) -> Option<Call> {
    for count in [7, 9] {
        if let Some(call) =
            arguments.len().checked_sub(count).filter(|&start| start > 0).and_then(|start| changed(&arguments[start..]))
        {
            arguments.truncate(arguments.len() - count);
            return Some(call);
        }
    }
    let is_run_by_git = std::env::var_os("GIT_DIFF_PATH_TOTAL").is_some();
    (is_run_by_git && arguments.len() == 2).then(|| Call::Unmerged(arguments.remove(1).into()))
}

fn changed(arguments: &[OsString]) -> Option<Call> {
    let field = |side: Side, index: usize| &arguments[index + if side == Side::Old { 1 } else { 4 }];
    // The inner `None` is a side that is missing.
    let mode = |side: Side| match (field(side, 1).to_str()?, field(side, 2).to_str()?) {
        (".", ".") => Some(None),
        (id, mode) if id.bytes().all(|digit| digit.is_ascii_hexdigit()) && mode.len() == 6 => {
            u32::from_str_radix(mode, 8).ok().map(Some)
        }
        _ => None,
    };
    let modes = Sides { old: mode(Side::Old)?, new: mode(Side::New)? };
    let names = Sides { old: Path::new(&arguments[0]), new: Path::new(arguments.get(7).unwrap_or(&arguments[0])) };
    let header = Header::in_tree(Sides::from_fn(|side| modes[side].map(|mode| (names[side], mode))));
    // A file of this name is no request for standard input.
    let files = Sides::from_fn(|side| if field(side, 0) == "-" { "./-".into() } else { field(side, 0).into() });
    Some(Call::Changed { header, files, names: names.map(|&name| name.into()) })
}
