//! A merge being settled: its history for undo, its files on disk, and what has been saved.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::MergeJob;
use super::recovery::Recovery;
use crate::base::{Progress, counted};
use crate::files::{UserError, write_atomically};
use crate::merge::{Basis, Conflict, Draft, HandEdits, Inputs, Proposal, Ranker};
use crate::syntax::check_for;
use crate::text::glyph::printable_path;
use crate::watch::Change;

/// The texts that undo keeps. The oldest go first.
const UNDO_BYTES: usize = 512 << 20;

pub(super) struct Merged {
    pub inputs: Inputs,
    pub ranker: Ranker,
    /// Each conflict is ranked when it is first visited.
    proposals: Vec<OnceLock<Vec<Proposal>>>,
    clean_changes: OnceLock<Vec<Vec<Range<usize>>>>,
    pub untouched: Draft,
    /// The merge of the files alone. `untouched` may also have conflicts that the output came with.
    of_files: Draft,
    /// The files that it was made from.
    files: Vec<Arc<Vec<u8>>>,
}

impl Merged {
    fn new(inputs: Inputs, files: Vec<Arc<Vec<u8>>>, path: &Path) -> Merged {
        let (untouched, ranker) = (Draft::new(&inputs), Ranker::new(&inputs, check_for(path)));
        let proposals = vec![OnceLock::new(); untouched.spans.len()];
        Merged {
            of_files: untouched.clone(),
            untouched,
            ranker,
            proposals,
            clean_changes: OnceLock::new(),
            inputs,
            files,
        }
    }

    /// A version as its file has it. Those that come from markers have none.
    pub(super) fn file(&self, version: usize) -> Option<Arc<Vec<u8>>> {
        self.files.get(version).filter(|_| self.files.len() > 1).cloned()
    }

    /// Markers leave no trace of them.
    pub(super) fn clean_changes(&self) -> &[Vec<Range<usize>>] {
        let Inputs { versions, merge, basis, .. } = &self.inputs;
        let find = || {
            (self.files.len() > 1 && *basis != Basis::Unknown)
                .then(|| versions.clean_changes(merge, &Progress::default()).ok())
                .flatten()
        };
        self.clean_changes.get_or_init(|| find().unwrap_or_default())
    }
}

#[derive(Clone)]
pub(super) struct State {
    pub merged: Arc<Merged>,
    pub draft: Draft,
    /// The conflict on screen. It is 0 if there is none.
    pub current: usize,
    /// The conflicts that were settled for being likely, and that nobody has confirmed.
    pub to_review: BTreeSet<usize>,
}

impl State {
    pub(super) fn count(&self) -> usize {
        self.draft.spans.len()
    }

    pub(super) fn conflict(&self) -> Option<&Conflict> {
        self.merged.inputs.merge.conflicts().nth(self.current)
    }

    pub(super) fn proposals(&self) -> &[Proposal] {
        self.proposals_of(self.current)
    }

    pub(super) fn proposals_of(&self, conflict: usize) -> &[Proposal] {
        let settled = |other: usize| (!self.is_open(other)).then(|| &self.draft.text[self.draft.spans[other].clone()]);
        let rank = || self.merged.ranker.rank(&self.merged.inputs, conflict, settled);
        self.merged.proposals.get(conflict).map_or(&[], |ranked| ranked.get_or_init(rank))
    }

    pub(super) fn is_open(&self, conflict: usize) -> bool {
        conflict < self.count() && self.draft.is_open(conflict, &self.merged.inputs.markers)
    }

    pub(super) fn left(&self) -> usize {
        (0..self.count()).filter(|&conflict| self.is_open(conflict)).count()
    }

    /// Whether the current conflict holds text that no proposal could bring back.
    pub(super) fn is_hand_edited(&self) -> bool {
        let text = |draft: &'_ Draft| draft.spans.get(self.current).map(|span| draft.text[span.clone()].to_owned());
        text(&self.draft) != text(&self.merged.untouched) && self.taken(self.current).is_none()
    }

    /// The lines like markers of these signs, beyond those that are part of the files' own text.
    fn stray_markers(&self, signs: &str) -> usize {
        let Inputs { versions, markers, .. } = &self.merged.inputs;
        let of_base = markers.count_in(&versions.base, signs);
        let added: usize =
            versions.sides.iter().map(|side| markers.count_in(side, signs).saturating_sub(of_base)).sum();
        markers.count_in(&self.draft.text, signs).saturating_sub(of_base + added)
    }

    /// The proposal that a conflict's text is, if any.
    pub(super) fn taken(&self, conflict: usize) -> Option<usize> {
        let text = &self.draft.text[self.draft.spans.get(conflict)?.clone()];
        self.proposals_of(conflict).iter().position(|proposal| proposal.text == text)
    }
}

