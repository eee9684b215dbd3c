//! Finds where hunks fit a file, and whether they fit it better as changes that were made already.

use super::hunk::Hunk;
use crate::base::Side;

pub(super) struct Placement {
    /// For each hunk, how many lines come before it.
    pub starts: Vec<usize>,
    /// The hunks that lack context at one end although the file goes on there, and how far all are from their place.
    misfit: (usize, usize),
}

impl Placement {
    /// Looks for one side's lines of each hunk. The error is the patch's line of the first hunk that is not there.
    pub(super) fn find(hunks: &[Hunk], side: Side, file: &[&[u8]]) -> Result<Placement, usize> {
        let (mut placement, mut earliest, mut shift) = (Placement { starts: Vec::new(), misfit: (0, 0) }, 0, 0);
        for hunk in hunks {
            let (wanted, stated) = (hunk.lines_of(side), hunk.start[side]);
            let start = nearest(&wanted, file, earliest, stated.saturating_add_signed(shift)).ok_or(hunk.patch_line)?;
            (earliest, shift) = (start + wanted.len(), start.wrapping_sub(stated).cast_signed());
            let (before, after) = hunk.context();
            let is_loose = before < after && start > 0 || after < before && earliest < file.len();
            let (loose, distance) = placement.misfit;
            placement.misfit = (loose + usize::from(is_loose), distance.saturating_add(start.abs_diff(stated)));
            placement.starts.push(start);
        }
        Ok(placement)
    }

    pub(super) fn is_exact(&self) -> bool {
        self.misfit == (0, 0)
    }
}

/// `forward` is where the old lines fit, if they do. They still can after lines were added at an end of the file.
pub(super) fn is_applied(hunks: &[Hunk], file: &[&[u8]], forward: Option<&Placement>) -> bool {
    // Finding no lines is no evidence of anything.
    let has_lines = |side: Side| hunks.iter().any(|hunk| !hunk.lines_of(side).is_empty());
    if !has_lines(Side::New) || has_lines(Side::Old) && forward.is_some_and(Placement::is_exact) {
        return false;
    }
    let backward = Placement::find(hunks, Side::New, file);
    backward.is_ok_and(|backward| match forward {
        Some(forward) => backward.misfit < forward.misfit || backward.is_exact(),
        None => backward.misfit.0 == 0,
    })
}

/// The file as it was before these hunks, if it has them.
pub(super) fn undone(hunks: &[Hunk], file: &[&[u8]]) -> Option<Vec<u8>> {
    let placement = Placement::find(hunks, Side::New, file).ok().filter(|placement| placement.misfit.0 == 0)?;
    let (mut lines, mut done) = (Vec::new(), 0);
    for (hunk, start) in hunks.iter().zip(placement.starts) {
        lines.extend(&file[done..start]);
        lines.extend(hunk.lines_of(Side::Old));
        done = start + hunk.lines_of(Side::New).len();
    }
    Some([lines.concat(), file[done..].concat()].concat())
}

/// The nearest place at or after `earliest` where these lines stand.
fn nearest(wanted: &[&[u8]], file: &[&[u8]], earliest: usize, expected: usize) -> Option<usize> {
    let places = earliest..file.len().checked_sub(wanted.len())? + 1;
    if wanted.is_empty() {
        return places.contains(&expected).then_some(expected);
    }
    let expected = expected.min(file.len());
    let nearest_first = (0..=file.len()).flat_map(|distance| [expected + distance, expected.wrapping_sub(distance)]);
    nearest_first.filter(|start| places.contains(start)).find(|&start| file[start..].starts_with(wanted))
}
