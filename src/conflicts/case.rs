//! One file that has rival versions, and what settling it takes.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::unfinished;
use crate::base::{Progress, counted, size};
use crate::files::backup::back_up;
use crate::files::paths::{folder_of, is_there, make_link};
use crate::files::{FileVersion, Held, Input, Stored, UserError, file_slot, mode_of};
use crate::format::unified::{LINK_MODE, SUBMODULE_MODE, git_mode};
use crate::git::Unmerged;
use crate::merge::{Basis, Inputs, Settings, Unmergeable};

#[derive(Clone)]
pub(crate) struct Version {
    pub label: String,
    /// `None` where the file was deleted.
    pub file: Option<FileVersion>,
}

#[derive(Clone)]
pub(super) enum Origin {
    /// The first side is the file itself, unless that is gone, and the others are its conflict copies.
    Copies,
    Index(Unmerged),
    Trees,
    /// The file is at its output, and may go by this name instead.
    Renamed(PathBuf),
}

#[derive(Clone)]
pub(crate) struct Case {
    /// From the top of its folder.
    pub name: PathBuf,
    pub output: PathBuf,
    pub sides: Vec<Version>,
    /// The likeliest first, and the one that is used.
    pub bases: Vec<Version>,
    pub base: Option<usize>,
    /// What the sides did, unless both just changed it.
    pub remark: Option<String>,
    pub(super) origin: Origin,
}

pub(crate) enum Merged {
    /// With the base and then the sides.
    Text { files: Vec<Input>, settings: Settings, inputs: Box<Inputs> },
    /// Only whole files can be chosen between. It has the one to take if the sides agree.
    Whole { agreed: Option<usize> },
}

#[derive(Clone, PartialEq)]
pub(crate) enum Standing {
    Conflicts(usize),
    Choice,
    Failed(UserError),
}

impl Standing {
    pub(crate) fn of(merged: &Result<Merged, UserError>) -> Standing {
        match merged {
            Ok(Merged::Text { inputs, .. }) => Standing::Conflicts(inputs.merge.conflicts().count()),
            Ok(Merged::Whole { agreed }) => agreed.map_or(Standing::Choice, |_| Standing::Conflicts(0)),
            Err(error) => Standing::Failed(error.clone()),
        }
    }

    pub(crate) fn describe(&self) -> String {
        match self {
            Standing::Conflicts(0) => "merges cleanly".into(),
            Standing::Conflicts(count) => counted(*count, "conflict"),
            Standing::Choice => "needs a choice".into(),
            Standing::Failed(error) => error.to_string(),
        }
    }
}

impl Version {
    pub(super) fn on_disk(path: &Path, label: String) -> Option<Version> {
        let found = path.metadata().ok().filter(|found| found.is_file())?;
        Some(Version {
            label,
            file: Some(FileVersion {
                path: path.into(),
                mode: mode_of(&found),
                len: found.len(),
                stored: Stored::File(path.into()),
            }),
        })
    }

    pub(crate) fn read(&self) -> Result<Arc<Vec<u8>>, UserError> {
        self.file.as_ref().map_or(Ok(Arc::default()), FileVersion::read)
    }

    fn is_ordinary(&self) -> bool {
        self.file.as_ref().is_some_and(|file| !matches!(git_mode(file.mode), LINK_MODE | SUBMODULE_MODE))
    }

    pub(crate) fn path_on_disk(&self) -> Option<&Path> {
        if let Stored::File(path) = &self.file.as_ref()?.stored { Some(path) } else { None }
    }
}

impl Case {
    pub(crate) fn has_guessed_base(&self) -> bool {
        matches!(self.origin, Origin::Copies)
    }

    /// The conflict copies, which stay until they are retired.
    pub(crate) fn copies(&self) -> Vec<&Path> {
        self.sides
            .iter()
            .filter(|_| self.has_guessed_base())
            .filter_map(Version::path_on_disk)
            .filter(|&path| path != self.output)
            .collect()
    }

