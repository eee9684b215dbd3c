//! `deltaview FILE...`: the explorer, or a printed diff when there is no terminal.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::PossibleValuesParser;
use encoding_rs::Encoding;

use super::algorithm_flags::AnyAlgorithmFlags;
use super::appearance_flags::AppearanceFlags;
use super::external_diff::Call;
use super::{DIFFERENT, SUCCESS, TROUBLE};
use crate::base::{Limits, Progress, Sides};
use crate::files::tree::Links;
use crate::files::{ChangeSet, Input, UserError, is_standard_stream, load, load_all};
use crate::format::unified;
use crate::print::diff::Printer;
use crate::print::output::{has_screen, print, say};
use crate::text::encoding_named;
use crate::text::glyph::printable_path;
use crate::tui::Appearance;
use crate::tui::Launch;
use crate::tui::{self, Config, Layout};

#[derive(Args)]
pub(super) struct Explore {
    /// Versions, oldest first, or two directories; one file is compared with how it was when opened (- is stdin)
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Unchanged lines around each change [default: 3]
    #[arg(short = 'U', long, value_name = "LINES")]
    context: Option<usize>,
    /// On screen, hide changes of whitespace alone
    #[arg(short = 'w', long)]
    ignore_whitespace: bool,
    /// The screen to open on [default: diff]
    #[arg(long, value_name = "NAME", value_parser = PossibleValuesParser::new(tui::lens_names()))]
    lens: Option<String>,
    /// How the two files are arranged
    #[arg(long)]
    layout: Option<Layout>,
    /// Scroll long lines sideways
    #[arg(long)]
    no_wrap: bool,
    /// Start in the hex view
    #[arg(long, conflicts_with = "text")]
    hex: bool,
    /// Treat binary files as text
    #[arg(short = 'a', long)]
    text: bool,
    /// The encoding of files without a byte-order mark, as in windows-1251 [default: detected]
    #[arg(long, value_name = "NAME", value_parser = encoding_named)]
    encoding: Option<&'static Encoding>,
    #[command(flatten)]
    appearance: AppearanceFlags,
    #[command(flatten)]
    algorithm: AnyAlgorithmFlags,
}

impl Explore {
    pub(super) fn run(self, limits: Limits) -> Result<u8, UserError> {
        let (launch, is_terminal) = (self.launch(limits)?, has_screen());
        let paths = match &self.files[..] {
            [old, new] if old.is_dir() && new.is_dir() && is_terminal => {
                return tui::browse(Sides { old: old.clone(), new: new.clone() }, launch, self.appearance()?);
            }
            [old, new] if old.is_dir() && new.is_dir() => {
                return self.print(&ChangeSet::of_folders(Sides { old, new }, Links::Follow, &Progress::default())?);
            }
            // As with diff, a directory beside a file stands for its own file of that name.
            [old, new] => [(old, new), (new, old)].map(|(path, other)| namesake(path, other)).into(),
            paths => paths.to_vec(),
        };
        if let Some(folder) = paths.iter().find(|path| path.is_dir()).filter(|_| paths.iter().all(|path| path.exists()))
        {
            return Err(UserError::at(folder, "is a directory").hint("directories are compared two at a time"));
        }
        if let Some(missing) = paths.iter().find(|path| !path.exists() && !is_standard_stream(path)) {
            let is_word =
                *missing == paths[0] && missing.to_str().is_some_and(|name| name.chars().all(char::is_alphabetic));
            load(missing).map_err(|error| {
                if is_word { error.hint("nor is it a command; deltaview --help lists those") } else { error }
            })?;
        }
        if !is_terminal {
            return match &load_all(&paths)?[..] {
                [only] => Err(UserError::at(&only.path, "watching one file needs a terminal")
                    .hint("name two files to print their diff")),
                inputs => self.print(&ChangeSet::of_files(inputs)),
            };
        }
        let appearance = self.appearance()?;
        if paths.iter().any(|path| is_standard_stream(path)) && io::stdin().is_terminal() {
            say("reading standard input; Ctrl-D ends it");
        }
        let inputs = load_all(&paths)?;
        if let [only @ Input { permissions: None, .. }] = &inputs[..] {
            return Err(UserError::at(&only.path, "a pipe or device cannot be watched")
                .hint("name a second file to compare it with"));
        }
        tui::explore(Launch { inputs, ..launch }, appearance)
    }

    pub(super) fn has_one_file(&self) -> bool {
        self.files.len() == 1
    }

    /// git takes any status but 0 for a failure.
    pub(super) fn run_for_git(self, call: Call, limits: Limits) -> Result<u8, UserError> {
        let change = match call {
            Call::Unmerged(path) => {
                return print(format!("* Unmerged path {}\n", printable_path(&path)).as_bytes()).map(|()| SUCCESS);
            }
            Call::Changed(change) => change,
        };
        let inputs = load_all(&[change.files.old.clone(), change.files.new.clone()])?;
        // The explorer would have nothing to show of a mode or a name.
        if !has_screen() || inputs[0].bytes == inputs[1].bytes {
            self.print(&change.change_set(Sides { old: &inputs[0], new: &inputs[1] }))?;
            return Ok(SUCCESS);
        }
        let named = |(input, path): (Input, PathBuf)| Input {
            permissions: input.permissions.filter(|_| input.path == path),
            path,
            ..input
        };
        let inputs = inputs.into_iter().zip([change.names.old, change.names.new]).map(named).collect();
        tui::explore(Launch { inputs, ..self.launch(limits)? }, self.appearance()?)
    }

    /// Without its inputs.
    fn launch(&self, limits: Limits) -> Result<Launch, UserError> {
        let hex = (self.hex || self.text).then_some(self.hex);
        Ok(Launch {
            encoding: self.encoding,
            hex,
            lens: self.lens.clone(),
            limits,
            ..Launch::new(Vec::new(), self.algorithm.choice()?)
        })
    }

    /// As with `diff -r`, anything that had to be skipped makes the status 2.
    fn print(&self, changes: &ChangeSet) -> Result<u8, UserError> {
        let context = self.context.unwrap_or(unified::Options::USUAL_CONTEXT);
        let is_complete = Printer { context, as_text: self.text, encoding: self.encoding }.print(changes)?;
        Ok(if !is_complete {
            TROUBLE
        } else if changes.files.is_empty() {
            SUCCESS
        } else {
            DIFFERENT
        })
    }

    fn appearance(&self) -> Result<Appearance, UserError> {
        let mut appearance = self.appearance.resolve()?;
        self.overrule(&mut appearance.config);
        Ok(appearance)
    }

    fn overrule(&self, config: &mut Config) {
        config.layout = self.layout.unwrap_or(config.layout);
        config.context = self.context.unwrap_or(config.context);
        config.wrap &= !self.no_wrap;
        config.ignore_whitespace |= self.ignore_whitespace;
    }
}

fn namesake(path: &Path, other: &Path) -> PathBuf {
    other.file_name().filter(|_| path.is_dir() && other.is_file()).map_or_else(|| path.into(), |name| path.join(name))
}
