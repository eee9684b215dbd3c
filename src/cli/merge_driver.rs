//! What `merge --driver` does when it cannot merge.
//!
//! git takes any small status for an ordinary conflict and keeps whatever is in OURS. Left as it is, that
//! file would look merged, and staging it would silently drop the other side.

use std::path::Path;

use super::DIFFERENT;
use crate::files::{UserError, load, write_atomically};
use crate::merge::markers::line_end_of;
use crate::merge::{Conflict, Merge, Region, Settings};
use crate::print::output::say;
use crate::text::Codec;
use crate::text::glyph::printable_path;

/// Makes the whole of a text file one conflict. A binary one stays as it is, as with git's own merge.
pub(super) fn leave_conflict(
    ours: &Path,
    settings: &Settings,
    real_path: &Path,
    error: UserError,
) -> Result<u8, UserError> {
    let Ok(file) = load(ours) else { return Err(error) };
    let Some((codec, text)) = Codec::decode_all(&[&file.bytes]).ok().and_then(|mut decoded| decoded.pop()) else {
        say(format_args!(
            "{}: it is binary, so our version is kept and the conflict is left to you",
            printable_path(real_path)
        ));
        return Ok(DIFFERENT);
    };
    let markers = settings.markers(codec, line_end_of(&text).unwrap_or("\n"));
    let notice = codec.writable(&format!("deltaview could not merge the other version: {error}"));
    let conflict = Conflict { base: None, sides: vec![text, notice], places: Vec::new() };
    let merge = Merge { regions: vec![Region::Conflict(conflict)] };
    let block = markers.distinct_in(&merge).render(&merge);
    let Ok(marked) = codec.encode(&block) else { return Err(error) };
    say(format_args!("{error:#}"));
    write_atomically(ours, &marked, None).map(|()| DIFFERENT)
}
