//! `deltaview merge`

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use serde_json::json;

use super::appearance_flags::AppearanceFlags;
use super::values::granularity;
use super::{DIFFERENT, SUCCESS, merge_driver};
use crate::base::counted;
use crate::compare::Grain;
use crate::files::{Input, Stamps, UserError, is_standard_stream, load_all};
use crate::merge::{BadMarkers, Inputs, Method, Proposal, Region, Settings, Unmergeable};
use crate::print::output::{deliver, has_screen, print, say};
use crate::print::progress::with_progress;
use crate::text::glyph::{printable, printable_path};
use crate::tui::{self, MergeJob};

const EXAMPLES: &str = "\
Examples:
  deltaview merge base.c ours.c theirs.c -o merged.c     settle the conflicts on screen
  deltaview merge conflicted.c                           the same for a file with conflict markers
  deltaview merge base.md mine.md yours.md --granularity word --batch

Exit status: 0 if the result is complete, 1 if conflicts are left or it was not saved, 2 for an error.";

/// Merge the changes that several versions made to a common base
#[derive(Args)]
#[command(after_help = EXAMPLES, override_usage = "deltaview merge [OPTIONS] BASE OURS THEIRS [MORE]...\n       deltaview merge [OPTIONS] FILE")]
pub(super) struct Merge {
    /// The base and two or more versions of it, or one file that holds conflict markers (- is stdin)
    #[arg(required = true, value_name = "FILES")]
    files: Vec<PathBuf>,
    /// Where to write the result, which may be one of the files [default: stdout, or FILE on screen]
    #[arg(short, long, value_name = "OUT", allow_hyphen_values = true)]
    output: Option<PathBuf>,
    /// Write conflict markers instead of opening the screen; implied without a terminal
    #[arg(long)]
    batch: bool,
    /// Changes conflict if they overlap or touch at this unit [default: line, and word with --converge]
    #[arg(long, value_name = "UNIT", value_parser = granularity())]
    granularity: Option<Grain>,
    /// Keep every insertion and deletion of every side, so that nothing conflicts
    #[arg(long)]
    converge: bool,
    /// Settle every conflict for one side; for binary files, take that side's file
    #[arg(long, value_name = "SIDE", conflicts_with = "converge")]
    take: Option<Take>,
    /// Print the settled text and each conflict's proposals as JSON
    #[arg(long)]
    json: bool,
    /// Show the base between the markers
    #[arg(long)]
    diff3: bool,
    /// The length of a marker; they are longer if the text has lines like them [default: 7]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    marker_size: Option<u16>,
    /// A file's name in the markers and on screen; repeat it in the order of the files
    #[arg(short = 'L', long = "label", value_name = "NAME", allow_hyphen_values = true)]
    labels: Vec<OsString>,
    /// The file's real path, for syntax colour and messages, if the inputs are temporary copies
    #[arg(long, value_name = "PATH", allow_hyphen_values = true)]
    path: Option<PathBuf>,
    /// Be git's merge driver: write over OURS, and leave markers in it if the merge fails
    #[arg(long, conflicts_with_all = ["output", "json"])]
    driver: bool,
    #[command(flatten)]
    appearance: AppearanceFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum Take {
    Ours,
    Theirs,
}

impl Merge {
    pub(super) fn run(mut self) -> Result<u8, UserError> {
        let count = self.files.len();
        if count == 2 || count == 1 && (self.converge || self.driver) {
            let cause = format!("{} given, and a merge needs the base and two versions of it", counted(count, "file"));
            return Err(UserError::new("merge", cause).hint("deltaview merge BASE OURS THEIRS"));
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
        self.path.as_ref().or(output).unwrap_or(&self.files[self.files.len().min(2) - 1])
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
        let labels = (0..self.files.len()).map(|index| given(index).unwrap_or_else(|| usual(index))).collect();
        let method = match self.converge {
            true => Method::Converge(self.granularity.unwrap_or(Grain::Word)),
            false => Method::Careful(self.granularity.unwrap_or(Grain::Line)),
        };
        Settings { method, labels, marker_size: self.marker_size.map(usize::from), shows_base: self.diff3 }
    }

    fn merge(&self) -> Result<u8, UserError> {
        let (stamps, files) = (Stamps::of(&self.files), load_all(&self.files)?);
        let bytes: Vec<&[u8]> = files.iter().map(|file| file.bytes.as_slice()).collect();
        let mut inputs = match with_progress(true, |progress| Inputs::new(&bytes, &self.settings(), progress)) {
            Ok(inputs) => inputs,
            Err(Unmergeable::Binary(index)) => return self.choose_binary(&files, index, &stamps),
            Err(cause @ (Unmergeable::Stranded(index) | Unmergeable::Doubtful(index))) => {
                return Err(UserError::at(&self.files[index], cause));
            }
            Err(cause @ Unmergeable::Markers(BadMarkers::Ambiguous(_))) => {
                return Err(UserError::at(&self.files[0], cause)
                    .hint("merge the three versions instead, as git mergetool does"));
            }
            Err(cause) => return Err(UserError::at(&self.files[0], cause)),
        };
        if let Some(side) = self.take {
            inputs.merge = std::mem::take(&mut inputs.merge).taking(side as usize);
        }
        let is_piped = !has_screen() || self.output.as_deref().is_some_and(is_standard_stream);
        if !(self.batch || self.json || self.take.is_some() || is_piped) {
            let own = files
                .first()
                .filter(|only| files.len() == 1 && only.permissions.is_some())
                .map(|only| only.path.clone());
            let job = MergeJob {
                real_path: self.real_path().into(),
                output: self.output.clone().or(own),
                settings: self.settings(),
                files,
            };
            let proposals = proposals(&inputs)?;
            return tui::merge(job, (inputs, proposals), self.appearance.resolve()?);
        }
        if self.json {
            print(format!("{}\n", crate::text::json::printable(&to_json(&inputs, proposals(&inputs)?))).as_bytes())?;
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
        let mut changed = files[1..].iter().filter(|side| side.bytes != files[0].bytes);
        let first = changed.next().unwrap_or(&files[0]);
        let is_agreed = changed.all(|other| other.bytes == first.bytes);
        let refusal = || UserError::at(self.path.as_ref().unwrap_or(&files[binary].path), Unmergeable::Binary(binary));
        let chosen = match self.take {
            _ if files.len() == 1 || self.json => return Err(refusal()),
            _ if is_agreed => first,
            Some(side) => &files[1 + side as usize],
            None => return Err(refusal().hint("--take ours or --take theirs picks one of the files")),
        };
        self.write(&chosen.bytes, files, stamps).map(|()| SUCCESS)
    }
}

fn proposals(inputs: &Inputs) -> Result<Vec<Vec<Proposal>>, UserError> {
    with_progress(true, |progress| inputs.proposals(progress)).map_err(|_| UserError::new("merge", "cancelled"))
}

/// Scripts depend on these fields, except on the names of traits.
fn to_json(inputs: &Inputs, proposals: Vec<Vec<Proposal>>) -> serde_json::Value {
    let (mut proposals, text) = (proposals.into_iter(), |text: &str| inputs.codec.lossy(text));
    let proposal =
        |proposal: Proposal| json!({"label": proposal.label, "text": text(&proposal.text), "traits": proposal.traits});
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
