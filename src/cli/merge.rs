//! `deltaview merge`

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::json;

use super::appearance_flags::AppearanceFlags;
use super::merge_flags::{MergeFlags, proposals};
use super::merge_many::MergeMany;
use super::{DIFFERENT, SUCCESS, merge_driver};
use crate::base::counted;
use crate::files::{Input, Stamps, UserError, is_standard_stream, load_all};
use crate::merge::{BadMarkers, Basis, Inputs, Proposal, Region, Settings, Unmergeable};
use crate::print::output::{deliver, has_screen, print, say};
use crate::print::progress::with_progress;
use crate::text::glyph::{printable, printable_path};
use crate::tui::{self, MergeJob};

const USAGE: &str = "\
deltaview merge [OPTIONS] BASE OURS THEIRS [MORE]...
       deltaview merge [OPTIONS] --no-base COPY COPY [MORE]...
       deltaview merge [OPTIONS] [FILE | FOLDER]";

const TOOLS: &str = "For git and other tools";

const EXAMPLES: &str = "\
Examples:
  deltaview merge base.c ours.c theirs.c -o merged.c     settle the conflicts on screen
  deltaview merge conflicted.c                           the same for a file with conflict markers
  deltaview merge                                        the files that git could not merge
  deltaview merge --no-base laptop.md phone.md -o all.md copies whose original is lost
  deltaview merge ~/Notes                                a synced folder's conflict copies
  deltaview merge base/ ours/ theirs/ -o merged/         three directories
  deltaview merge base.md mine.md yours.md --granularity word --batch

Exit status: 0 if the result is complete, 1 if conflicts are left or it was not saved, 2 for an error.";

/// Merge versions of a file, a repository or a synced folder
#[derive(Args)]
#[command(after_help = EXAMPLES, override_usage = USAGE)]
pub(super) struct Merge {
    /// A base and its versions, a file with markers (- is stdin), or a folder with conflict copies [default: git's conflicted files]
    #[arg(value_name = "FILES")]
    files: Vec<PathBuf>,
    /// There is no base, so each difference is a conflict
    #[arg(long, conflicts_with = "driver")]
    no_base: bool,
    /// Where to write the result [default: stdout, or FILE]
    #[arg(short, long, value_name = "OUT", allow_hyphen_values = true)]
    output: Option<PathBuf>,
    /// Write conflict markers, as without a terminal
    #[arg(long)]
    batch: bool,
    /// Print the settled text and each conflict's proposals as JSON, or for many files their list
    #[arg(long, help_heading = TOOLS)]
    json: bool,
    /// A file's name in the markers and on screen; repeat it in the order of the files
    #[arg(short = 'L', long = "label", value_name = "NAME", allow_hyphen_values = true, help_heading = TOOLS)]
    labels: Vec<OsString>,
    /// The file's real path, for syntax colour and messages, if the inputs are temporary copies
    #[arg(long, value_name = "PATH", allow_hyphen_values = true, help_heading = TOOLS)]
    path: Option<PathBuf>,
    /// Be git's merge driver: write over OURS, and leave markers in it if the merge fails
    #[arg(long, conflicts_with_all = ["output", "json"], help_heading = TOOLS)]
    driver: bool,
    #[command(flatten)]
    flags: MergeFlags,
    #[command(flatten)]
    appearance: AppearanceFlags,
}

impl Merge {
    pub(super) fn run(mut self) -> Result<u8, UserError> {
        let (count, many) = (
            self.files.len(),
            MergeMany { flags: &self.flags, appearance: &self.appearance, is_batch: self.batch, is_json: self.json },
        );
        let is_in_place = self.output.is_none() && !self.driver;
        match &self.files[..] {
            [] if is_in_place && !self.no_base => return many.repository(),
            [folder] if folder.is_dir() && is_in_place => return many.copies(folder, !self.no_base),
            [folder] if folder.is_dir() => {
                return Err(UserError::at(folder, "its conflict copies are merged where they are, so it takes no -o"));
            }
            [base, ours, theirs] if self.files.iter().all(|path| path.is_dir()) && !self.no_base && !self.driver => {
                return many.trees([base, ours, theirs], self.output.as_deref());
            }
            _ => {}
        }
        if self.no_base && count < 2 {
            return Err(UserError::new(
                "--no-base",
                format_args!("{} given, and it needs two or more", counted(count, "file")),
            ));
        } else if !self.no_base && (count == 0 || count == 2 || count == 1 && (self.flags.converge || self.driver)) {
            let cause = format!("{} given, and a merge needs the base and two versions of it", counted(count, "file"));
            return Err(UserError::new("merge", cause)
                .hint("deltaview merge BASE OURS THEIRS, or --no-base if there is no base"));
        }
        if !self.driver {
            return self.merge();
        }
        (self.output, self.batch) = (Some(self.files[1].clone()), true);
        self.merge()
            .or_else(|error| merge_driver::leave_conflict(&self.files[1], &self.settings(), self.real_path(), error))
    }

    fn real_path(&self) -> &Path {
        let output = self.output.as_ref().filter(|output| !is_standard_stream(output));
        self.path.as_ref().or(output).unwrap_or(&self.files[if self.no_base { 0 } else { self.files.len().min(2) - 1 }])
    }

