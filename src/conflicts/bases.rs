//! Looks for the version that a file and its conflict copies came from.

use std::path::Path;

use super::case::Version;
use crate::base::{Progress, Sides};
use crate::compare::{Grain, changes};
use crate::files::paths::folder_of;
use crate::files::{FileVersion, Input};
use crate::format::unified::PLAIN_MODE;
use crate::git;
use crate::text::glyph::printable_path;

/// Of each source.
const MOST_CANDIDATES: usize = 20;
const LARGEST: u64 = 16 << 20;

/// The likeliest first, and its index if it is good enough to be used unasked.
pub(super) fn candidates(file: &Path, sides: &[Version]) -> (Vec<Version>, Option<usize>) {
    let is_small = |version: &Version| version.file.as_ref().is_some_and(|file| file.len <= LARGEST);
    let read = |version: &Version| {
        version.read().ok().filter(|bytes| !bytes.is_empty()).map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
    };
    let Some(texts) = sides.iter().map(|side| is_small(side).then(|| read(side)).flatten()).collect::<Option<Vec<_>>>()
    else {
        return (Vec::new(), None);
    };
    let mut seen = foldhash::HashSet::default();
    let rank = |candidate: Version| {
        let text = read(&candidate).filter(|text| seen.insert(text.clone()))?;
        let distance = |side: &String| {
            let hunks = changes(Sides { old: &text, new: side }, Grain::Word, &Progress::default()).unwrap_or_default();
            hunks.iter().map(|hunk| hunk.old.len() + hunk.new.len()).sum::<usize>()
        };
        let (distance, whole) = (
            texts.iter().map(distance).sum::<usize>(),
            texts.iter().map(|side| side.len() + text.len()).sum::<usize>(),
        );
        // Both sides were edited after the fork, so a version that equals one of them is from later.
        Some(((texts.contains(&text) || 4 * distance > 3 * whole, distance), candidate))
    };
    let mut ranked =
        Vec::from_iter(kept_by_syncthing(file).into_iter().chain(committed(file)).filter(is_small).filter_map(rank));
    // Among equals the older stays first, since a base that is too old undoes nothing.
    ranked.sort_by_key(|candidate| candidate.0);
    let chosen = ranked.first().filter(|best| !best.0.0).map(|_| 0);
    (ranked.into_iter().map(|candidate| candidate.1).collect(), chosen)
}

/// Oldest first. It keeps `notes.md` as `.stversions/notes~20240131-093000.md`, or in its trash can under the same name.
fn kept_by_syncthing(file: &Path) -> Vec<Version> {
    let Some((folder, name)) = folder_of(file).canonicalize().ok().zip(file.file_name()) else { return Vec::new() };
    let kept = folder.ancestors().find_map(|top| {
        Some(top.join(".stversions").join(folder.strip_prefix(top).ok()?)).filter(|_| top.join(".stversions").is_dir())
    });
    let version = |entry: std::fs::DirEntry| {
        let (own, name) = (entry.file_name().to_string_lossy().into_owned(), name.to_string_lossy());
        let tagged = own.rsplit_once('~').and_then(|(start, rest)| Some((start, rest.split_at_checked(15)?)));
        let label = match tagged.filter(|(start, (tag, end))| {
            format!("{start}{end}") == name && tag.bytes().filter(u8::is_ascii_digit).count() == 14 && tag.is_ascii()
        }) {
            Some((_, (tag, _))) => format!(
                "Syncthing's version of {}-{}-{} {}:{}:{}",
                &tag[..4],
                &tag[4..6],
                &tag[6..8],
                &tag[9..11],
                &tag[11..13],
                &tag[13..]
            ),
            None => (own == name).then(|| "Syncthing's trash can".into())?,
        };
        Version::on_disk(&entry.path(), label)
    };
    let mut versions =
        Vec::from_iter(kept.into_iter().flat_map(std::fs::read_dir).flatten().flatten().filter_map(version));
    versions.sort_by(|a, b| a.label.cmp(&b.label));
    versions.split_off(versions.len().saturating_sub(MOST_CANDIDATES))
}

/// Oldest first.
fn committed(file: &Path) -> Vec<Version> {
    let inputs = git::history(file, &[format!("-{MOST_CANDIDATES}").into()], LARGEST as usize)
        .map(|found| found.0)
        .unwrap_or_default();
    let version = |Input { path, bytes, .. }| Version {
        label: format!("git's {}", printable_path(&path)),
        file: Some(FileVersion::in_memory(path, PLAIN_MODE, bytes)),
    };
    inputs.into_iter().filter(|input| input.permissions.is_none()).map(version).collect()
}