pub(super) struct Session {
    pub job: MergeJob,
    pub state: State,
    redo_stack: Vec<State>,
    undo_stack: Vec<State>,
    /// By input, what was last seen on disk. `None` if it could not be read.
    seen: BTreeMap<usize, Option<Arc<Vec<u8>>>>,
    /// A save to any other file does not finish the merge.
    asked_output: Option<PathBuf>,
    /// What the output held when it was last saved, or when it was opened if the screen has all of that.
    pub on_disk: Option<Vec<u8>>,
    /// The text last saved, and whether that finished the merge.
    saved: Option<(Arc<String>, bool)>,
    /// The text that there was before any work on this screen.
    opened: Arc<String>,
    pub recovery: Recovery,
    /// What the recovery file holds when there is no unsaved work. git undoes a save that leaves conflicts.
    unfinished: Option<Arc<String>>,
}

pub(super) fn content_of(path: &Path) -> Option<Vec<u8>> {
    path.is_file().then(|| std::fs::read(path).ok()).flatten()
}

impl Session {
    pub(super) fn new(job: MergeJob, inputs: Inputs) -> Session {
        let merged =
            Arc::new(Merged::new(inputs, job.files.iter().map(|file| file.bytes.clone()).collect(), &job.real_path));
        Session {
            asked_output: job.output.clone(),
            recovery: Recovery::new(job.result_path(), job.ours().permissions.clone()),
            opened: merged.untouched.text.clone(),
            state: State { draft: merged.untouched.clone(), merged, current: 0, to_review: BTreeSet::new() },
            job,
            redo_stack: Vec::new(),
            undo_stack: Vec::new(),
            seen: BTreeMap::new(),
            on_disk: None,
            saved: None,
            unfinished: None,
        }
    }

    /// Starts from work that was done earlier, at its first open conflict.
    pub(super) fn carry_on(&mut self, HandEdits { merge, text, .. }: HandEdits) {
        let (before, progress) = (self.state.merged.clone(), &Progress::default());
        if text == *self.state.draft.text {
            return;
        }
        self.remember();
        if merge != before.inputs.merge {
            let merged = Merged::new(before.inputs.with_merge(merge), before.files.clone(), &self.job.real_path);
            self.state.merged = Arc::new(Merged { of_files: before.of_files.clone(), ..merged });
        }
        let Merged { untouched, inputs, .. } = &*self.state.merged;
        self.state.draft = untouched.replaced(text, &inputs.markers, progress).unwrap_or_else(|_| untouched.clone());
        self.state.current = (0..self.state.count()).find(|&conflict| self.state.is_open(conflict)).unwrap_or(0);
        self.opened = self.state.draft.text.clone();
    }

    /// The draft must be what that file holds.
    pub(super) fn adopt_recovery_file(&mut self, path: PathBuf) {
        self.unfinished = Some(self.state.draft.text.clone());
        self.recovery.adopt(path, self.state.draft.text.clone());
    }

    pub(super) fn update_recovery_file(&mut self) {
        let text = if self.has_changed() { Some(&self.state.draft.text) } else { self.unfinished.as_ref() };
        self.recovery.keep(text, self.state.merged.inputs.codec);
    }

    /// Goes back to what was last saved or opened. Only the exit may follow.
    pub(super) fn discard(&mut self) {
        self.state.draft.text = self.kept_text().clone();
    }

    /// Starts a step that undo takes back as a whole.
    pub(super) fn remember(&mut self) {
        self.redo_stack.clear();
        self.undo_stack.push(self.state.clone());
        let most = (UNDO_BYTES / self.state.draft.text.len().max(1)).max(1);
        self.undo_stack.drain(..self.undo_stack.len().saturating_sub(most));
    }

    pub(super) fn settle(&mut self, text: &str) {
        self.remember();
        self.state.draft = self.state.draft.settled(self.state.current, text);
    }

    /// Gives their texts to the conflicts that have not been touched, as one step. Returns those conflicts.
    pub(super) fn settle_all(&mut self, mut texts: Vec<Option<String>>) -> Vec<usize> {
        let (draft, untouched) = (&self.state.draft, &self.state.merged.untouched);
        for (conflict, text) in texts.iter_mut().enumerate() {
            text.take_if(|_| {
                draft.text[draft.spans[conflict].clone()] != untouched.text[untouched.spans[conflict].clone()]
            });
        }
        let settled = Vec::from_iter((0..texts.len()).filter(|&conflict| texts[conflict].is_some()));
        if !settled.is_empty() {
            self.remember();
            self.state.draft = self.state.draft.settled_all(&texts);
        }
        settled
    }

    pub(super) fn replace(&mut self, text: String) {
        if let Ok(draft) = self.state.draft.replaced(text, &self.state.merged.inputs.markers, &Progress::default()) {
            self.remember();
            self.state.draft = draft;
        }
    }

    /// Returns whether there was a step to take.
    pub(super) fn undo_or_redo(&mut self, backwards: bool) -> bool {
        let (from, to) = if backwards {
            (&mut self.undo_stack, &mut self.redo_stack)
        } else {
            (&mut self.redo_stack, &mut self.undo_stack)
        };
        from.pop().map(|state| to.push(std::mem::replace(&mut self.state, state))).is_some()
    }

