//! The two files or directories that a patch is between.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use crate::base::{Limits, Progress, Side, Sides};
use crate::catalog::Recipe;
use crate::files::tree::{Archive, Exclusions, Links, Listing, Placed, Tree, concerned};
use crate::files::{ChangeSet, Content, Stamps, UserError};
use crate::format::unified::Header;
use crate::format::{Format, Made, PatchError};
use crate::text::glyph::printable_path;

#[derive(Clone)]
pub(crate) struct Subject {
    compared: Compared,
    pub paths: Sides<PathBuf>,
    pub limits: Limits,
    folders: Option<Arc<Folders>>,
    /// Each names something in a directory that is left out.
    pub errors: Vec<UserError>,
    /// They hold only for the formats that have a diff for each file.
    pub exclusions: Exclusions,
}

/// Two files, or the archives of two directories.
#[derive(Clone)]
pub(super) struct Compared {
    pub contents: Sides<Content>,
    /// Of the new archive.
    pub members: Option<Arc<[Placed]>>,
    /// Where the archives have only the entries that the patch is about.
    listing: Option<Vec<u8>>,
}

struct Folders {
    trees: Sides<Tree>,
    links: Links,
    /// Of the files that the patch is about.
    stamps: Stamps,
    /// With every entry. It is made only for the methods that need it.
    all: OnceLock<Compared>,
}

impl Compared {
    fn of_trees(trees: &Sides<Tree>, is_listed: bool) -> (Compared, Vec<UserError>) {
        let (old, new) =
            rayon::join(|| Archive::new(&trees.old), || Archive::new(&trees.new).with_modes(Some(&trees.old)));
        let listing = is_listed.then(|| Listing::new(Sides { old: &old, new: &new }).to_bytes());
        let contents = Sides { old: Content::Read(old.bytes.into()), new: Content::Read(new.bytes.into()) };
        (Compared { contents, members: Some(new.members.into()), listing }, [old.errors, new.errors].concat())
    }

    pub(super) fn files(&self) -> Sides<&[u8]> {
        self.contents.map(|content| &content[..])
    }
}

impl Subject {
    pub(crate) fn of_files(contents: Sides<Content>, paths: Sides<&Path>, limits: Limits) -> Subject {
        Subject::new(Compared { contents, members: None, listing: None }, paths, limits)
    }

    fn new(compared: Compared, paths: Sides<&Path>, limits: Limits) -> Subject {
        let (paths, errors, exclusions) = (paths.map(|&path| path.into()), Vec::new(), Exclusions::default());
        Subject { compared, paths, limits, folders: None, errors, exclusions }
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
        let (old, new) = rayon::join(|| Tree::scan(paths.old, links), || Tree::scan(paths.new, links));
        let (trees, mut stamps) = (Sides { old: old?, new: new? }, Stamps::default());
        let concerned = concerned(&trees);
        Side::BOTH.into_iter().for_each(|side| stamps.add_files(&concerned[side]));
        let (compared, errors) = Compared::of_trees(&concerned, true);
        let folders = Some(Arc::new(Folders { trees, links, stamps, all: OnceLock::new() }));
        Ok(Subject { folders, errors, ..Subject::new(compared, paths, limits) })
    }

    /// Fails if anything in a directory had to be left out.
    pub(crate) fn whole(self) -> Result<Subject, UserError> {
        match self.errors.first() {
            Some(error) => Err(error.clone().hint("a patch of directories has to cover everything in them")),
            None => Ok(self),
        }
    }

    /// Of directories, the archives of what the default patch is about.
    pub(crate) fn files(&self) -> Sides<&[u8]> {
        self.compared.files()
    }

    /// What is sent without a patch.
    pub(crate) fn new_len(&self) -> usize {
        self.folders.as_ref().map_or(self.files().new.len(), |folders| Archive::len_of(&folders.trees.new))
    }

    pub(crate) fn is_tree(&self) -> bool {
        self.folders.is_some()
    }

    pub(crate) fn check_is_unchanged(&self) -> Result<(), UserError> {
        self.folders.iter().try_for_each(|folders| folders.stamps.check())
    }

    /// Only a recipe whose patch can list its files is spared the unchanged ones of a directory.
    pub(super) fn compared_by(&self, recipe: Option<&Recipe>) -> &Compared {
        match self.folders.as_ref().filter(|_| recipe.is_none_or(|recipe| recipe.options.version == 1)) {
            Some(folders) => folders.all.get_or_init(|| Compared::of_trees(&folders.trees, false).0),
            None => &self.compared,
        }
    }

    /// Directories make one patch only in the formats that can name files.
    pub(crate) fn check(&self, format: Format) -> Result<(), PatchError> {
        if self.is_tree() && !Format::FOR_TREES.contains(&format) {
            let cause = format!("a {} patch is for one file; native, unified and git take directories", format.name());
            return Err(PatchError::Refused(cause));
        }
        Ok(())
    }

    pub(crate) fn patch(&self, recipe: &Recipe, progress: &Progress) -> Result<Made, PatchError> {
        self.check(recipe.format)?;
        if self.is_tree() && recipe.format != Format::Native {
            let patches = self.for_each_change(progress, |files, header, progress| {
                recipe.within(self.limits).headed(header).make(files, progress)
            })?;
            return Ok(Made {
                patch: patches.into_iter().flat_map(|patch| patch.1).collect(),
                left_packed: Vec::new(),
            });
        }
        let compared = self.compared_by(Some(recipe));
        let mut recipe = recipe.within(self.limits).headed(Header::new(self.paths.map(PathBuf::as_path)));
        (recipe.options.is_tree, recipe.options.listing) = (self.is_tree(), compared.listing.clone());
        recipe.make_and_tell(compared.files(), progress)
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
            ChangeSet::of_folders(self.paths.map(PathBuf::as_path), folders.links, &self.exclusions, progress)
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
