//! The index's three stages of a file that git could not merge, and what git was doing.

use std::path::PathBuf;
use std::sync::Arc;

use super::index::IndexEntry;
use super::repository::{Repository, git, run};
use crate::files::{FileVersion, Stored, UserError};
use crate::format::unified::SUBMODULE_MODE;
use crate::text::glyph::printable;

pub(crate) struct Operation {
    pub title: String,
    /// Of the base, ours and theirs.
    pub labels: [String; 3],
    /// Outside a merge, "ours" and "theirs" would mislead.
    pub side_names: [&'static str; 2],
}

#[derive(Clone)]
pub(crate) struct Unmerged {
    repository: Arc<Repository>,
    pub operation: Arc<Operation>,
    pub path: PathBuf,
    /// The mode and the id of the base, ours and theirs.
    stages: [Option<(u32, String)>; 3],
}

impl Operation {
    fn of(repository: &Repository) -> Operation {
        let ask = |arguments: &[&str]| {
            run(git(&repository.root).args(arguments), b"")
                .ok()
                .map(|answer| printable(answer.trim_ascii()))
                .filter(|answer| !answer.is_empty())
        };
        let commit = |name: &str| ask(&["log", "-1", "--no-show-signature", "--format=%h %s", name, "--"]);
        let branch = |name: &str| {
            ask(&["for-each-ref", "--count=1", "--format=%(refname:short)", "--points-at", name])
                .or_else(|| commit(name))
        };
        let has = |name: &str| repository.git_folder.join(name).exists();
        let head =
            ask(&["symbolic-ref", "--quiet", "--short", "HEAD"]).or_else(|| commit("HEAD")).unwrap_or("HEAD".into());
        let of = |name: &str| has(name).then(|| commit(name)).flatten();
        let (title, base, theirs, side_names) = if let Some(merged) =
            has("MERGE_HEAD").then(|| branch("MERGE_HEAD")).flatten()
        {
            (format!("merging {merged} into {head}"), "common ancestor", merged, ["ours", "theirs"])
        } else if let Some(picked) = of("REBASE_HEAD").filter(|_| has("rebase-merge") || has("rebase-apply")) {
            (format!("rebasing {picked} onto {head}"), "before your commit", picked, ["upstream", "your commit"])
        } else if let Some(picked) = of("CHERRY_PICK_HEAD") {
            (format!("cherry-picking {picked} onto {head}"), "before the picked commit", picked, ["current", "picked"])
        } else if let Some(reverted) = of("REVERT_HEAD") {
            (
                format!("reverting {reverted}"),
                "the reverted commit",
                format!("before {reverted}"),
                ["current", "reverted"],
            )
        } else {
            // git keeps no record of applying a stash or a patch, or of a squashed merge.
            (
                format!("applying changes to {head}"),
                "before the changes",
                "stash or other changes".into(),
                ["current", "applied"],
            )
        };
        Operation { title, labels: [base.into(), head, theirs], side_names }
    }
}

impl Unmerged {
    pub(crate) fn list(repository: &Arc<Repository>) -> Result<(Arc<Operation>, Vec<Unmerged>), UserError> {
        let (listed, operation) = (
            run(git(&repository.root).args(["ls-files", "--unmerged", "-z"]), b"")?,
            Arc::new(Operation::of(repository)),
        );
        let file = |own: &[IndexEntry]| {
            let stages = [1, 2, 3]
                .map(|stage| own.iter().find(|entry| entry.stage == stage).map(|entry| (entry.mode, entry.id.clone())));
            Unmerged { repository: repository.clone(), operation: operation.clone(), path: own[0].path.clone(), stages }
        };
        let files = IndexEntry::parse_all(&listed).chunk_by(|a, b| a.path == b.path).map(file).collect();
        Ok((operation, files))
    }

    /// Whether the index still has these stages.
    pub(crate) fn is_current(&self) -> Result<bool, UserError> {
        let entries = IndexEntry::of_file(&self.repository, &self.path)?;
        Ok(self.stages.iter().flatten().all(|(_, id)| entries.iter().any(|entry| entry.stage != 0 && entry.id == *id)))
    }

    pub(crate) fn in_working_tree(&self) -> PathBuf {
        self.repository.root.join(&self.path)
    }

    /// The base is 0. It is read as the working tree would have it.
    pub(crate) fn version(&self, stage: usize) -> Option<FileVersion> {
        let ((mode, id), repository, path) = (self.stages[stage].clone()?, self.repository.clone(), self.path.clone());
        let read =
            move || if mode == SUBMODULE_MODE { Ok(id.clone().into()) } else { repository.checked_out(&id, &path) };
        Some(FileVersion { path: self.path.clone(), mode, len: 0, stored: Stored::Elsewhere(Arc::new(read)) })
    }

    fn git(&self, arguments: &[&str]) -> Result<(), UserError> {
        run(&mut self.repository.on_files(arguments, self.path.as_ref()), b"").map(drop)
    }

    pub(crate) fn stage(&self) -> Result<(), UserError> {
        self.git(&["update-index", "--add", "--remove", "--"])
    }

    /// Puts ours or theirs into the index and the working tree.
    pub(crate) fn take(&self, side: usize) -> Result<(), UserError> {
        let Some((mode, id)) = &self.stages[1 + side] else { return self.git(&["rm", "--quiet", "--force", "--"]) };
        self.git(&["update-index", "--add", "--cacheinfo", &format!("{mode:o}"), id])?;
        self.git(&["checkout-index", "--force", "--index", "--"])
    }
}