    pub(super) fn notice(&mut self, input: usize, change: Change) {
        match change {
            // The output may be one of the inputs, and saving it is no news.
            Change::Read(bytes) if self.saved.is_some() && self.on_disk.as_ref() == Some(&*bytes) => {
                _ = self.seen.remove(&input)
            }
            Change::Read(bytes) => _ = self.seen.insert(input, Some(bytes)),
            Change::Gone | Change::Failed(_) => _ = self.seen.insert(input, None),
        }
    }

    /// About the inputs that are no longer what the screen shows.
    pub(super) fn news(&self) -> Option<String> {
        let stale = self.seen.iter().filter(|(input, bytes)| bytes.as_ref() != Some(&self.state.merged.files[**input]));
        let tell = |(&input, bytes): (&usize, &Option<_>)| {
            format!(
                "{} {}",
                printable_path(&self.job.files[input].path),
                if bytes.is_some() { "changed on disk" } else { "is gone" }
            )
        };
        Some(stale.map(tell).collect::<Vec<_>>().join(", ")).filter(|news| !news.is_empty())
    }

    /// Merges the inputs as they are now, and carries the work over. If that cannot be done, nothing changes.
    pub(super) fn reload(&mut self) -> Result<(), String> {
        let (State { merged: before, draft, current, .. }, progress) = (&self.state, &Progress::default());
        let latest = |(input, loaded): (usize, &Arc<Vec<u8>>)| {
            self.seen.get(&input).cloned().flatten().unwrap_or_else(|| loaded.clone())
        };
        let files: Vec<_> = before.files.iter().enumerate().map(latest).collect();
        if files == before.files {
            return Err("there is nothing new to load".into());
        }
        let bytes: Vec<&[u8]> = files.iter().map(|file| file.as_slice()).collect();
        let inputs =
            Inputs::new(&bytes, &self.job.settings, progress).map_err(|cause| format!("not reloaded: {cause}"))?;
        let merged = Arc::new(Merged::new(inputs, files, &self.job.real_path));
        let draft = draft.rebased(&before.of_files, &merged.untouched, &merged.inputs.markers, progress).ok().flatten();
        let draft = draft.ok_or("not reloaded: the change touches your work; r or u takes that back")?;
        let current = draft.spans.len().saturating_sub(1).min(*current);
        self.remember();
        self.state = State { merged, draft, current, to_review: BTreeSet::new() };
        Ok(())
    }

    /// Why saving should be confirmed first.
    pub(super) fn concerns(&self) -> Vec<String> {
        let left = Some(self.state.left())
            .filter(|&left| left > 0)
            .map(|left| format!("{} left, whose markers would be saved", counted(left, "conflict")));
        let replaced =
            self.job.output.as_deref().filter(|output| content_of(output).is_some_and(|now| !self.is_expendable(&now)));
        let replaced = replaced.map(|output| {
            format!("{} holds other content, perhaps edits by hand, which would be replaced", printable_path(output))
        });
        let strays = (left.is_none() && self.state.stray_markers("<|=>") > 0)
            .then(|| "The result has a line that looks like a conflict marker".into());
        left.into_iter().chain(strays).chain(self.news()).chain(replaced).collect()
    }

    fn is_expendable(&self, content: &Vec<u8>) -> bool {
        content.is_empty()
            || self.on_disk.as_ref() == Some(content)
            || self.state.merged.files.iter().any(|file| **file == *content)
    }

    pub(super) fn encoded(&self) -> Result<Vec<u8>, UserError> {
        self.state
            .merged
            .inputs
            .encode(&self.state.draft.text)
            .map_err(|cause| UserError::at(&self.job.real_path, cause))
    }

    pub(super) fn save(&mut self, output: &Path) -> Result<(), UserError> {
        let (bytes, ours) = (self.encoded()?, self.job.ours());
        if let Some(case) = self.job.case.as_ref().filter(|case| case.output == output) {
            case.check_is_current()?;
            case.back_up_original(content_of(output).is_some_and(|now| !self.is_expendable(&now)))?;
        }
        let is_asked_for = self.asked_output.as_deref().is_none_or(|asked| asked == output);
        let is_complete = is_asked_for && self.state.left() == 0 && self.state.stray_markers("<>") == 0;
        write_atomically(output, &bytes, ours.permissions.as_ref())?;
        (self.on_disk, self.saved) = (Some(bytes), Some((self.state.draft.text.clone(), is_complete)));
        self.unfinished = (!is_complete).then(|| self.state.draft.text.clone());
        Ok(())
    }

    fn kept_text(&self) -> &Arc<String> {
        self.saved.as_ref().map_or(&self.opened, |(text, _)| text)
    }

    fn has_changed(&self) -> bool {
        self.state.draft.text != *self.kept_text()
    }

    pub(super) fn is_saved(&self) -> bool {
        self.saved.as_ref().is_some_and(|(text, _)| *text == self.state.draft.text)
    }

    /// A merge without conflicts counts, since it has yet to be written.
    pub(super) fn has_unsaved_work(&self) -> bool {
        self.has_changed() || self.saved.is_none() && self.state.left() == 0
    }

    /// git takes 0 to mean that the output is the finished merge.
    pub(super) fn exit_status(&self) -> u8 {
        u8::from(!self.saved.as_ref().is_some_and(|&(_, is_complete)| is_complete))
    }
}
