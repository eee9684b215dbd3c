//! Recognises the arguments that git gives an external diff.
//!
//! | Count | When | Arguments |
//! |---|---|---|
//! | 1 | An unmerged path | The path |
//! | 7 | A change | The path, then a file, an id and a mode for each side |
//! | 8 | Two paths with the same content, as with `--no-index` | Also the new path |
//! | 9 | Any other two paths | Also git's header lines, which tell a rename from a copy |

use std::ffi::OsString;
use std::path::PathBuf;

use crate::base::{Side, Sides};
use crate::files::{ChangeSet, ChangedFile, FileVersion, Input};
use crate::format::ObjectFormat;
use crate::format::unified::Relation;

pub(super) enum Call {
    Unmerged(PathBuf),
    Changed(Change),
}

pub(super) struct Change {
    pub files: Sides<PathBuf>,
    pub names: Sides<PathBuf>,
    /// `None` for a side that is missing.
    modes: Sides<Option<u32>>,
    relation: Option<Relation>,
    object_format: ObjectFormat,
}

/// Takes git's arguments off the end, which leaves any flags of the user's own. `are_flags` tells those from files.
pub(super) fn take(arguments: &mut Vec<OsString>, are_flags: impl Fn(&[OsString]) -> bool) -> Option<Call> {
    for start in [7, 8, 9].into_iter().filter_map(|count| arguments.len().checked_sub(count)).filter(|&start| start > 0)
    {
        if let Some(change) = Change::new(&arguments[start..]) {
            arguments.truncate(start);
            return Some(Call::Changed(change));
        }
    }
    let is_run_by_git = std::env::var_os("GIT_DIFF_PATH_TOTAL").is_some();
    let is_unmerged = is_run_by_git && arguments.len() > 1 && are_flags(&arguments[..arguments.len() - 1]);
    arguments.pop_if(|_| is_unmerged).map(|path| Call::Unmerged(path.into()))
}

impl Change {
    fn new(arguments: &[OsString]) -> Option<Change> {
        let field = |side: Side, index: usize| &arguments[index + if side == Side::Old { 1 } else { 4 }];
        let mode = |side: Side| match (field(side, 1).to_str()?, field(side, 2).to_str()?) {
            (".", ".") => Some(None),
            (id, mode) if id.bytes().all(|digit| digit.is_ascii_hexdigit()) && mode.len() == 6 => {
                u32::from_str_radix(mode, 8).ok().map(Some)
            }
            _ => None,
        };
        let mut header_lines =
            arguments.get(8).into_iter().flat_map(|lines| lines.as_encoded_bytes().split(|&byte| byte == b'\n'));
        let id = std::cmp::max_by_key(field(Side::Old, 1), field(Side::New, 1), |id| id.len());
        Some(Change {
            modes: Sides { old: mode(Side::Old)?, new: mode(Side::New)? },
            // A file of this name is no request for standard input.
            files: Sides::from_fn(|side| if field(side, 0) == "-" { "./-".into() } else { field(side, 0).into() }),
            names: Sides { old: &arguments[0], new: arguments.get(7).unwrap_or(&arguments[0]) }.map(PathBuf::from),
            relation: header_lines.find_map(Relation::stated_by).map(|stated| stated.0),
            object_format: ObjectFormat::of_id(id.as_encoded_bytes()),
        })
    }

    pub(super) fn change_set(&self, contents: Sides<&Input>) -> ChangeSet {
        let version = |side: Side| {
            Some(FileVersion::in_memory(self.names[side].clone(), self.modes[side]?, contents[side].bytes.clone()))
        };
        ChangeSet {
            files: ChangedFile::in_git(Sides::from_fn(version), self.relation, self.object_format),
            ..ChangeSet::default()
        }
    }
}
