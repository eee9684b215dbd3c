//! `deltaview FILE...`, `--git` and a piped diff: finds what is to be compared, and opens or prints it.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use clap::Args;

use super::SUCCESS;
use super::diff_flags::{DiffFlags, PrintFlags};
use super::external_diff::Call;
use super::printing::{Output, Presenter};
use super::view_flags::ViewFlags;
use crate::base::{Limits, Progress, Side, Sides, counted};
use crate::container::is_package;
use crate::files::paths::is_there;
use crate::files::tree::Exclusions;
use crate::files::{ChangeSet, Input, UserError, is_standard_input_fed, is_standard_stream, load, load_all};
use crate::git::{self, DiffRequest, Repository};
use crate::print::output::{has_screen, pass_on, print, say};
use crate::text::glyph::printable_path;
use crate::tui::{self, Feed, Form, Launch, Source};

const SOURCES: &str = "Reading from git or a diff";

#[derive(Args)]
pub(super) struct Explore {
    /// Versions, oldest first, or two directories; one file is compared with how it was when opened (- is stdin)
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Show what git diff compares; it takes git diff's revisions, flags and paths
    #[arg(long, help_heading = SOURCES)]
    git: bool,
    /// Show the committed versions of a file in a repository, and then the working one
    #[arg(long, value_name = "FILE", conflicts_with = "files", help_heading = SOURCES)]
    history: Option<PathBuf>,
    /// Read a unified diff, or a log of them; a pipe into deltaview needs no flag
    #[arg(long, value_name = "FILE", conflicts_with_all = ["files", "git", "history"], help_heading = SOURCES)]
    diff: Option<PathBuf>,
    #[command(flatten)]
    view: ViewFlags,
    #[command(flatten)]
    print: PrintFlags,
    #[command(flatten)]
    as_in_diff: DiffFlags,
}

impl Explore {
    /// `None` if nothing was named, and there is neither a pipe nor a repository to show.
    pub(super) fn run(&self, for_git: &[OsString], limits: Limits) -> Option<Result<u8, UserError>> {
        let presenter = &self.presenter(limits);
        Some(match (&self.history, &self.diff) {
            (Some(file), _) => show_history(file, for_git, presenter),
            (_, Some(diff)) => show_diff(diff, presenter),
            _ if self.git => Repository::around(Path::new("."))
                .and_then(|repository| show_git(DiffRequest::new(repository, for_git)?, presenter)),
            _ if !self.files.is_empty() => self.show_files(presenter),
            _ if is_standard_input_fed() => show_diff(Path::new("-"), presenter),
            _ => DiffRequest::new(Repository::around(Path::new(".")).ok()?, &[])
                .and_then(|request| show_git(request, presenter)),
        })
    }

    fn presenter(&self, limits: Limits) -> Presenter<'_> {
        // A script that has only the flags of the first release must get what it got then.
        let heeds_w =
            self.files.is_empty() || self.as_in_diff != DiffFlags::default() || self.print != PrintFlags::default();
        Presenter {
            view: &self.view,
            diff: &self.as_in_diff,
            print: &self.print,
            limits,
            heeds_w,
            names_functions: self.files.is_empty(),
            is_paged: false,
        }
    }

    fn show_files(&self, presenter: &Presenter) -> Result<u8, UserError> {
        let (launch, is_on_screen) = (self.view.launch(presenter.limits)?, presenter.output() == Output::Screen);
        let title = Vec::from_iter(self.files.iter().map(|path| printable_path(path))).join(" → ");
        let paths = match &self.files[..] {
            [old, new] if old.is_dir() && new.is_dir() => {
                let (roots, asked) = (Sides { old, new }, self.as_in_diff.exclusions.exclusions());
                let source = Source::Folders(
                    roots.map(|&root| root.clone()),
                    Exclusions { ignored: asked.ignored || is_on_screen, ..asked },
                );
                return match is_on_screen {
                    true => tui::browse(source, launch, presenter.appearance()?),
                    false => presenter.print(
                        source.list(&Progress::default())?,
                        title,
                        Some(roots.map(|root| root.as_path())),
                    ),
                };
            }
            // As with diff, a directory beside a file stands for its own file of that name.
            [old, new] => [(old, new), (new, old)].map(|(path, other)| namesake(path, other)).into(),
            paths => paths.to_vec(),
        };
        let paths = if self.as_in_diff.new_file { missing_as_empty(paths) } else { paths };
        check_are_files(&paths)?;
        if is_on_screen && paths.iter().any(|path| is_standard_stream(path)) && io::stdin().is_terminal() {
            say("reading standard input; Ctrl-D ends it");
        }
        let appearance = is_on_screen.then(|| presenter.appearance()).transpose()?;
        match (&load_all(&paths)?[..], appearance) {
            ([only], None) => Err(UserError::at(&only.path, "watching one file needs a terminal")
                .hint("name two files to print their diff")),
            (inputs, None) => {
                presenter.print(ChangeSet::of_files(inputs).labelled(&self.as_in_diff.labels()?), title, None)
            }
            ([only @ Input { permissions: None, .. }], _) => {
                Err(UserError::at(&only.path, "a pipe or device cannot be watched")
                    .hint("name a second file to compare it with"))
            }
            ([old, new], Some(appearance))
                if launch.is_for_reading() && [old, new].into_iter().all(is_stored_package) =>
            {
                let source = Source::Packages(Sides { old, new }.map(|input| input.path.clone()), launch.limits);
                tui::browse(source, launch, appearance)
            }
            (inputs, Some(appearance)) => tui::explore(Launch { inputs: inputs.into(), ..launch }, appearance),
        }
    }

    pub(super) fn has_one_file(&self) -> bool {
        self.files.len() == 1
    }

    /// git takes any status but 0 for a failure.
    pub(super) fn run_for_git(&self, call: Call, limits: Limits) -> Result<u8, UserError> {
        let change = match call {
            Call::Unmerged(path) => {
                return print(format!("* Unmerged path {}\n", printable_path(&path)).as_bytes()).map(|()| SUCCESS);
            }
            Call::Changed(change) => change,
        };
        let is_paged = !has_screen() && self.as_in_diff.unified.is_none() && git::pager_takes_colour();
        let presenter = Presenter { names_functions: true, is_paged, ..self.presenter(limits) };
        let inputs = load_all(&[change.files.old.clone(), change.files.new.clone()])?;
        // The explorer would have nothing to show of a mode or a name.
        if presenter.output() != Output::Screen || inputs[0].bytes == inputs[1].bytes {
            presenter.print(
                change.change_set(Sides { old: &inputs[0], new: &inputs[1] }),
                printable_path(&change.names.new),
                None,
            )?;
            return Ok(SUCCESS);
        }
        let named = |(input, path): (Input, PathBuf)| Input {
            permissions: input.permissions.filter(|_| input.path == path),
            path,
            ..input
        };
        let inputs = inputs.into_iter().zip([change.names.old, change.names.new]).map(named).collect();
        tui::explore(Launch { inputs, ..self.view.launch(limits)? }, presenter.appearance()?)
    }
}

