//! Two packages as a change set: the members that differ, at any depth, after the packages themselves.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::paths::path_of;
use super::tree::renames;
use super::{ChangeSet, ChangedFile, FileVersion, UserError, load};
use crate::base::{Limits, Progress, Side, Sides};
use crate::container::{Contents, Fault, Member};

const FOLDER: u32 = 0o04;

/// A member that is no archive.
struct File<'a> {
    path: PathBuf,
    member: &'a Member,
}

impl ChangeSet {
    pub(crate) fn of_packages(
        paths: Sides<&Path>,
        limits: Limits,
        progress: &Progress,
    ) -> Result<ChangeSet, UserError> {
        progress.begin("unpacking");
        let inputs = [load(paths.old)?, load(paths.new)?];
        let unpack = |index: usize| Contents::new(&inputs[index].bytes, limits, progress);
        let (Ok(old), Ok(new)) = rayon::join(|| unpack(0), || unpack(1)) else { return Ok(ChangeSet::default()) };
        let (levels, mut pairs) = (Sides { old: old.levels(), new: new.levels() }, Vec::new());
        let roots = levels.map(|levels| Member::root(levels));
        let name = Path::new(paths.new.file_stem().unwrap_or_default());
        let is_archive = |root: &Member| !root.members.is_empty();
        match roots.map(is_archive) {
            Sides { old: false, new: false } => {
                pairs.push(Sides::from_fn(|side| Some(File { path: name.into(), member: &roots[side] })))
            }
            _ => pair_members(roots.map(Some), Path::new(""), &mut pairs),
        }
        let read = |side: Side, file: &File| file.member.read(&levels[side]);
        let outline =
            |side: Side, file: Option<&File>| file.map(|file| (file.member.mode & 0o170_100, read(side, file)));
        let (unchanged, changed): (Vec<_>, Vec<_>) = (pairs.iter().map(|pair| pair.map(Option::as_ref)))
            .partition(|pair| outline(Side::Old, pair.old) == outline(Side::New, pair.new));
        let version = |side: Side, file: &File| {
            FileVersion::in_memory(file.path.clone(), file.member.mode, Arc::new(read(side, file)))
        };
        let joined = renames::join(changed, |file| &file.path, |side, file| Some(read(side, file)));
        let mut files = Vec::from_iter(
            joined.iter().map(|pair| ChangedFile::in_tree(Sides::from_fn(|side| Some(version(side, pair[side]?))))),
        );
        files.sort_by(|a, b| a.path().cmp(b.path()));
        let whole = |file: ChangedFile| ChangedFile {
            note: Some("the whole package".into()),
            slots: Default::default(),
            ..file
        };
        files.splice(
            0..0,
            ChangeSet::of_files(&inputs)
                .labelled(&paths.map(|path| path.file_name().map(Into::into)))
                .files
                .into_iter()
                .map(whole),
        );
        let skipped = [(paths.old, old.fault), (paths.new, new.fault)].into_iter().filter_map(|(path, fault)| {
            let cause = if fault? == Fault::Damaged { "is damaged or cut short" } else { "is too large to unpack" };
            Some(UserError::at(path, format_args!("a stream in it {cause}, and is shown packed")))
        });
        Ok(ChangeSet { files, unchanged: unchanged.len(), skipped: skipped.collect(), ..ChangeSet::default() })
    }
}

/// Its files and archives by their paths.
fn named(archive: Option<&Member>) -> BTreeMap<PathBuf, &Member> {
    let members =
        archive.into_iter().flat_map(|archive| &archive.members).filter(|it| ![0, FOLDER].contains(&(it.mode >> 12)));
    let path =
        |member: &Member| path_of(&member.name).iter().filter(|&part| part != "." && part != "/").collect::<PathBuf>();
    members.map(|member| (path(member), member)).collect()
}

/// The one around them all, which is often named for its release.
fn top_folder(members: &BTreeMap<PathBuf, &Member>) -> Option<PathBuf> {
    let first = members.keys().next()?.iter().next()?;
    members.keys().all(|path| path.starts_with(first) && path != first).then(|| first.into())
}

fn pair_members<'a>(archives: Sides<Option<&'a Member>>, folder: &Path, pairs: &mut Vec<Sides<Option<File<'a>>>>) {
    let named = archives.map(|&archive| named(archive));
    let tops = named.map(top_folder);
    let mut by_path = BTreeMap::<&Path, Sides<Option<&Member>>>::new();
    for side in Side::BOTH {
        let top = tops[side]
            .as_deref()
            .filter(|_| tops[side.other()].is_some() && tops.old != tops.new)
            .unwrap_or(Path::new(""));
        named[side].iter().for_each(|(path, &it)| {
            by_path.entry(path.strip_prefix(top).unwrap_or(path)).or_default()[side] = Some(it)
        });
    }
    join_archives(&mut by_path);
    for (path, pair) in by_path.into_iter().map(|(path, pair)| (folder.join(path), pair)) {
        let files =
            pair.map(|side| side.filter(|it| it.members.is_empty()).map(|member| File { path: path.clone(), member }));
        pairs.extend((files.old.is_some() || files.new.is_some()).then_some(files));
        let archives = pair.map(|side| side.filter(|it| !it.members.is_empty()));
        if archives.old.or(archives.new).is_some() {
            pair_members(archives, &path, pairs);
        }
    }
}

/// An archive's own name often has a version or a digest in it, so one that only the new side has takes the lone old
/// one with which it shares the most names.
fn join_archives(by_path: &mut BTreeMap<&Path, Sides<Option<&Member>>>) {
    let lone = |side: Side| {
        let lone = by_path.iter().filter(|(_, pair)| pair[side.other()].is_none());
        let names = |member| {
            BTreeSet::from_iter(named(member).into_keys().filter_map(|path| path.file_name().map(PathBuf::from)))
        };
        Vec::from_iter(lone.map(|(&path, pair)| (path, names(pair[side]))).filter(|it| !it.1.is_empty()))
    };
    let Sides { mut old, new } = Sides::from_fn(lone);
    for (path, names) in new {
        let shared = old.iter().map(|it| it.1.intersection(&names).count()).enumerate();
        if let Some((index, _)) = shared.filter(|it| it.1 > 0).max_by_key(|it| it.1) {
            let taken = by_path.remove(old.swap_remove(index).0).and_then(|pair| pair.old);
            by_path.entry(path).or_default().old = taken;
        }
    }
}
