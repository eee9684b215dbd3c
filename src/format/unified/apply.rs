//! Applies a unified diff. Context must match exactly, though it may have moved.

use super::hunk::Hunk;
use super::lines;
use super::parse::{Diffs, FileDiff};
use super::placement::{Placement, is_applied, undone};
use crate::base::{Limits, Progress, Side, counted};
use crate::format::object_id::has_id;
use crate::format::target::{Applied, Target};
use crate::format::{PatchError, git};

impl Diffs<'_> {
    /// A series applies in order.
    pub(super) fn apply_to_one_file(&self, target: &mut Target) -> Result<(), PatchError> {
        let unsupported = |feature, remedy| Err(PatchError::Unsupported { feature, remedy });
        if !self.are_of_one_file() {
            return unsupported(
                "taking a patch of several files for one file",
                "give `apply` the folder that holds them",
            );
        }
        let (old, files) = match (target.old, &self.files[..]) {
            (_, [only]) => return only.read(target),
            (Some(old), files) if target.account.is_none() => (old, files),
            _ => return unsupported("inspecting a series of patches", "inspect them one at a time"),
        };
        check_series_is_new(&files.iter().collect::<Vec<_>>(), old)?;
        target.bytes = old.into();
        for (file, number) in files.iter().zip(1..) {
            let applied = file.apply(&target.bytes, target.limits, target.progress).map_err(|error| match error {
                PatchError::AlreadyPatched => {
                    PatchError::WrongOld(format!("part {number} of its series is applied already"))
                }
                other => other,
            })?;
            target.bytes = applied.bytes;
            target.caveat = applied.caveat.or(target.caveat.take());
            target.executable = applied.executable.or(target.executable);
        }
        Ok(())
    }
}

/// A series that only adds lines still fits after it was applied, where no part alone looks applied.
pub(crate) fn check_series_is_new(series: &[&FileDiff], file: &[u8]) -> Result<(), PatchError> {
    let [first, _, ..] = series else { return Ok(()) };
    let fits_exactly =
        || Placement::find(&first.hunks_for(file), Side::Old, &lines(file)).is_ok_and(|fit| fit.is_exact());
    if first.is_id_of(Side::Old, file) || first.ids.is_none() && !first.creates() && fits_exactly() {
        return Ok(());
    }
    let undo = |file: Vec<u8>, diff: &&FileDiff| undone(&diff.hunks_for(&file), &lines(&file));
    let is_there = |&count: &usize| {
        series[count - 1].is_id_of(Side::New, file)
            || !series[count - 1].hunks.is_empty()
                && series[..count].iter().rev().try_fold(file.to_vec(), undo).is_some_and(|before| before != file)
    };
    match (1..=series.len()).rev().find(is_there) {
        None => Ok(()),
        Some(count) if count == series.len() => Err(PatchError::AlreadyPatched),
        Some(count) => {
            Err(PatchError::WrongOld(format!("it has the first {count} of {} changes already", series.len())))
        }
    }
}

