//! Every version with the transition that led to it. A save adds one comparison, and the others are kept.

use std::sync::Arc;

use encoding_rs::Encoding;
use rayon::prelude::*;

use crate::base::{Progress, Side, Sides, Stopped};
use crate::compare::Transition;
use crate::files::{Version, VersionId};
use crate::text::{Document, search};

pub(super) struct Lineage {
    pub versions: Vec<Version>,
    pub documents: Vec<Arc<Document>>,
    /// Each leads from the version with its index to the next.
    pub transitions: Vec<Arc<Transition>>,
}

impl Lineage {
    pub(super) fn new(
        versions: Vec<Version>,
        encoding: Option<&'static Encoding>,
        earlier: Option<&Lineage>,
        progress: &Progress,
    ) -> Result<Lineage, Stopped> {
        progress.begin("comparing versions");
        let known = |index: usize| earlier.and_then(|earlier| Some((earlier, earlier.position(versions[index].id)?)));
        let decode = |index: usize| match known(index) {
            Some((earlier, at)) => earlier.documents[at].clone(),
            None => Arc::new(Document::new(versions[index].bytes.clone(), encoding)),
        };
        let documents: Vec<_> = (0..versions.len()).into_par_iter().map(decode).collect();
        let compare = |index: usize| {
            progress.count(1, versions.len())?;
            match known(index - 1).zip(known(index)) {
                Some(((earlier, old), (_, new))) if old + 1 == new => Ok(earlier.transitions[old].clone()),
                _ => Transition::new(
                    Sides { old: documents[index - 1].clone(), new: documents[index].clone() },
                    &Progress::default(),
                )
                .map(Arc::new),
            }
        };
        let transitions = (1..versions.len()).into_par_iter().map(compare).collect::<Result<_, _>>()?;
        Ok(Lineage { versions, documents, transitions })
    }

    pub(super) fn position(&self, id: VersionId) -> Option<usize> {
        self.versions.binary_search_by_key(&id, |version| version.id).ok()
    }

    /// The transition in which a version is on this side.
    pub(super) fn transition(&self, index: usize, side: Side) -> Option<&Transition> {
        self.transitions.get(index.checked_sub(usize::from(side == Side::New))?).map(Arc::as_ref)
    }

    /// A version and the one before it.
    pub(super) fn step_to(&self, index: usize) -> Sides<&Version> {
        Sides { old: &self.versions[index.saturating_sub(1)], new: &self.versions[index] }
    }

    /// The version that brought a byte, and the byte's place there.
    pub(super) fn origin(&self, mut index: usize, mut offset: usize) -> (usize, usize) {
        while let Some(source) = self.transition(index, Side::New).and_then(|transition| transition.source(offset)) {
            (index, offset) = (index - 1, source);
        }
        (index, offset)
    }

    /// The latest version up to `index` that has some text, or else the first after it.
    pub(super) fn nearest_with(&self, query: &str, index: usize) -> Option<usize> {
        (0..=index)
            .rev()
            .chain(index + 1..self.documents.len())
            .find(|&at| !search::find(&self.documents[at], query, false).is_empty())
    }

    /// Lines mean nothing in it.
    pub(super) fn is_binary(&self, index: usize) -> bool {
        self.documents[index].charset().is_none()
    }

    /// The line of one version that stands for a line of another.
    pub(super) fn carry(&self, line: usize, from: usize, to: usize) -> usize {
        match from < to {
            true => self.transitions[from..to].iter().fold(line, |line, step| step.counterpart(Side::Old, line)),
            false => self.transitions[to..from].iter().rfold(line, |line, step| step.counterpart(Side::New, line)),
        }
    }
}
