//! Decides what to read and compare next, and takes in the results.
//!
//! One worker serves the screen: lines first, and then the edits within them. The other looks for moves between the
//! files around the cursor, and then counts the lines of all the rest.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use twox_hash::XxHash3_64;

use super::Scroll;
use super::entry::{Section, Tally};
use crate::base::{Progress, Stopped, size};
use crate::files::{ChangedFile, UserError};
use crate::tui::diff_view::{Depth, FileComparison, MOST_FILES_CROSSED, Settings, moves_across};
use crate::tui::state::{Context, Task};

/// The entries on each side of the screen that are compared before they are seen.
const MARGIN: usize = 8;
const MOST_AT_ONCE: usize = 32;
/// A job takes further files only while it has less than this many bytes.
const ENOUGH_BYTES: u64 = 256 << 10;
const LARGEST_SHOWN: u64 = 128 << 20;
/// Larger files are read only when they come into view.
const LARGEST_UNSEEN: u64 = 8 << 20;
const MOST_BYTES_HELD: usize = 128 << 20;
const MOST_HELD: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Compare,
    Refine,
    Cross,
    Count,
}

enum Done {
    Compared(Result<FileComparison, UserError>, Tally),
    Refined(FileComparison),
    Crossed(Option<FileComparison>),
    Counted(Tally),
}

type Job = (Kind, Vec<usize>);

#[derive(Default)]
struct Worker {
    job: Option<Job>,
    task: Task<(), Vec<(usize, Done)>>,
}

#[derive(Default)]
pub(super) struct Workers {
    urgent: Worker,
    background: Worker,
    /// All entries before it have been counted.
    counted: usize,
}

impl Workers {
    pub(super) fn progress(&self) -> Option<Progress> {
        self.urgent.task.progress().or(self.background.task.progress())
    }
}

fn length(file: &ChangedFile) -> u64 {
    file.sides.old.iter().chain(&file.sides.new).map(|version| version.len).max().unwrap_or(0)
}

fn compare(
    file: &ChangedFile,
    settings: Settings,
    depth: Depth,
    progress: &Progress,
) -> Result<(Result<FileComparison, UserError>, Tally), Stopped> {
    if length(file) > LARGEST_SHOWN {
        let cause = format!("at {}, it is compared only when it is opened", size(length(file) as usize));
        return Ok((Err(UserError::at(file.path(), cause)), Tally::default()));
    }
    let compared = FileComparison::new(file, settings, depth, progress)?;
    let tally = compared.as_ref().map_or(Tally::default(), |compared| {
        let bytes = compared.pair.bytes();
        Tally {
            lines: compared.counts(),
            fingerprint: XxHash3_64::oneshot_with_seed(XxHash3_64::oneshot(bytes.old), bytes.new),
        }
    });
    Ok((compared, tally))
}

impl Scroll {
    pub(super) fn work(&mut self, context: &Context) {
        if self.settings.matching != context.config.matching() {
            self.settings.matching = context.config.matching();
            self.outdate();
        }
        for worker in [&mut self.workers.urgent, &mut self.workers.background].map(Worker::finished) {
            worker.into_iter().for_each(|(index, done)| self.take_in(index, done, context));
        }
        let shape = (self.view.width, context.config.layout, context.config.wrap, context.config.context);
        if std::mem::replace(&mut self.laid_out, shape) != shape {
            self.loaded.iter().for_each(|&index| self.view.lay_out(index, &context.config));
        }
        self.view.settle();
    }

