//! `deltaview size`

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use clap::Args;

use super::algorithm_flags::AnyAlgorithmFlags;
use super::patch_flags::{PatchFlags, check_limits, explain};
use super::{DIFFERENT, SUCCESS};
use crate::base::{Limits, Progress, Sides, parse_size};
use crate::catalog::Choice;
use crate::files::UserError;
use crate::files::tree::Links;
use crate::git;
use crate::print::output::{deliver_page, print, say};
use crate::print::progress::with_progress;
use crate::print::size::{Report, Row, Style};
use crate::print::size_page::SizePage;
use crate::size::{Findings, Method, Subject, Trials};
use crate::text::Charset;

const MORE: &str = "Measuring more";

const EXAMPLES: &str = "\
Examples:
  deltaview size app-1.0 app-1.1                   compare the ways, and see what costs most
  deltaview size app-1.0 app-1.1 --budget 500KB    fail a build whose patch is larger
  deltaview size release-1/ release-2/ --markdown
  deltaview size v1 v2 v3 --html size.html         each older version against the newest
  deltaview size old new --algorithm rcds --set chunker=tttd --json
  deltaview size old new --algorithm greedy --sweep seed=4,8,16,32

With a flag of `patch`, an algorithm or a budget, only that one patch is measured.
Exit status: 0, 1 if a patch is over the budget, or 2 for an error.";

/// Measure the patch from OLD to NEW, and find what makes it large
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Size {
    /// The file or directory that the receiver has (- is stdin)
    old: PathBuf,
    /// The one that it should get; of several, the last is the newest
    #[arg(required = true)]
    new: Vec<PathBuf>,
    /// Exit with 1 if the patch is larger than this, as in 500KB or 1.5MiB
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    budget: Option<usize>,
    /// Also measure the slow algorithms, efforts and protocols
    #[arg(long, conflicts_with_all = ["algorithm", "settings", "format", "effort", "budget"], help_heading = MORE)]
    all: bool,
    /// Measure once for each value of one of the algorithm's parameters; KEY alone picks the values
    #[arg(long, value_name = "KEY=V1,V2,...", conflicts_with_all = ["all", "budget"], help_heading = MORE)]
    sweep: Option<String>,
    /// How many of the costliest parts to name
    #[arg(long, value_name = "COUNT", default_value_t = 6, help_heading = MORE)]
    top: usize,
    /// Print a JSON array
    #[arg(long)]
    json: bool,
    /// Print a Markdown report
    #[arg(long, conflicts_with = "json")]
    markdown: bool,
    /// Also write a report with a treemap, as one page
    #[arg(long, value_name = "FILE", conflicts_with = "sweep")]
    html: Option<PathBuf>,
    #[command(flatten)]
    flags: PatchFlags,
    #[command(flatten)]
    algorithm: AnyAlgorithmFlags,
}

impl Size {
    pub(super) fn run(self, limits: Limits) -> Result<u8, UserError> {
        if let Some(setting) = &self.sweep {
            return self.sweep(setting, limits);
        }
        let (method, newest) = (self.method(self.algorithm.choice_for_patch()?)?, &self.new[self.new.len() - 1]);
        let olds: Vec<&PathBuf> = [&self.old].into_iter().chain(&self.new[..self.new.len() - 1]).collect();
        let is_table = olds.len() == 1
            && self.budget.is_none()
            && self.flags == PatchFlags::default()
            && !self.algorithm.is_given();
        let mut report = Report::new(self.style(), is_table, olds.len() > 1, self.budget, self.top);
        let mut page = self.html.as_ref().map(|path| (path, SizePage::new(newest, self.budget)));
        for &old in &olds {
            let subject = load(Sides { old, new: newest }, &method, limits)?;
            let measured = with_progress(true, |progress| {
                let measured = method.measure(&subject, progress)?;
                let is_over = self.budget.is_some_and(|budget| measured.bytes > budget);
                let trials = match () {
                    () if is_over || self.all || page.is_some() => Trials::All,
                    () if is_table => Trials::Quick,
                    () => Trials::None,
                };
                Ok((Findings::new(&subject, (&method, &measured), trials, progress)?, measured))
            });
            let (findings, measured) = measured.map_err(|error| explain(error, method.algorithm(), newest))?;
            let row = Row { old, method: &method, measured: Ok(measured), new_len: subject.new_len(), setting: None };
            print(report.add(&row, &findings).as_bytes())?;
            page.iter_mut().for_each(|(_, page)| page.add(&row, &findings));
            if is_table {
                self.measure_others(&subject, &mut report)?;
            }
        }
        if let Some((path, page)) = page {
            deliver_page(
                path,
                &Vec::from_iter(olds.into_iter().chain([newest]).map(PathBuf::as_path)),
                &page.finish(),
            )?;
        }
        let (text, verdict) = report.finish();
        print(text.as_bytes())?;
        verdict.iter().for_each(say);
        Ok(if verdict.is_empty() { SUCCESS } else { DIFFERENT })
    }