    pub(crate) fn base_label(&self) -> Option<&str> {
        Some(&self.bases[self.base?].label)
    }

    pub(crate) fn side_name(&self, side: usize) -> &'static str {
        match &self.origin {
            Origin::Copies if self.sides[side].path_on_disk() == Some(&self.output) => "original",
            Origin::Copies => {
                if side > 0 && self.copies().len() == self.sides.len() {
                    "other copy"
                } else {
                    "copy"
                }
            }
            Origin::Index(unmerged) => unmerged.operation.side_names[side.min(1)],
            Origin::Trees | Origin::Renamed(_) => ["ours", "theirs"][side.min(1)],
        }
    }

    /// `settings` gives the method and the markers.
    pub(crate) fn merge(&self, settings: &Settings, progress: &Progress) -> Result<Merged, UserError> {
        if matches!(self.origin, Origin::Renamed(_))
            || self.sides.len() < 2
            || !self.sides.iter().all(Version::is_ordinary)
        {
            return Ok(Merged::Whole { agreed: None });
        }
        let no_base = Version { label: "no base".into(), file: None };
        let versions =
            Vec::from_iter([self.base.map_or(&no_base, |base| &self.bases[base])].into_iter().chain(&self.sides));
        let input = |version: &&Version| {
            let permissions =
                version.path_on_disk().and_then(|path| path.metadata().ok()).map(|found| found.permissions());
            Ok(Input { path: version.label.clone().into(), bytes: version.read()?, permissions })
        };
        let mut files = versions.iter().map(input).collect::<Result<Vec<_>, UserError>>()?;
        if !matches!(self.origin, Origin::Index(_)) {
            let own = unfinished::own_side(&files, progress).map_err(|error| error.explain(&self.output))?;
            own.into_iter().for_each(|own| files[1].bytes = own.into());
        }
        let basis = match self.base {
            _ if !self.has_guessed_base() => Basis::Known,
            Some(_) => Basis::Guessed,
            None => Basis::Unknown,
        };
        let side_names = Some([self.side_name(0), self.side_name(1)]);
        let settings = Settings {
            basis,
            side_names,
            labels: versions.iter().map(|version| version.label.clone()).collect(),
            ..settings.clone()
        };
        match Inputs::new(&Vec::from_iter(files.iter().map(|file| file.bytes.as_slice())), &settings, progress) {
            Ok(inputs) => Ok(Merged::Text { files, settings, inputs: inputs.into() }),
            Err(Unmergeable::Stopped) => Err(UserError::at(&self.name, "cancelled")),
            Err(_) => {
                Ok(Merged::Whole { agreed: files[1..].iter().all(|side| side.bytes == files[1].bytes).then_some(0) })
            }
        }
    }

    /// Whether the output holds what no side has, as it does after an edit by hand.
    fn has_own_content(&self) -> bool {
        let own = self
            .output
            .symlink_metadata()
            .is_ok_and(|found| found.is_file())
            .then(|| std::fs::read(&self.output).ok())
            .flatten();
        own.is_some_and(|own| self.sides.iter().all(|side| side.read().is_ok_and(|bytes| *bytes != own)))
    }

    /// What `choose` takes: each side, and then the file as it now is if that is none of them.
    pub(crate) fn choices(&self) -> Vec<String> {
        let describe = |side: &Version| match (&side.file, side.read()) {
            _ if matches!(self.origin, Origin::Renamed(_)) => side.label.clone(),
            (None, _) => format!("{}: delete it", side.label),
            (_, Ok(bytes)) if side.is_ordinary() => format!("{}: keep it, {}", side.label, size(bytes.len())),
            _ => format!("{}: keep it", side.label),
        };
        let own = (!matches!(self.origin, Origin::Renamed(_)) && self.has_own_content())
            .then(|| "the file as it is now".into());
        self.sides.iter().map(describe).chain(own).collect()
    }

    /// A merge may be aborted, or a file staged, while its list is on screen.
    pub(crate) fn check_is_current(&self) -> Result<(), UserError> {
        match &self.origin {
            Origin::Index(unmerged) if !unmerged.is_current()? => {
                Err(UserError::at(&self.name, "git no longer has this conflict"))
            }
            _ => Ok(()),
        }
    }

    /// Content that is nowhere else is first set aside, and the result says where.
    pub(crate) fn choose(&self, choice: usize) -> Result<Option<PathBuf>, UserError> {
        self.check_is_current()?;
        let Some(side) = self.sides.get(choice) else { return self.finish().map(|()| None) };
        let failed = |error| UserError::io(&self.output, "write", &error);
        if let Origin::Renamed(other) = &self.origin {
            if choice > 0 && is_there(other) {
                return Err(UserError::at(other, "exists already"));
            }
            let rename =
                || std::fs::create_dir_all(folder_of(other)).and_then(|()| std::fs::rename(&self.output, other));
            return if choice > 0 { rename().map(|()| None).map_err(failed) } else { Ok(None) };
        }
        if side.path_on_disk() == Some(&self.output) {
            return Ok(None);
        }
        let (bytes, is_only_there) =
            (side.read()?, self.has_guessed_base() && is_there(&self.output) || self.has_own_content());
        let aside = is_only_there.then(|| back_up(&self.output)).transpose()?;
        match (&self.origin, &side.file) {
            (Origin::Index(unmerged), _) => unmerged.take(choice)?,
            (_, Some(file)) if git_mode(file.mode) == LINK_MODE => make_link(&bytes, &self.output).map_err(failed)?,
            (_, file) => {
                if self.output.is_symlink() || file.is_none() && is_there(&self.output) {
                    std::fs::remove_file(&self.output).map_err(failed)?;
                }
                file.iter().try_for_each(|file| {
                    file_slot(self.output.clone()).write(Some(&Held { bytes: bytes.clone(), mode: file.mode }))
                })?;
            }
        }
        Ok(aside)
    }

    /// Call once the output holds the result. In a repository, that stages it.
    pub(crate) fn finish(&self) -> Result<(), UserError> {
        self.check_is_current()?;
        if let Origin::Index(unmerged) = &self.origin { unmerged.stage() } else { Ok(()) }
    }

    /// As a message says it.
    pub(crate) fn finished(&self) -> &'static str {
        if matches!(self.origin, Origin::Index(_)) { "staged" } else { "merged" }
    }

    /// Whether a result may take the output's place unasked. In a repository it must still be as git wrote it.
    pub(crate) fn may_overwrite(&self) -> bool {
        let progress = &Progress::default();
        let reading =
            |inputs: &Inputs, side| inputs.merge.clone().settling(|conflict| conflict.sides.get(side).cloned());
        let is_untouched = || {
            let marked = Inputs::new(&[&std::fs::read(&self.output).ok()?], &Settings::default(), progress).ok()?;
            let Ok(Merged::Text { inputs: fresh, .. }) = self.merge(&Settings::default(), progress) else {
                return None;
            };
            Some((0..2).all(|side| reading(&marked, side) == reading(&fresh, side)))
        };
        !matches!(self.origin, Origin::Index(_)) || !self.has_own_content() || is_untouched() == Some(true)
    }

    /// Only a file with conflict copies has no other record of what it held.
    pub(crate) fn back_up_original(&self, may_lose_text: bool) -> Result<(), UserError> {
        if may_lose_text && self.has_guessed_base() && is_there(&self.output) {
            back_up(&self.output).map(drop)
        } else {
            Ok(())
        }
    }

    /// Its remark, and which base was guessed.
    pub(crate) fn details(&self) -> Option<String> {
        let base = self
            .has_guessed_base()
            .then(|| self.base_label().map_or("no base".into(), |label| format!("base: {label}")));
        self.remark.clone().into_iter().chain(base).reduce(|remark, base| format!("{remark}; {base}"))
    }
}
