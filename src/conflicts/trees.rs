//! Merges three folders. A file is followed through a rename, so one side may move what the other edits.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::case::{Case, Merged, Origin, Version};
use crate::base::{Progress, Sides};
use crate::files::paths::folders_above;
use crate::files::tree::{Kind, Links, Outcome, Tree};
use crate::files::{ChangeSet, ChangedFile, FileVersion, Held, UserError};
use crate::format::unified::PLAIN_MODE;
use crate::merge::{Inputs, Settings};
use crate::text::glyph::printable_path;

const NAMES: [&str; 3] = ["base", "ours", "theirs"];

/// One file in the base and in each side.
type Versions = [Option<FileVersion>; 3];

struct Merger<'a> {
    roots: [&'a Path; 3],
    output: &'a Path,
    settings: &'a Settings,
    settle: &'a dyn Fn(&mut Inputs, &Path) -> Result<(), UserError>,
    progress: &'a Progress,
    outcome: Outcome,
    cases: Vec<Case>,
}

/// Gives what is to differ from our folder, with markers in the files that have conflicts, and the cases that are left.
/// `settle` may settle conflicts of a text.
pub(crate) fn merge_trees(
    roots: [&Path; 3],
    output: &Path,
    settings: &Settings,
    settle: &dyn Fn(&mut Inputs, &Path) -> Result<(), UserError>,
    progress: &Progress,
) -> Result<(Outcome, Vec<Case>), UserError> {
    let changes = |side: usize| {
        let found = ChangeSet::of_folders(
            Sides { old: roots[0], new: roots[side] },
            Links::Keep,
            &Default::default(),
            progress,
        )?;
        found.skipped.first().cloned().map_or(Ok(found.files), Err)
    };
    let (ours, theirs) = (changes(1)?, changes(2)?);
    let mut merger = Merger {
        roots,
        output,
        settings,
        settle,
        progress,
        outcome: Outcome::of(Tree::scan(roots[1], Links::Keep)?),
        cases: Vec::new(),
    };
    let all = paired(&ours, &theirs);
    // Every file leaves its place before any takes one, since the place of one may go to another.
    all.iter().filter_map(|versions| versions[1].as_ref()).for_each(|own| merger.outcome.remove(&own.path));
    let [base, theirs] = [Tree::scan(roots[0], Links::Keep)?, Tree::scan(roots[2], Links::Keep)?].map(folders);
    base.difference(&theirs).for_each(|folder| merger.outcome.remove_folder_if_unused(folder));
    let merged = all.into_iter().map(|versions| merger.merge(versions)).collect::<Result<Vec<_>, _>>()?;
    merger.place(merged.into_iter().flatten().collect())?;
    theirs.difference(&base).for_each(|folder| merger.outcome.add_folder(folder));
    merger.cases.sort_by(|a, b| a.name.cmp(&b.name));
    Ok((merger.outcome, merger.cases))
}

fn folders(tree: Tree) -> BTreeSet<PathBuf> {
    tree.entries.into_iter().filter(|entry| entry.kind == Kind::Folder).map(|entry| entry.path).collect()
}

/// The files that they changed, each with what became of it on our side. Added files meet by their names.
fn paired(ours: &[ChangedFile], theirs: &[ChangedFile]) -> Vec<Versions> {
    let key = |file: &ChangedFile| {
        (file.sides.old.is_some(), file.sides.old.as_ref().map_or(file.path(), |old| &old.path).to_owned())
    };
    let own = BTreeMap::from_iter(ours.iter().map(|file| (key(file), file.sides.new.clone())));
    theirs
        .iter()
        .map(|file| {
            [file.sides.old.clone(), own.get(&key(file)).unwrap_or(&file.sides.old).clone(), file.sides.new.clone()]
        })
        .collect()
}

/// What one side changed, or else ours.
fn three_way<T: PartialEq>([base, ours, theirs]: [T; 3]) -> T {
    if ours == base { theirs } else { ours }
}

/// A file of the result, and what is left to settle about it.
struct Placed {
    path: PathBuf,
    held: Held,
    cases: Vec<Case>,
}

