//! Work that was done before the screen opened: in a recovery file, or by hand in the output.

use std::path::PathBuf;

use crate::base::quantity::counted;
use crate::merge::HandEdits;
use crate::text::glyph::printable_path;

pub(super) struct EarlierWork {
    pub path: PathBuf,
    pub content: Vec<u8>,
    pub edits: HandEdits,
    pub is_recovery_file: bool,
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
        [what].into_iter().chain(doubt).collect()
    }
}
