//! Finds earlier work, and carries it onto the screen.

use std::path::Path;

use super::MergeScreen;
use super::earlier_work::EarlierWork;
use super::question::Question;
use super::recovery::{left_behind, modified};
use super::session::content_of;
use crate::base::Progress;
use foldhash::HashSet;

use crate::merge::HandEdits;
use crate::text::Codec;
use crate::text::glyph::printable_path;

/// Of the conflicts whose proposals are searched for a line.
const MOST_RANKED: usize = 200;

impl MergeScreen {
    pub(super) fn look_for_earlier_work(&mut self) {
        let Some(work) = left_behind(self.session.job.result_path()).and_then(|path| self.read_work(&path, true))
        else {
            return self.look_in_output();
        };
        let output = self.work_in_output();
        // After a partial save that nothing has undone, there is nothing to choose between.
        if output.as_ref().is_some_and(|output| output.content == work.content) {
            self.session.on_disk = Some(work.content.clone());
            return self.resume(work);
        }
        // git mergetool writes its markers anew for each run, and those are nobody's work.
        let is_untouched = |output: &EarlierWork| output.edits.text == *self.session.state.merged.untouched.text;
        self.session.on_disk = output.filter(is_untouched).map(|output| output.content);
        self.question = Some(Question::Resume(work));
    }

    fn look_in_output(&mut self) {
        let is_input = |work: &EarlierWork| self.session.job.files.iter().any(|file| *file.bytes == work.content);
        let Some(work) = self.work_in_output().filter(|work| !is_input(work) && !work.content.is_empty()) else {
            return;
        };
        if work.edits.has_markers && work.edits.elsewhere == 0 {
            self.resume(work);
        } else {
            self.question = Some(Question::Resume(work));
        }
    }

    fn work_in_output(&self) -> Option<EarlierWork> {
        self.read_work(self.session.job.output.as_deref()?, false)
    }

    fn read_work(&self, path: &Path, is_recovery_file: bool) -> Option<EarlierWork> {
        let (inputs, content) = (&self.session.state.merged.inputs, content_of(path)?);
        let text = inputs.codec.decode(&content).or_else(|| Some(Codec::decode_all(&[&content]).ok()?.pop()?.1))?;
        let edits = HandEdits::new(inputs, &text, &Progress::default())?;
        let state = &self.session.state;
        let texts = inputs.versions.sides.iter().chain([&inputs.versions.base, &state.merged.untouched.text]);
        let known: HashSet<&str> = texts.flat_map(|text| text.lines()).collect();
        let is_proposed = |line: &str| {
            (0..state.count().min(MOST_RANKED))
                .flat_map(|conflict| state.proposals_of(conflict))
                .any(|proposal| proposal.text.lines().any(|own| own == line))
        };
        let foreign_line =
            edits.text.lines().find(|line| !known.contains(line) && !is_proposed(line)).map(String::from);
        Some(EarlierWork { path: path.into(), content, edits, is_recovery_file, foreign_line })
    }

    pub(super) fn resume(&mut self, EarlierWork { path, content, edits, is_recovery_file, .. }: EarlierWork) {
        let session = &mut self.session;
        session.carry_on(edits);
        if session.state.draft != session.state.merged.untouched {
            self.context.tell(format!("resuming from {}; u starts over", printable_path(&path)));
        }
        if is_recovery_file {
            // Whatever the output held when that work was done is part of it.
            let output = session.job.output.as_deref().filter(|output| modified(output) <= modified(&path));
            session.on_disk = output.and_then(content_of).or(session.on_disk.take());
            session.adopt_recovery_file(path);
        } else {
            session.on_disk = Some(content);
        }
        self.arrive();
    }

    pub(super) fn pass_over(&mut self, work: EarlierWork, removes_it: bool) {
        if removes_it && let Err(error) = std::fs::remove_file(&work.path) {
            self.context.warn(crate::files::UserError::io(&work.path, "remove it", &error));
        }
        if work.is_recovery_file {
            self.look_in_output();
        }
    }
}