    /// Call once the frame's place is known.
    pub(super) fn plan(&mut self, context: &Context) {
        let (visible, count) = (self.view.visible_entries(), self.view.entries.len());
        let sought = self.seek.iter().flat_map(|seek| {
            (0..MOST_AT_ONCE).map_while(|step| {
                if seek.forward { seek.entry.checked_add(step) } else { seek.entry.checked_sub(step) }
            })
        });
        let margins =
            (visible.end..visible.end + MARGIN).chain((visible.start.saturating_sub(MARGIN)..visible.start).rev());
        let tiers = [
            Vec::from_iter(sought),
            Vec::from_iter(visible.clone()),
            margins.filter(|&index| self.is_light(index)).collect(),
        ];
        let is_wanted = |job: &Job| tiers.iter().flatten().any(|index| job.1.contains(index));
        // Edits are not worth waiting for while a file on screen has no lines yet.
        let next = tiers.iter().enumerate().find_map(|(tier, indices)| {
            self.job_for(indices.iter().copied(), tier > 0 || self.seek.as_ref().is_some_and(|seek| seek.needs_edits()))
        });
        let outranks = |running: &Job| {
            next.as_ref().is_some_and(|next| {
                next.0 == Kind::Compare && running.0 == Kind::Refine && visible.contains(&next.1[0])
            })
        };
        if self.workers.urgent.job.as_ref().is_none_or(|running| !is_wanted(running) || outranks(running)) {
            self.workers.urgent = self.start(next, context);
        }
        let group = self.group();
        if self.workers.background.job.is_none() && self.workers.urgent.job.is_none() {
            self.workers.counted += (self.workers.counted..count)
                .take_while(|&index| self.section_at(index).is_none_or(|section| section.is_tallied))
                .count();
            let uncounted = (self.workers.counted..count)
                .filter(|&index| self.section_at(index).is_some_and(|section| !section.is_tallied));
            let job = self.crossing_job(group.clone()).or_else(|| self.batch(Kind::Count, uncounted));
            self.workers.background = self.start(job, context);
        }
        self.forget_far_files(|index| group.contains(&index) || tiers.iter().any(|tier| tier.contains(&index)));
    }

    fn is_light(&self, index: usize) -> bool {
        self.section_at(index).is_some_and(|section| length(&section.file) <= LARGEST_UNSEEN)
    }

    /// The files of the commit that the cursor is in or above, unless they are too many to search for moves.
    fn group(&self) -> Range<usize> {
        let is_file = |index: &usize| self.section_at(*index).is_some();
        let Some(inside) = (self.view.cursor.entry..).take(MARGIN).find(is_file) else { return 0..0 };
        let before = (0..inside).rev().take(MOST_FILES_CROSSED).take_while(is_file).count();
        let group = inside - before..inside + (inside..).take(MOST_FILES_CROSSED + 1).take_while(is_file).count();
        let held: usize = group.clone().filter_map(|index| self.section_at(index)).map(Section::held_bytes).sum();
        let is_whole = group.end < self.view.entries.len() || !self.has_more;
        if (2..=MOST_FILES_CROSSED).contains(&group.len()) && held < MOST_BYTES_HELD / 2 && is_whole {
            group
        } else {
            0..0
        }
    }

    fn job_for(&self, indices: impl Iterator<Item = usize> + Clone, refines: bool) -> Option<Job> {
        let lacking = |lacks: fn(&Section) -> bool| {
            indices.clone().filter(move |&index| self.section_at(index).is_some_and(lacks))
        };
        self.batch(Kind::Compare, lacking(|section| !section.is_compared))
            .or_else(|| self.batch(Kind::Refine, lacking(Section::lacks_edits).filter(|_| refines)))
    }

    fn crossing_job(&self, group: Range<usize>) -> Option<Job> {
        let members = group.filter(|&index| self.is_light(index));
        members.clone().find(|&index| self.section_at(index).is_some_and(|section| !section.is_crossed))?;
        self.job_for(members.clone(), true).or_else(|| Some((Kind::Cross, members.collect())))
    }

    fn batch(&self, kind: Kind, indices: impl Iterator<Item = usize>) -> Option<Job> {
        let mut bytes = 0;
        let has_room = |&index: &usize| {
            let own =
                self.section_at(index).map_or(0, |section| length(&section.file).max(section.held_bytes() as u64));
            let is_first = bytes == 0;
            bytes += own.max(1);
            is_first || bytes <= if kind == Kind::Count { 16 * ENOUGH_BYTES } else { ENOUGH_BYTES }
        };
        Some((kind, Vec::from_iter(indices.take(MOST_AT_ONCE).take_while(has_room)))).filter(|job| !job.1.is_empty())
    }

