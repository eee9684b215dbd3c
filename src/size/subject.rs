//! The two files or directories that a patch is between.

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;

use super::Named;
use crate::base::{Limits, Progress, Side, Sides};
use crate::catalog::Recipe;
use crate::files::tree::{Archive, Exclusions, Links, Tree};
use crate::files::{ChangeSet, Content, UserError};
use crate::format::unified::Header;
use crate::format::{Format, PatchError};
use crate::text::glyph::printable_path;

#[derive(Clone)]
pub(crate) struct Subject {
    /// Of directories, their archives.
    contents: Sides<Content>,
    pub old_path: std::path::PathBuf,
    pub limits: Limits,
    header: Header,
    folders: Option<Arc<Folders>>,
    /// Each names something in a directory that is left out.
    pub errors: Vec<UserError>,
    /// They hold only for the formats that have a diff for each file.
    pub exclusions: Exclusions,
}

struct Folders {
    members: Vec<Named>,
    roots: Sides<std::path::PathBuf>,
    links: Links,
}

impl Subject {
    pub(crate) fn of_files(contents: Sides<Content>, paths: Sides<&Path>, limits: Limits) -> Subject {
        Subject {
            contents,
            old_path: paths.old.into(),
            limits,
            header: Header::new(paths),
            folders: None,
            errors: Vec::new(),
            exclusions: Exclusions::default(),
        }
    }

    pub(crate) fn load(paths: Sides<&Path>, links: Links, limits: Limits) -> Result<Subject, UserError> {
        match paths.map(|path| path.is_dir()) {
            Sides { old: true, new: true } => {}
            Sides { old: false, new: false } => {
                return Ok(Subject::of_files(Content::open_both(paths)?.0, paths, limits));
            }
            is_folder => {
                let (folder, other) = if is_folder.old { (paths.old, paths.new) } else { (paths.new, paths.old) };
                other.metadata().map_err(|error| UserError::io(other, "read", &error))?;
                return Err(UserError::at(
                    folder,
                    format_args!("is a directory, but {} is not", printable_path(other)),
                ));
            }
        }
        let pack = |side: Side| Tree::scan(paths[side], links).map(|tree| (Archive::new(&tree), tree));
        let (old, new) = rayon::join(|| pack(Side::Old), || pack(Side::New));
        let (old, old_tree) = old?;
        let new = new?.0.with_modes(Some(&old_tree));
        let members = new.members.into_iter().map(|(path, bytes)| (printable_path(&path), bytes)).collect();
        Ok(Subject {
            contents: Sides { old: Content::Read(old.bytes.into()), new: Content::Read(new.bytes.into()) },
            old_path: paths.old.into(),
            limits,
            header: Header::new(paths),
            folders: Some(Arc::new(Folders { members, roots: paths.map(|&path| path.into()), links })),
            errors: [old.errors, new.errors].concat(),
            exclusions: Exclusions::default(),
        })
    }

    /// Fails if anything in a directory had to be left out.
    pub(crate) fn whole(self) -> Result<Subject, UserError> {
        match self.errors.first() {
            Some(error) => Err(error.clone().hint("a patch of directories has to cover everything in them")),
            None => Ok(self),
        }
    }

    pub(crate) fn files(&self) -> Sides<&[u8]> {
        self.contents.map(|content| &content[..])
    }

    pub(crate) fn is_tree(&self) -> bool {
        self.folders.is_some()
    }

    pub(super) fn members(&self) -> Option<&[Named]> {
        self.folders.as_ref().map(|folders| &folders.members[..])
    }

    /// Directories make one patch only in the formats that can name files.
    pub(crate) fn check(&self, format: Format) -> Result<(), PatchError> {
        if self.is_tree() && !Format::FOR_TREES.contains(&format) {
            let cause = format!("a {} patch is for one file; native, unified and git take directories", format.name());
            return Err(PatchError::Refused(cause));
        }
        Ok(())
    }

    pub(crate) fn patch(&self, recipe: &Recipe, progress: &Progress) -> Result<Vec<u8>, PatchError> {
        self.check(recipe.format)?;
        if self.is_tree() && recipe.format != Format::Native {
            let patches = self.for_each_change(progress, |files, header, progress| {
                recipe.within(self.limits).headed(header).make(files, progress)
            })?;
            return Ok(patches.into_iter().flat_map(|patch| patch.1).collect());
        }
        let mut recipe = recipe.within(self.limits).headed(self.header.clone());
        recipe.options.is_tree = self.is_tree();
        recipe.make(self.files(), progress)
    }

    /// The work's result for each file of a directory that differs, by its printable name.
    pub(super) fn for_each_change<T: Send>(
        &self,
        progress: &Progress,
        work: impl Fn(Sides<&[u8]>, Header, &Progress) -> Result<T, PatchError> + Sync,
    ) -> Result<Vec<(String, T)>, PatchError> {
        let Some(folders) = &self.folders else { return Ok(Vec::new()) };
        let unreadable = |error: UserError| PatchError::Refused(error.to_string());
        let changes =
            ChangeSet::of_folders(folders.roots.map(|root| root.as_path()), folders.links, &self.exclusions, progress)
                .map_err(unreadable)?;
        progress.begin("patching files");
        let results = changes.files.par_iter().map(|file| {
            progress.count(1, changes.files.len())?;
            let contents = file.read().map_err(unreadable)?;
            Ok((
                printable_path(file.path()),
                work(contents.map(|bytes| bytes.as_slice()), file.header.clone(), &Progress::default())?,
            ))
        });
        results.collect()
    }
}