impl Merger<'_> {
    /// Its versions are held in memory, since the output may be one of the folders.
    fn case(&self, versions: &Versions, path: &Path, remark: Option<String>) -> Result<Case, UserError> {
        let version = |index: usize| {
            let file = versions[index]
                .as_ref()
                .map(|file| Ok(FileVersion::in_memory(file.path.clone(), file.mode, file.read()?)))
                .transpose()?;
            Ok::<_, UserError>(Version { label: printable_path(self.roots[index]), file })
        };
        let (sides, bases, base) = (vec![version(1)?, version(2)?], vec![version(0)?], versions[0].as_ref().map(|_| 0));
        Ok(Case {
            name: path.into(),
            output: self.output.join(path),
            sides,
            bases,
            base,
            remark,
            origin: Origin::Trees,
        })
    }

    fn merge(&self, versions: Versions) -> Result<Option<Placed>, UserError> {
        let paths = versions.each_ref().map(|version| version.as_ref().map(|file| file.path.as_path()));
        let Some(path) = three_way(paths).or(paths[1]).or(paths[2]) else { return Ok(None) };
        let mut case = self.case(&versions, path, versions[0].is_none().then(|| "added by both".into()))?;
        let contents = [&case.bases[0], &case.sides[0], &case.sides[1]]
            .map(|version| version.file.as_ref().and_then(|file| Some((file.read().ok()?, file.mode >> 12))));
        let is_agreed = contents[0] == contents[1] || contents[0] == contents[2] || contents[1] == contents[2];
        let modes = versions.each_ref().map(|version| version.as_ref().map(|file| file.mode));
        let mode = three_way(modes).or(modes[1]).or(modes[2]).unwrap_or(PLAIN_MODE);
        let placed = |bytes: Arc<Vec<u8>>, mode, cases| {
            Ok(Some(Placed { path: path.into(), held: Held { bytes, mode }, cases }))
        };
        let renamed = self.rival_name(paths);
        if let Some(kept) = [1, 2].into_iter().find(|&side| paths[0].is_some() && paths[3 - side].is_none()) {
            let is_edited = contents[kept] != contents[0] || paths[kept] != paths[0];
            let deed = if contents[kept] == contents[0] { "renamed" } else { "changed" };
            case.remark = Some(format!("deleted in {}, {deed} in {}", NAMES[3 - kept], NAMES[kept]));
            return if is_edited { placed(case.sides[kept - 1].read()?, mode, vec![case]) } else { Ok(None) };
        } else if is_agreed {
            return placed(
                three_way(contents).map(|content| content.0).unwrap_or_default(),
                mode,
                Vec::from_iter(renamed),
            );
        }
        match case.merge(self.settings, self.progress)? {
            Merged::Whole { .. } => {
                placed(case.sides[0].read()?, modes[1].unwrap_or(mode), [case].into_iter().chain(renamed).collect())
            }
            Merged::Text { mut inputs, .. } => {
                (self.settle)(&mut inputs, path)?;
                let bytes =
                    inputs.encode(&inputs.markers.render(&inputs.merge)).map_err(|cause| UserError::at(path, cause))?;
                placed(
                    bytes.into(),
                    mode,
                    inputs.merge.conflicts().next().map(|_| case).into_iter().chain(renamed).collect(),
                )
            }
        }
    }

    /// If the sides gave a file two new names.
    fn rival_name(&self, [base, ours, theirs]: [Option<&Path>; 3]) -> Option<Case> {
        let (ours, theirs) =
            ours.zip(theirs).filter(|&(ours, theirs)| ours != theirs && Some(ours) != base && Some(theirs) != base)?;
        let name = |path: &Path| Version { label: format!("name it {}", printable_path(path)), file: None };
        let (remark, origin) = (
            Some(format!("renamed to {} in theirs", printable_path(theirs))),
            Origin::Renamed(self.output.join(theirs)),
        );
        Some(Case {
            name: ours.into(),
            output: self.output.join(ours),
            sides: vec![name(ours), name(theirs)],
            bases: Vec::new(),
            base: None,
            remark,
            origin,
        })
    }

    /// A file whose place is taken by another or by a folder goes beside it, under a name that says so.
    fn place(&mut self, mut files: Vec<Placed>) -> Result<(), UserError> {
        // Deeper ones come first, so that a folder is known before a file of its name.
        files.sort_by_key(|file| std::cmp::Reverse(file.path.iter().count()));
        for Placed { path, held, mut cases } in files {
            let in_the_way = folders_above(&path).find(|folder| self.outcome.has_file(folder)).map(Path::to_owned);
            if let Some(file) = in_the_way {
                let aside = self.outcome.free_name(&file);
                self.outcome.rename(&file, &aside)?;
                self.cases.push(self.displaced(&file, &aside));
            }
            let own = if self.outcome.is_taken(&path) { self.outcome.free_name(&path) } else { path.clone() };
            if own != path {
                cases.iter_mut().for_each(|case| (case.name, case.output) = (own.clone(), self.output.join(&own)));
                cases.push(self.displaced(&path, &own));
            }
            self.outcome.write(&own, held);
            self.cases.extend(cases);
        }
        Ok(())
    }

    fn displaced(&self, wanted: &Path, given: &Path) -> Case {
        let (sides, remark) = (
            vec![Version { label: "keep it under this name".into(), file: None }],
            Some(format!("the other side has its own {}", printable_path(wanted))),
        );
        Case {
            name: given.into(),
            output: self.output.join(given),
            sides,
            bases: Vec::new(),
            base: None,
            remark,
            origin: Origin::Renamed(self.output.join(wanted)),
        }
    }
}
