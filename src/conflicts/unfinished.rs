//! A file that is merged in place holds markers if an earlier merge of it was left unfinished.

use std::path::Path;

use crate::base::Progress;
use crate::files::{Input, UserError};
use crate::merge::{Inputs, Settings};

/// The markers hold text that no other side has.
pub(super) struct ForeignMarkers;

impl ForeignMarkers {
    pub(super) fn explain(self, path: &Path) -> UserError {
        UserError::at(path, "it has conflict markers from another merge")
            .hint("settle them first, with `deltaview merge FILE`")
    }
}

/// The first side without the others' text in its markers, if it has any. `files` are the base and then the sides.
pub(super) fn own_side(files: &[Input], progress: &Progress) -> Result<Option<Vec<u8>>, ForeignMarkers> {
    let marked = |file: &Input| {
        Inputs::new(&[&file.bytes], &Settings::default(), progress)
            .ok()
            .filter(|it| it.merge.conflicts().next().is_some())
    };
    let Some(own) = marked(&files[1]) else { return Ok(None) };
    // Markers that other versions have too are part of the text.
    if files[..1].iter().chain(&files[2..]).any(|file| marked(file).is_some()) {
        return Ok(None);
    }
    let others = Vec::from_iter(files[2..].iter().filter_map(|file| own.codec.decode(&file.bytes)));
    let lines: foldhash::HashSet<&str> = others.iter().flat_map(|other| other.lines()).collect();
    let is_kept = |text: &String| text.lines().all(|line| lines.contains(line));
    if !own.merge.conflicts().all(|conflict| conflict.sides.iter().skip(1).all(is_kept)) {
        return Err(ForeignMarkers);
    }
    let reading = own.merge.clone().settling(|conflict| conflict.sides.first().cloned());
    own.encode(&own.markers.render(&reading)).map(Some).or(Err(ForeignMarkers))
}
