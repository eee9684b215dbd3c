//! Work that was done before the screen opened: in a recovery file, or by hand in the output.

use std::path::PathBuf;

use crate::base::counted;
use crate::merge::HandEdits;
use crate::text::glyph::{printable, printable_path};

pub(super) struct EarlierWork {
    pub path: PathBuf,
    pub content: Vec<u8>,
    pub edits: HandEdits,
    pub is_recovery_file: bool,
    /// Its first line that neither a version nor a proposal has.
    pub foreign_line: Option<String>,
}

impl EarlierWork {
    pub(super) fn describe(&self) -> Vec<String> {
        let name = printable_path(&self.path);
        let what = match (self.is_recovery_file, self.edits.has_markers) {
            (true, _) => format!("{name} holds work from a merge that was not finished."),
            (false, true) => format!("{name} was edited by hand."),
            (false, false) => format!("{name} holds a result without conflicts."),
        };
        let doubt = (self.edits.elsewhere > 0).then(|| {
            let places = counted(self.edits.elsewhere, "place");
            format!("It also differs in {places} away from the conflicts, so check that it belongs to this merge.")
        });
        let foreign = self.foreign_line.as_ref().map(|line| {
            let start: String = line.trim().chars().take(40).collect();
            format!(
                "None of these versions has its line \"{}\". Unless you typed that, it is from another merge.",
                printable(start.as_bytes())
            )
        });
        [what].into_iter().chain(doubt.or(foreign)).collect()
    }
}
