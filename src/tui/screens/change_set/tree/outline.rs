//! The files that differ, as the lines of a tree or of a ranking.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

#[derive(Debug, PartialEq)]
pub(super) struct Line {
    pub depth: usize,
    /// From the top of the tree, and from the line that holds it.
    pub path: PathBuf,
    pub name: PathBuf,
    /// The indices of its files.
    pub files: Vec<usize>,
    pub is_folder: bool,
}

type File<'a> = (usize, &'a Path);

pub(super) fn flat(files: &[File]) -> Vec<Line> {
    files
        .iter()
        .map(|&(index, path)| Line {
            depth: 0,
            path: path.into(),
            name: path.into(),
            files: vec![index],
            is_folder: false,
        })
        .collect()
}

/// `files` are in order of path. A folder that holds only another shares a line with it.
pub(super) fn tree(files: &[File], folded: &BTreeSet<PathBuf>) -> Vec<Line> {
    let mut lines = Vec::new();
    add(&mut lines, files, Path::new(""), 0, folded);
    lines
}

fn add(lines: &mut Vec<Line>, files: &[File], parent: &Path, depth: usize, folded: &BTreeSet<PathBuf>) {
    let level = parent.iter().count();
    let folder = |file: &File| Some(file.1.parent()?.iter().nth(level)?.to_owned());
    for group in files.chunk_by(|a, b| folder(a).is_some() && folder(a) == folder(b)) {
        let (first, last, is_folder) = (group[0].1, group[group.len() - 1].1, folder(&group[0]).is_some());
        let holds_all = |folder: &&Path| *folder != last && last.starts_with(folder);
        let path = first.ancestors().skip(1).find(holds_all).filter(|_| is_folder).unwrap_or(first);
        let (name, files) = (path.iter().skip(level).collect(), group.iter().map(|file| file.0).collect());
        lines.push(Line { depth, path: path.into(), name, files, is_folder });
        if is_folder && !folded.contains(path) {
            add(lines, group, path, depth + 1, folded);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lone_folders_share_a_line_and_folded_ones_hide_their_files() {
        let files: Vec<File> = ["a/b/c/x", "a/b/y", "d", "d/z", "e"].into_iter().map(Path::new).enumerate().collect();
        let shown = |folded: &[&str]| {
            let lines = tree(&files, &folded.iter().map(PathBuf::from).collect());
            lines
                .iter()
                .map(|line| format!("{}{}", " ".repeat(line.depth), line.name.display()).replace('\\', "/"))
                .collect::<Vec<_>>()
        };
        assert_eq!(shown(&[]), ["a/b", " c", "  x", " y", "d", "d", " z", "e"]);
        assert_eq!(shown(&["a/b"]), ["a/b", "d", "d", " z", "e"]);
    }
}