    fn start(&self, job: Option<Job>, context: &Context) -> Worker {
        let Some((kind, indices)) = job.clone() else { return Worker::default() };
        let given = |index: usize| {
            self.section_at(index).map(|section| (index, section.file.clone(), section.comparison().cloned()))
        };
        let (files, settings) = (Vec::from_iter(indices.into_iter().filter_map(given)), self.settings);
        Worker { job, task: Task::started((), &context.events, move |progress| run(kind, files, settings, progress)) }
    }

    fn take_in(&mut self, index: usize, done: Done, context: &Context) {
        let Some(section) = self.view.entries[index].section_mut() else { return };
        let is_current = |section: &Section, compared: &FileComparison| {
            section.is_compared && section.comparison().is_some_and(|own| own.pair.id() == compared.pair.id())
        };
        match done {
            Done::Counted(tally) if !section.is_tallied => return section.set_tally(tally),
            Done::Compared(compared, tally) if !section.is_compared => {
                // With the same content as before, what is on screen stays as it is, with its colours.
                let request = |compared: &FileComparison| {
                    compared.comparison.as_ref().map(|comparison| comparison.request.matching)
                };
                let is_same = |own: &FileComparison, new: &FileComparison| {
                    own.pair.bytes() == new.pair.bytes() && request(own) == request(new) && !own.has_crossings()
                };
                if !section.comparison().zip(compared.as_ref().ok()).is_some_and(|(own, new)| is_same(own, new)) {
                    section.compared = Some(compared);
                }
                section.set_tally(tally);
                section.is_compared = true;
                self.loaded.insert(index);
            }
            Done::Refined(compared) if section.lacks_edits() && is_current(section, &compared) => {
                section.compared = Some(Ok(compared))
            }
            Done::Crossed(compared) => {
                section.is_crossed = true;
                let Some(compared) = compared.filter(|compared| is_current(section, compared)) else { return };
                section.compared = Some(Ok(compared));
            }
            _ => return,
        }
        self.view.lay_out(index, &context.config);
    }

    fn forget_far_files(&mut self, is_near: impl Fn(usize) -> bool) {
        let held: usize = self.loaded.iter().filter_map(|&index| self.section_at(index)).map(Section::held_bytes).sum();
        if held <= MOST_BYTES_HELD && self.loaded.len() <= MOST_HELD {
            return;
        }
        let mut far = Vec::new();
        for index in self.loaded.extract_if(.., |&index| !is_near(index)) {
            let Some(section) = self.view.entries[index].section_mut() else { continue };
            (section.is_compared, section.is_crossed, section.layout) = (false, false, None);
            far.push(section.compared.take());
        }
        // Freeing them takes longer than a key may.
        rayon::spawn(move || drop(far));
    }
}

impl Worker {
    fn finished(&mut self) -> Vec<(usize, Done)> {
        self.task.finished().inspect(|_| self.job = None).unwrap_or_default()
    }
}

type JobInput = (usize, Arc<ChangedFile>, Option<FileComparison>);

fn run(
    kind: Kind,
    files: Vec<JobInput>,
    settings: Settings,
    progress: &Progress,
) -> Result<Vec<(usize, Done)>, Stopped> {
    let one = |(index, file, compared): JobInput| {
        let done = match (kind, compared) {
            (Kind::Refine, Some(compared)) => Done::Refined(compared.with_edits(progress)?),
            (Kind::Count, _) if length(&file) > LARGEST_UNSEEN => Done::Counted(Tally::default()),
            (Kind::Count, _) => Done::Counted(compare(&file, settings, Depth::Hunks, progress)?.1),
            _ => compare(&file, settings, Depth::WholeIfKnown, progress)
                .map(|(compared, tally)| Done::Compared(compared, tally))?,
        };
        Ok((index, done))
    };
    match kind {
        Kind::Cross => {
            let (indices, mut all): (Vec<_>, Vec<_>) =
                files.into_iter().map(|(index, _, compared)| (index, compared)).unzip();
            let revised = moves_across(&mut all, &indices, progress)?;
            Ok(indices
                .into_iter()
                .zip(all)
                .map(|(index, compared)| (index, Done::Crossed(compared.filter(|_| revised.contains(&index)))))
                .collect())
        }
        // One core is left to the keys.
        Kind::Count => files.into_iter().map(one).collect(),
        _ => files.into_par_iter().map(one).collect(),
    }
}
