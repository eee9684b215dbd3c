//! The files that a comparison of folders leaves out.

use std::path::Path;

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use super::scan::{Kind, Tree};
use crate::base::{Side, Sides};
use crate::files::UserError;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Exclusions {
    /// Globs for the names of files and folders.
    pub patterns: Vec<String>,
    /// `.git`, and what the `.gitignore` files of either folder name.
    pub ignored: bool,
}

impl Exclusions {
    /// Returns how many paths of files it took out.
    pub(super) fn apply(&self, trees: &mut Sides<Tree>) -> Result<usize, UserError> {
        if *self == Exclusions::default() {
            return Ok(0);
        }
        let (named, rules) = (self.named()?, trees.map(|tree| if self.ignored { rules_of(tree) } else { Vec::new() }));
        let is_ignored = |rules: &[Gitignore], path: &Path, is_folder| {
            let own = rules
                .iter()
                .rev()
                .filter_map(|rule| Some(rule.matched(path.strip_prefix(rule.path()).ok()?, is_folder)));
            own.into_iter().find(|found| !found.is_none()).is_some_and(|found| found.is_ignore())
        };
        let is_excluded = |path: &Path, is_folder: bool| {
            named.matched(path, is_folder).is_ignore()
                || is_ignored(&rules.old, path, is_folder)
                || is_ignored(&rules.new, path, is_folder)
        };
        let mut left_out = foldhash::HashSet::default();
        for side in Side::BOTH {
            let mut folder = None;
            trees[side].entries.retain(|entry| {
                let is_within = folder.as_ref().is_some_and(|folder| entry.path.starts_with(folder));
                let is_out = is_within || is_excluded(&entry.path, entry.kind == Kind::Folder);
                match entry.kind {
                    Kind::Folder if is_out && !is_within => folder = Some(entry.path.clone()),
                    Kind::File | Kind::Link if is_out => _ = left_out.insert(entry.path.clone()),
                    _ => {}
                }
                !is_out
            });
            let named_ancestors =
                |path: &Path| path.ancestors().take(path.iter().count()).any(|part| is_excluded(part, part != path));
            trees[side].skipped.retain(|skipped| !named_ancestors(&skipped.0));
        }
        Ok(left_out.len())
    }

    fn named(&self) -> Result<Gitignore, UserError> {
        let mut builder = GitignoreBuilder::new("");
        for pattern in self.patterns.iter().map(String::as_str).chain(self.ignored.then_some(".git")) {
            let literal_start = if pattern.starts_with(['!', '#']) { "\\" } else { "" };
            builder
                .add_line(None, &format!("{literal_start}{pattern}"))
                .map_err(|error| UserError::new("--exclude", error))?;
        }
        builder.build().map_err(|error| UserError::new("--exclude", error))
    }
}

/// The rules of a folder come before those of the folders in it. As in git, a line that is no pattern is passed over.
fn rules_of(tree: &Tree) -> Vec<Gitignore> {
    let files = tree.entries.iter().filter(|entry| entry.kind == Kind::File && entry.path.ends_with(".gitignore"));
    let read = |path: &Path| {
        let mut builder = GitignoreBuilder::new(path.parent()?);
        builder.add(tree.root.join(path));
        builder.build().ok()
    };
    let mut rules = Vec::from_iter(files.filter_map(|entry| read(&entry.path)));
    rules.sort_by_key(|rule| rule.path().iter().count());
    rules
}
