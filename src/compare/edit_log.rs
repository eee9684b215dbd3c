//! The edit log that leads from one text to another.

use super::{Grain, changes};
use crate::base::{Progress, Sides, Stopped};
use crate::edit_log::Normal;

impl Normal {
    pub(crate) fn between(texts: Sides<&str>, grain: Grain, progress: &Progress) -> Result<Normal, Stopped> {
        let (mut normal, mut bytes, mut characters) = (Normal::default(), 0, 0);
        for hunk in changes(texts, grain, progress)? {
            let start = characters + texts.old[bytes..hunk.old.start].chars().count();
            (bytes, characters) = (hunk.old.end, start + texts.old[hunk.old].chars().count());
            normal.push(start..characters, &texts.new[hunk.new]);
        }
        Ok(normal)
    }
}