impl FileDiff<'_> {
    fn is_id_of(&self, side: Side, file: &[u8]) -> bool {
        self.ids.as_ref().is_some_and(|ids| has_id(file, &ids[side]))
    }

    fn hunks_for(&self, file: &[u8]) -> Vec<Hunk<'_>> {
        let has_crlf = has_crlf(file);
        self.hunks.iter().map(|hunk| hunk.for_file(has_crlf)).collect()
    }

    pub(crate) fn apply(&self, old: &[u8], limits: Limits, progress: &Progress) -> Result<Applied, PatchError> {
        let mut target = Target::new(Some(old), limits, progress);
        self.read(&mut target).map(|()| target.into())
    }

    fn read(&self, target: &mut Target) -> Result<(), PatchError> {
        target.executable = self.executable();
        // git's ids settle what the context of a hunk can only suggest.
        let has = |side: Side| target.old.is_some_and(|old| self.is_id_of(side, old));
        let is_original = has(Side::Old);
        if !is_original && has(Side::New) {
            return Err(PatchError::AlreadyPatched);
        }
        match (&self.binary, target.old) {
            (Some(_), _) if self.ids.is_none() => return Err(PatchError::damaged("it has no index line")),
            (Some(_), Some(_)) if !is_original => return Err(PatchError::WrongDigest),
            (Some((lines, mark)), _) => git::read(lines, *mark, target)?,
            (None, Some(old)) => self.read_hunks(old, is_original, target)?,
            (None, None) => {
                let stand_in = stand_in(&self.hunks, target.limits)?;
                let mut blind = Target {
                    account: target.account.take(),
                    ..Target::new(Some(&stand_in), target.limits, target.progress)
                };
                self.read_hunks(&stand_in, true, &mut blind)?;
                (target.bytes, target.account) = (blind.bytes, blind.account);
                target.stand_in = Some(stand_in);
            }
        }
        let may_be_cut = self.hunks.last().is_some_and(|last| last.may_be_cut);
        let caveat = match self.ids.as_ref().filter(|_| is_original).map(|ids| has_id(&target.bytes, &ids.new)) {
            Some(false) if self.binary.is_some() => {
                return Err(PatchError::damaged("the result does not have the id that it states"));
            }
            Some(false) if may_be_cut => return Err(PatchError::Truncated),
            Some(false) => {
                "the result does not have the id that the patch states, so the patch was edited or cut short"
            }
            None if may_be_cut => "the last line of the patch has no line end, so check that it is whole",
            _ => return Ok(()),
        };
        target.caveat = Some(caveat.into());
        Ok(())
    }

    fn read_hunks(&self, old: &[u8], is_original: bool, target: &mut Target) -> Result<(), PatchError> {
        let (old_lines, hunks) = (lines(old), self.hunks_for(old));
        let placement = Placement::find(&hunks, Side::Old, &old_lines);
        if !is_original && is_applied(&hunks, &old_lines, placement.as_ref().ok()) {
            return Err(PatchError::AlreadyPatched);
        }
        if self.is_missing.old && !old.is_empty() {
            return Err(PatchError::WrongOld("the patch creates a file, but this one has content".into()));
        }
        let placement = placement.map_err(|line| {
            let ends_differ = has_crlf(old) != hunks.iter().flat_map(|hunk| &hunk.body).any(|line| has_crlf(&line.1));
            let cause = if ends_differ { ", and only one of the two has CR LF line ends" } else { "" };
            PatchError::WrongOld(format!("the hunk on line {line} of the patch does not match it{cause}"))
        })?;
        apply_hunks(&hunks, &placement.starts, &old_lines, target)?;
        if self.is_missing.new && target.len() > 0 {
            return Err(PatchError::WrongOld("the patch deletes a file, but this one has further content".into()));
        }
        let shifted = hunks.iter().zip(&placement.starts).filter(|(hunk, start)| hunk.start.old != **start).count();
        target.caveat =
            (shifted > 0).then(|| format!("{} matched at other lines than stated", counted(shifted, "hunk")));
        Ok(())
    }
}

fn has_crlf(text: &[u8]) -> bool {
    memchr::memmem::find(text, b"\r\n").is_some()
}

/// The lines that the patch shows, with blank lines for those that it does not.
fn stand_in(hunks: &[Hunk], limits: Limits) -> Result<Vec<u8>, PatchError> {
    let (mut old, mut count) = (Vec::new(), 0);
    for hunk in hunks {
        let unknown = hunk.start.old.saturating_sub(count);
        limits.declared(old.len().saturating_add(unknown))?;
        old.try_reserve(unknown).map_err(PatchError::out_of_memory)?;
        old.resize(old.len() + unknown, b'\n');
        let shown = hunk.for_file(false);
        old.extend(shown.lines_of(Side::Old).concat());
        count += unknown + shown.lines_of(Side::Old).len();
    }
    Ok(old)
}

fn apply_hunks(hunks: &[Hunk], starts: &[usize], old_lines: &[&[u8]], target: &mut Target) -> Result<(), PatchError> {
    // The lines of the old file that are used up, and the bytes among them that are yet to be copied.
    let (mut done, mut kept) = (0, 0..0);

    let check_end = |target: &Target, is_more: bool| match target.bytes.last() {
        Some(&last) if last != b'\n' && is_more => {
            Err(PatchError::WrongOld("the patch expects the file to end where it does not".into()))
        }
        _ => Ok(()),
    };
    let flush = |target: &mut Target, kept: &mut std::ops::Range<usize>| {
        check_end(target, kept.start < kept.end)?;
        let bytes = std::mem::replace(kept, kept.end..kept.end);
        target.copy(bytes.start, bytes.len())
    };
    for (hunk, &start) in hunks.iter().zip(starts) {
        kept.end += old_lines[done..start].iter().map(|line| line.len()).sum::<usize>();
        for &(side, ref text) in &hunk.body {
            let at = target.len() + kept.len();
            if let Some(account) = &mut target.account {
                account.charges.charge(at, if side == Some(Side::Old) { text.len() + 1 } else { 1 } as f64);
                account.charges.spread(at..at + if side.is_none() { text.len() } else { 0 }, text.len() as f64);
            }
            match side {
                None => kept.end += text.len(),
                Some(Side::Old) => {
                    flush(target, &mut kept)?;
                    kept = kept.end + text.len()..kept.end + text.len();
                }
                Some(Side::New) => {
                    flush(target, &mut kept)?;
                    check_end(target, true)?;
                    target.add_stored(text)?;
                }
            }
        }
        done = start + hunk.lines_of(Side::Old).len();
    }
    flush(target, &mut (kept.start..target.old.map_or(0, <[u8]>::len)))
}
