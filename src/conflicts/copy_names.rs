//! The names that programs which sync folders give to conflict copies.
//!
//! | Program | A copy of `notes.md` |
//! |---|---|
//! | Syncthing | `notes.sync-conflict-20240131-093000-ABCDEFG.md` |
//! | Dropbox | `notes (Laptop's conflicted copy 2024-01-31).md` |
//! | Nextcloud, ownCloud | `notes (conflicted copy 2024-01-31 093000).md`, earlier `notes_conflict-20240131-093000.md` |

use std::ffi::OsStr;
use std::path::PathBuf;
use std::sync::LazyLock;

use regex::bytes::Regex;

use crate::files::paths::os_string;

const MARKS: &str = concat!(
    r"(?-u)\.sync-conflict-[0-9]{8}-[0-9]{6}(-[A-Z0-9]{7}|-)?",
    r"| ?\(([^()]|\([^()]*\))*[Cc]onflicted copy([^()]|\([^()]*\))*\)",
    r"|_conflict(_[^/]*?)?-[0-9]{8}-[0-9]{6}",
);

/// The name of the file that it is a copy of, or of that one's if it is a copy of a copy.
pub(super) fn original(name: &OsStr) -> Option<PathBuf> {
    static MARK: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(MARKS).ok());
    let (name, mark) = (name.as_encoded_bytes(), MARK.as_ref()?);
    let stripped = mark.is_match(name).then(|| mark.replace_all(name, b""))?;
    os_string(&stripped).filter(|name| !name.is_empty() && *name != "." && *name != "..").map(PathBuf::from)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_programs_copies_lead_to_their_original() {
        let copies = [
            "a b.tar.sync-conflict-20240131-093000-AB3DEF7.gz",
            "a b.tar.sync-conflict-20240131-093000-AB3DEF7.sync-conflict-20240201-100000.gz",
            "a b.tar (Zoë's MacBook (2)'s conflicted copy 2024-01-31 (1)).gz",
            "a b.tar (conflicted copy 2024-01-31 093000).gz",
            "a b.tar (conflicted copy jo 2024-01-31 093000).gz",
            "a b.tar_conflict-20240131-093000.gz",
            "a b.tar_conflict_jo-20240131-093000.gz",
        ];
        copies.into_iter().for_each(|copy| assert_eq!(original(copy.as_ref()), Some("a b.tar.gz".into()), "{copy}"));
        assert_eq!(original("list (2) (conflicted copy 2024-01-31)".as_ref()), Some("list (2)".into()));
        assert_eq!(
            ["notes (copy).md", "sync-conflict.md", "merge_conflict-1.md"].map(|name| original(name.as_ref())),
            [None, None, None]
        );
    }
}