    fn settings(&self) -> Settings {
        // git before 2.44 passes the placeholders for the labels on as they are.
        let given = |index: usize| {
            let label = self.labels.get(index).map(|label| printable(label.as_encoded_bytes()));
            label.filter(|label| !matches!(label.as_str(), "%S" | "%X" | "%Y"))
        };
        let usual = |index: usize| match ["base", "ours", "theirs"].get(index).filter(|_| self.driver) {
            Some(name) => name.to_string(),
            None => printable_path(&self.files[index]),
        };
        let labels = (0..self.files.len()).map(|index| given(index).unwrap_or_else(|| usual(index)));
        let labels = self.no_base.then(|| "no base".into()).into_iter().chain(labels).collect();
        Settings { labels, basis: if self.no_base { Basis::Unknown } else { Basis::Known }, ..self.flags.settings() }
    }

    fn merge(&self) -> Result<u8, UserError> {
        let (stamps, mut files) = (Stamps::of(&self.files), load_all(&self.files)?);
        files.splice(..0, self.no_base.then(|| Input::unsaved("no base", Vec::new())));
        let bytes: Vec<&[u8]> = files.iter().map(|file| file.bytes.as_slice()).collect();
        let mut inputs = match with_progress(true, |progress| Inputs::new(&bytes, &self.settings(), progress)) {
            Ok(inputs) => inputs,
            Err(Unmergeable::Binary(index)) => return self.choose_binary(&files, index, &stamps),
            Err(cause @ (Unmergeable::Stranded(index) | Unmergeable::Doubtful(index))) => {
                return Err(UserError::at(&files[index].path, cause));
            }
            Err(cause @ Unmergeable::Markers(BadMarkers::Ambiguous(_))) => {
                return Err(UserError::at(&self.files[0], cause)
                    .hint("merge the three versions instead, as git mergetool does"));
            }
            Err(cause) => return Err(UserError::at(&self.files[0], cause)),
        };
        let likely = self.flags.settle(&mut inputs, self.real_path())?;
        if likely > 0 && !self.json {
            say(format_args!(
                "{}: took the likely proposal for {}",
                printable_path(self.real_path()),
                counted(likely, "conflict")
            ));
        }
        let is_piped = !has_screen() || self.output.as_deref().is_some_and(is_standard_stream);
        if !(self.batch || self.json || self.flags.settles() || is_piped) {
            let own = files
                .first()
                .filter(|only| files.len() == 1 && only.permissions.is_some())
                .map(|only| only.path.clone());
            let job = MergeJob {
                real_path: self.real_path().into(),
                output: self.output.clone().or(own),
                settings: self.settings(),
                files,
                case: None,
            };
            return tui::merge(job, inputs, self.appearance.resolve()?);
        }
        if self.json {
            print(
                format!("{}\n", crate::text::json::printable(&to_json(&inputs, proposals(&inputs, self.real_path())?)))
                    .as_bytes(),
            )?;
        }
        if !self.json || self.output.as_deref().is_some_and(|output| !is_standard_stream(output)) {
            let result = inputs
                .encode(&inputs.markers.render(&inputs.merge))
                .map_err(|cause| UserError::at(self.real_path(), cause))?;
            self.write(&result, &files, &stamps)?;
        }
        let left = inputs.merge.conflicts().count();
        if left > 0 && !self.json && !self.driver {
            say(format_args!("{}: {}", printable_path(self.real_path()), counted(left, "conflict")));
        }
        Ok(if left > 0 { DIFFERENT } else { SUCCESS })
    }

    fn write(&self, result: &[u8], files: &[Input], stamps: &Stamps) -> Result<(), UserError> {
        stamps.check()?;
        let ours = &files[files.len().min(2) - 1];
        deliver(self.output.as_deref().unwrap_or("-".as_ref()), result, ours.permissions.as_ref())
    }

    /// Whole files are all that can be chosen between.
    fn choose_binary(&self, files: &[Input], binary: usize, stamps: &Stamps) -> Result<u8, UserError> {
        let mut changed = files[1..].iter().filter(|side| self.no_base || side.bytes != files[0].bytes);
        let first = changed.next().unwrap_or(&files[0]);
        let is_agreed = changed.all(|other| other.bytes == first.bytes);
        let refusal = || UserError::at(self.path.as_ref().unwrap_or(&files[binary].path), Unmergeable::Binary(binary));
        let chosen = match self.flags.take {
            _ if files.len() == 1 || self.json => return Err(refusal()),
            _ if is_agreed => first,
            Some(side) => &files[1 + side as usize],
            None => return Err(refusal().hint("--take ours or --take theirs picks one of the files")),
        };
        self.write(&chosen.bytes, files, stamps).map(|()| SUCCESS)
    }
}

/// Scripts depend on these fields, except on the names of traits.
fn to_json(inputs: &Inputs, proposals: Vec<Vec<Proposal>>) -> serde_json::Value {
    let (mut proposals, text) = (proposals.into_iter(), |text: &str| inputs.codec.lossy(text));
    let proposal = |proposal: Proposal| {
        let (likelihood, words) = (
            proposal.likelihood.map(|likelihood| (likelihood * 1000.0).round() / 1000.0),
            proposal.likelihood_in_words(),
        );
        json!({"label": proposal.label, "text": text(&proposal.text), "traits": proposal.traits, "likelihood": likelihood, "verdict": words})
    };
    let region = |region: &Region| match region {
        Region::Text(settled) => json!({"text": text(settled)}),
        Region::Conflict(conflict) => json!({
            "proposals": proposals.next().into_iter().flatten().map(proposal).collect::<Vec<_>>(),
            "base": conflict.base.as_deref().map(text),
            "sides": conflict.sides.iter().map(|side| text(side)).collect::<Vec<_>>(),
        }),
    };
    json!({"regions": inputs.merge.regions.iter().map(region).collect::<Vec<_>>()})
}