    fn sweep(&self, setting: &str, limits: Limits) -> Result<u8, UserError> {
        let refusal = |cause| UserError::new(&format!("--sweep {setting}"), cause);
        let [new] = &self.new[..] else { return Err(refusal("takes only two versions".into())) };
        let choice = self.algorithm.choice_for_patch()?;
        // A mistake in the values is told before the files are read.
        choice.sweep(setting, 0).map_err(refusal)?;
        let subject = load(Sides { old: &self.old, new }, &self.method(choice.clone())?, limits)?;
        let (lengths, mut report) =
            (subject.files().map(|file| file.len()), Report::new(self.style(), true, false, None, 0));
        let mut failure = None;
        for (setting, choice) in choice.sweep(setting, lengths.old.max(lengths.new)).map_err(refusal)? {
            let method = self.method(choice)?;
            let measured = with_progress(true, |progress| method.measure(&subject, progress));
            failure = failure.or(measured
                .as_ref()
                .err()
                .map(|error| UserError::at(new, format_args!("with {}={}: {error}", setting.0, setting.1))));
            let row =
                Row { old: &self.old, method: &method, measured, new_len: subject.new_len(), setting: Some(setting) };
            print(report.add(&row, &Findings::default()).as_bytes())?;
        }
        print(report.finish().0.as_bytes())?;
        failure.map_or(Ok(SUCCESS), Err)
    }

    fn style(&self) -> Style {
        match (self.json, self.markdown) {
            (true, _) => Style::Json,
            (_, true) => Style::Markdown,
            _ => Style::Text,
        }
    }

    fn method(&self, choice: Choice) -> Result<Method, UserError> {
        match choice.protocol() {
            None => Ok(self.flags.recipe(choice, None)?.with_ids(|| git::object_format(&self.old)).into()),
            Some(_) if self.flags == PatchFlags::default() => Ok(Method::Sync(choice)),
            Some(_) => Err(UserError::new(
                "--format",
                format_args!("{} exchanges messages, and writes no patch", choice.algorithm.name),
            )),
        }
    }

    /// Two at a time. Each row is printed once it and those before it are done.
    fn measure_others(&self, subject: &Subject, report: &mut Report) -> Result<(), UserError> {
        let is_text = subject.is_tree() || Charset::detect(subject.files().new, None).is_some();
        let (methods, next, progress) =
            (&Method::table(is_text, self.all)[1..], AtomicUsize::new(0), Progress::default());
        let (senders, results): (Vec<_>, Vec<_>) = methods.iter().map(|_| mpsc::sync_channel(1)).unzip();
        std::thread::scope(|scope| {
            let work = || {
                while let Some((method, sender)) =
                    methods.iter().zip(&senders).nth(next.fetch_add(1, Ordering::Relaxed))
                {
                    let _ = sender
                        .send(progress.check().map_err(Into::into).and_then(|()| method.measure(subject, &progress)));
                }
            };
            scope.spawn(work);
            scope.spawn(work);
            for (method, measured) in methods.iter().zip(results.iter().flat_map(mpsc::Receiver::recv)) {
                let row = Row { old: &self.old, method, measured, new_len: subject.new_len(), setting: None };
                print(report.add(&row, &Findings::default()).as_bytes()).inspect_err(|_| progress.cancel())?;
            }
            Ok(())
        })
    }
}

fn load(paths: Sides<&Path>, method: &Method, limits: Limits) -> Result<Subject, UserError> {
    let recipe = if let Method::Patch(recipe) = method { Some(recipe) } else { None };
    recipe.iter().try_for_each(|recipe| check_limits(recipe.format, paths, limits))?;
    let subject = Subject::load(paths, Links::Keep, limits)?;
    subject.errors.iter().for_each(|error| say(format_args!("{error}; skipped")));
    recipe.and_then(|recipe| recipe.fallback(subject.files().map(|file| file.len()))).into_iter().for_each(say);
    Ok(subject)
}
