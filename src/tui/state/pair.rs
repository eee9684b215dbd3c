//! The two versions on screen, decoded.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use encoding_rs::Encoding;

use crate::base::{Limits, Side, Sides, common_prefix, common_suffix};
use crate::compare::form_changes;
use crate::files::{Content, Version, VersionId};
use crate::size::{GivenPatch, Subject};
use crate::steps::edits::Logs;
use crate::syntax::{Highlighter, Language};
use crate::text::Document;

pub(crate) type PairId = Sides<VersionId>;

#[derive(Clone)]
pub(crate) struct Pair {
    pub versions: Sides<Version>,
    pub documents: Sides<Arc<Document>>,
    /// Changes of encoding, line ends and final newline.
    pub notes: Vec<String>,
    pub is_identical: bool,
    /// Whether the documents hold only the hunks of a diff.
    pub is_excerpt: bool,
    pub route: Route,
    /// The containers, if this pair is their contents.
    packed: Option<Arc<Pair>>,
}

/// How the old side became the new one, as far as that is known.
#[derive(Clone, Default)]
pub(crate) struct Route {
    /// The versions in between, in order.
    pub versions: Vec<Version>,
    /// All that come before the new side, in order.
    pub earlier: Vec<Version>,
    pub encoding: Option<&'static Encoding>,
    pub logs: Option<Arc<Logs>>,
    pub patch: Option<Arc<GivenPatch>>,
    pub limits: Limits,
}

impl Pair {
    /// Takes over what `previous` has already decoded.
    pub(crate) fn new(versions: Sides<Version>, route: Route, previous: Option<&Pair>) -> Pair {
        let decode = |side: Side| {
            let known = previous.and_then(|pair| Some(pair.documents[pair.side_of(versions[side].id)?].clone()));
            known.unwrap_or_else(|| Arc::new(Document::new(versions[side].bytes.clone(), route.encoding)))
        };
        let old = decode(Side::Old);
        let documents =
            Sides { new: if versions.old.id == versions.new.id { old.clone() } else { decode(Side::New) }, old };
        Pair::decoded(versions, documents, route)
    }

    fn decoded(versions: Sides<Version>, documents: Sides<Arc<Document>>, route: Route) -> Pair {
        let notes = match route.patch.as_ref().is_none_or(|patch| patch.has_old) {
            true => form_changes(documents.map(Arc::as_ref)),
            false => vec!["without --old, the bytes that the patch copies are unknown, and shown as zeros".into()],
        };
        Pair {
            is_identical: versions.old.bytes == versions.new.bytes,
            is_excerpt: false,
            versions,
            documents,
            notes,
            route,
            packed: None,
        }
    }

    /// One text on both sides. It may be a part of its file, which then has lines before it.
    pub(crate) fn of_text(path: &Path, text: String, lines_before: usize) -> Pair {
        let document =
            Arc::new(Document::new(Arc::new(text.into_bytes()), Some(encoding_rs::UTF_8)).after_lines(lines_before));
        let version = Version { id: unlisted_id(), path: path.into(), bytes: document.shared(), input: 0, save: 0 };
        let (versions, documents) = (Sides::from_fn(|_| version.clone()), Sides::from_fn(|_| document.clone()));
        Pair {
            versions,
            documents,
            notes: Vec::new(),
            is_identical: true,
            is_excerpt: false,
            route: Route::default(),
            packed: None,
        }
    }

    /// For a file of a change set.
    pub(crate) fn of_documents(paths: Sides<&Path>, documents: Sides<Arc<Document>>) -> Pair {
        let version = |side: Side| Version {
            id: unlisted_id(),
            path: paths[side].into(),
            bytes: documents[side].shared(),
            input: side as usize,
            save: 0,
        };
        Pair::decoded(Sides::from_fn(version), documents, Route::default())
    }

    pub(super) fn of_contents(packed: &Arc<Pair>, contents: Sides<Vec<u8>>) -> Pair {
        // What is unpacked depends on both sides, so it gets numbers that no version has.
        let version = |side: Side, bytes: Vec<u8>| Version {
            id: unlisted_id(),
            bytes: bytes.into(),
            ..packed.versions[side].clone()
        };
        let versions = Sides { old: version(Side::Old, contents.old), new: version(Side::New, contents.new) };
        Pair {
            notes: vec!["unpacked: the native patch is made from these contents, and the offsets count in them".into()],
            packed: Some(packed.clone()),
            ..Pair::new(versions, Route { limits: packed.route.limits, ..Route::default() }, None)
        }
    }

    /// As its files have it.
    pub(crate) fn stored(self: &Arc<Pair>) -> Arc<Pair> {
        self.packed.clone().unwrap_or_else(|| self.clone())
    }

    pub(crate) fn id(&self) -> PairId {
        self.versions.map(|version| version.id)
    }

    pub(crate) fn side_of(&self, version: VersionId) -> Option<Side> {
        Side::BOTH.into_iter().find(|&side| self.versions[side].id == version)
    }

    pub(crate) fn files(&self) -> Sides<&Document> {
        self.documents.map(Arc::as_ref)
    }

    pub(crate) fn bytes(&self) -> Sides<&[u8]> {
        self.documents.map(|document| document.raw())
    }

    pub(crate) fn paths(&self) -> Sides<&Path> {
        self.versions.map(|version| version.path.as_path())
    }

    /// What a patch from that version to the new side is between.
    pub(crate) fn subject_from(&self, old: &Version) -> Subject {
        subject_between(Sides { old, new: &self.versions.new }, self.route.limits)
    }

    pub(crate) fn highlighter(&self, side: Side, forced: Option<Language>) -> Option<Highlighter> {
        // A pipe or a temporary file has no telling name, but the other side may.
        let detect = |side: Side| Language::detect(self.paths()[side], &self.documents[side]);
        let language = forced.or_else(|| detect(side)).or_else(|| detect(side.other()));
        language.filter(|_| self.documents[side].charset().is_some()).map(Highlighter::new)
    }

    pub(crate) fn is_binary(&self) -> bool {
        self.documents.old.charset().is_none() || self.documents.new.charset().is_none()
    }

    /// Where an offset into `previous` lies in this pair, judged by their common start and end.
    pub(crate) fn carry(&self, previous: &Pair, side: Side, offset: usize) -> usize {
        let (before, now) = (previous.bytes()[side], self.bytes()[side]);
        let head = common_prefix(&before[..offset.min(before.len())], now);
        let from_end = before.len().saturating_sub(offset);
        let is_in_tail = head < offset && common_suffix(&before[before.len() - from_end..], now) == from_end;
        if is_in_tail { now.len() - from_end } else { offset.min(now.len()) }
    }
}

/// A number that no version of a history has.
fn unlisted_id() -> VersionId {
    static NEXT: AtomicUsize = AtomicUsize::new(usize::MAX / 2);
    VersionId(NEXT.fetch_add(1, Ordering::Relaxed))
}

pub(crate) fn subject_between(versions: Sides<&Version>, limits: Limits) -> Subject {
    Subject::of_files(
        versions.map(|version| Content::Read(version.bytes.clone())),
        versions.map(|version| version.path.as_path()),
        limits,
    )
}