fn show_git(request: DiffRequest, presenter: &Presenter) -> Result<u8, UserError> {
    match presenter.output() {
        Output::Screen => {
            tui::browse(Source::Git(request), presenter.view.launch(presenter.limits)?, presenter.appearance()?)
        }
        _ => presenter.print(request.list()?, Side::BOTH.map(|side| request.names()[side].clone()).join(" → "), None),
    }
}

fn show_history(file: &Path, revisions: &[OsString], presenter: &Presenter) -> Result<u8, UserError> {
    let (appearance, launch) = (presenter.appearance()?, presenter.view.launch(presenter.limits)?);
    let (inputs, left_out) = git::history(file, revisions, appearance.config.history_mib.saturating_mul(1 << 20))?;
    let status = match presenter.output() {
        Output::Screen => {
            tui::explore(Launch { inputs, lens: launch.lens.or(Some(tui::VERSIONS_LENS.into())), ..launch }, appearance)
        }
        _ => presenter.print(ChangeSet::of_files(&inputs), printable_path(file), None),
    };
    if left_out > 0 {
        say(format_args!(
            "left out {} to stay within history-mib of the configuration",
            counted(left_out, "older version")
        ));
    }
    status
}

/// As a pager, it has no verdict on the diff, so the status is 0 unless something failed.
fn show_diff(path: &Path, presenter: &Presenter) -> Result<u8, UserError> {
    let name = if is_standard_stream(path) { Path::new("standard input") } else { path };
    let open = || File::open(path).map_err(|error| UserError::io(path, "read", &error));
    let input: Box<dyn Read + Send> = if is_standard_stream(path) { Box::new(io::stdin()) } else { Box::new(open()?) };
    let form = match presenter.output() {
        Output::Unified => return pass_on(input, name).map(|()| SUCCESS),
        Output::Brief => Form::Stat { has_colour: false },
        Output::Drawn(form) => form,
        Output::Screen => {
            let (launch, appearance) = (presenter.view.launch(presenter.limits)?, presenter.appearance()?);
            let mut feed = Feed::new(git::piped(input, name.into()));
            let title = if is_standard_stream(path) { "standard input".into() } else { printable_path(path) };
            return if presenter.print_if_it_fits(&mut feed)? {
                Ok(SUCCESS)
            } else {
                tui::browse(Source::Piped(title, feed), launch, appearance)
            };
        }
    };
    let (_, failures) = presenter.draw(form, git::piped(input, name.into()), printable_path(name), &[path])?;
    failures.into_iter().next().map_or(Ok(SUCCESS), Err)
}

/// One from a pipe cannot be read again.
fn is_stored_package(input: &Input) -> bool {
    input.permissions.is_some() && is_package(&input.bytes)
}

fn namesake(path: &Path, other: &Path) -> PathBuf {
    other.file_name().filter(|_| path.is_dir() && other.is_file()).map_or_else(|| path.into(), |name| path.join(name))
}

/// As with `diff -N`, it is still an error if all are missing.
fn missing_as_empty(paths: Vec<PathBuf>) -> Vec<PathBuf> {
    let is_missing = |path: &PathBuf| !is_there(path) && !is_standard_stream(path);
    let has_any = !paths.iter().all(is_missing);
    paths.into_iter().map(|path| if has_any && is_missing(&path) { "/dev/null".into() } else { path }).collect()
}

fn check_are_files(paths: &[PathBuf]) -> Result<(), UserError> {
    if let Some(folder) = paths.iter().find(|path| path.is_dir()).filter(|_| paths.iter().all(|path| path.exists())) {
        return Err(UserError::at(folder, "is a directory").hint("directories are compared two at a time"));
    }
    let Some(missing) = paths.iter().find(|path| !path.exists() && !is_standard_stream(path)) else { return Ok(()) };
    let is_word = *missing == paths[0] && missing.to_str().is_some_and(|name| name.chars().all(char::is_alphabetic));
    load(missing)
        .map(drop)
        .map_err(|error| if is_word { error.hint("nor is it a command; deltaview --help lists those") } else { error })
}
