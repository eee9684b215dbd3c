//! `deltaview merge` for a repository, a folder of conflict copies, or three folders.

use std::path::Path;

use serde_json::json;

use super::appearance_flags::AppearanceFlags;
use super::merge_flags::MergeFlags;
use super::{DIFFERENT, SUCCESS, TROUBLE};
use crate::base::Progress;
use crate::conflicts::{Case, Merged, Standing, conflict_copies, merge_trees, unmerged_files};
use crate::files::tree::Destination;
use crate::files::{Stamps, UserError, write_atomically};
use crate::git::Repository;
use crate::print::output::{has_screen, print, say};
use crate::print::progress::with_progress;
use crate::text::glyph::printable_path;
use crate::text::json;
use crate::tui;

pub(super) struct MergeMany<'a> {
    pub flags: &'a MergeFlags,
    pub appearance: &'a AppearanceFlags,
    pub is_batch: bool,
    pub is_json: bool,
}

impl MergeMany<'_> {
    pub(super) fn repository(&self) -> Result<u8, UserError> {
        let repository = Repository::around(Path::new(".")).map_err(|error| {
            error.hint("name the files or the folder to merge; deltaview merge --help has the forms")
        })?;
        let (title, cases) = unmerged_files(&repository)?;
        self.settle(title, cases, "no file has conflicts")
    }

    pub(super) fn copies(&self, folder: &Path, has_base: bool) -> Result<u8, UserError> {
        let (mut cases, errors) = conflict_copies(folder);
        cases.iter_mut().for_each(|case| case.base = case.base.filter(|_| has_base));
        let status = self.settle(
            format!("conflict copies in {}", printable_path(folder)),
            cases,
            "there are no conflict copies",
        );
        errors.iter().for_each(|error| say(format_args!("{error}; skipped")));
        status.map(|status| if errors.is_empty() { status } else { TROUBLE })
    }

    /// The result is written whole or not at all, with markers where conflicts are left.
    pub(super) fn trees(&self, roots: [&Path; 3], output: Option<&Path>) -> Result<u8, UserError> {
        let destination = output.map(|output| Destination::new(output, roots[1], b"merge"));
        if destination.is_none() && !self.is_json {
            return Err(UserError::new("merge", "a merge of directories needs a place for its result")
                .hint("name a new directory with -o"));
        }
        destination.iter().try_for_each(|destination| destination.recover().and_then(|_| destination.check()))?;
        let (stamps, settings) = (Stamps::of(roots), self.flags.settings());
        let settle = |inputs: &mut _, path: &Path| self.flags.settle(inputs, path).map(drop);
        let (outcome, mut cases) =
            merge_trees(roots, output.unwrap_or(roots[1]), &settings, &settle, &Progress::default())?;
        if let Some(destination) = destination {
            destination.update(outcome.plan(destination.is_in_place)?, &stamps)?;
            if let Some(side) = self.flags.take {
                cases.drain(..).try_for_each(|case| case.choose(side as usize).map(drop))?;
            }
        }
        match () {
            () if self.is_json => self.list(&cases),
            () if cases.is_empty() => Ok(SUCCESS),
            () if self.has_screen() => tui::merge_all(
                format!("merging into {}", printable_path(output.unwrap_or(roots[1]))),
                cases,
                settings,
                self.appearance.resolve()?,
            ),
            () => {
                cases.iter().for_each(|case| report(case, &Standing::of(&self.merged(case)).describe()));
                Ok(DIFFERENT)
            }
        }
    }

    fn has_screen(&self) -> bool {
        has_screen() && !self.is_batch && !self.flags.settles()
    }

    fn settle(&self, title: String, cases: Vec<Case>, if_none: &str) -> Result<u8, UserError> {
        if self.is_json {
            return self.list(&cases);
        } else if cases.is_empty() {
            say(if_none);
        } else if self.has_screen() {
            return tui::merge_all(title, cases, self.flags.settings(), self.appearance.resolve()?);
        }
        let status = |case: &Case| match self.settle_if_clean(case) {
            Ok((is_settled, words)) => {
                report(case, &words);
                if is_settled { SUCCESS } else { DIFFERENT }
            }
            Err(error) => {
                say(error);
                TROUBLE
            }
        };
        Ok(cases.iter().map(status).max().unwrap_or(SUCCESS))
    }

    /// With what the flags settle.
    fn merged(&self, case: &Case) -> Result<Merged, UserError> {
        let mut merged = with_progress(true, |progress| case.merge(&self.flags.settings(), progress))?;
        match &mut merged {
            Merged::Text { inputs, .. } => _ = self.flags.settle(inputs, &case.name)?,
            Merged::Whole { agreed } => {
                *agreed = agreed.or(self.flags.take.map(|side| side as usize).filter(|&side| side < case.sides.len()))
            }
        }
        Ok(merged)
    }

    /// Returns whether it did, and the words for it. A file that has conflicts left is not touched.
    fn settle_if_clean(&self, case: &Case) -> Result<(bool, String), UserError> {
        let (stamps, merged) = (Stamps::of([&case.output]), self.merged(case));
        let standing = Standing::of(&merged);
        match merged? {
            Merged::Text { .. } if standing != Standing::Conflicts(0) && self.flags.auto => {
                return Ok((
                    false,
                    format!("{} without a likely proposal, so the file is left as it is", standing.describe()),
                ));
            }
            _ if standing != Standing::Conflicts(0) => return Ok((false, standing.describe())),
            Merged::Whole { agreed } => {
                let aside = case.choose(agreed.unwrap_or(0))?;
                aside.iter().for_each(|aside| say(format_args!("what it held is now in {}", printable_path(aside))));
            }
            Merged::Text { .. } if !case.may_overwrite() => {
                return Ok((false, "it may have been edited by hand, and is left as it is".into()));
            }
            Merged::Text { inputs, files, .. } => {
                let result = inputs
                    .encode(&inputs.markers.render(&inputs.merge))
                    .map_err(|cause| UserError::at(&case.name, cause))?;
                if std::fs::read(&case.output).ok().as_ref() != Some(&result) {
                    stamps.check()?;
                    // With these flags, text of the original may be gone, and nothing else holds it.
                    case.back_up_original(self.flags.settles() || self.flags.converge)?;
                    write_atomically(&case.output, &result, files[1].permissions.as_ref())?;
                }
                case.finish()?;
            }
        }
        Ok((
            true,
            if case.copies().is_empty() { case.finished().into() } else { "merged, and its copies are kept".into() },
        ))
    }

    /// Scripts depend on these fields.
    fn list(&self, cases: &[Case]) -> Result<u8, UserError> {
        let standings = Vec::from_iter(cases.iter().map(|case| Standing::of(&self.merged(case))));
        let entry = |(case, standing): (&Case, &Standing)| {
            let (state, conflicts) = match standing {
                Standing::Conflicts(count) => (if *count == 0 { "clean" } else { "conflicts" }, Some(count)),
                Standing::Choice => ("choice", None),
                Standing::Failed(_) => ("error", None),
            };
            let remark =
                if let Standing::Failed(error) = standing { Some(error.to_string()) } else { case.remark.clone() };
            let copies = Vec::from_iter(case.copies().into_iter().map(json::path));
            json!({"path": json::path(&case.output), "state": state, "conflicts": conflicts, "base": case.base_label(), "copies": copies, "remark": remark})
        };
        print(
            format!(
                "{}\n",
                json::printable(&json!({"files": Vec::from_iter(cases.iter().zip(&standings).map(entry))}))
            )
            .as_bytes(),
        )?;
        Ok(if standings.iter().all(|standing| *standing == Standing::Conflicts(0)) { SUCCESS } else { DIFFERENT })
    }
}

fn report(case: &Case, words: &str) {
    say(format_args!(
        "{}: {words}{}",
        printable_path(&case.name),
        case.details().map_or(String::new(), |details| format!(" ({details})"))
    ));
}
