//! The command line: one file for each subcommand.

mod algorithm_flags;
mod algorithms;
mod appearance_flags;
mod apply;
mod diff_flags;
mod explore;
mod external_diff;
mod git_arguments;
mod help;
mod inspect;
mod learn;
mod limit_flags;
mod log;
mod merge;
mod merge_driver;
mod merge_flags;
mod merge_many;
mod patch;
mod patch_flags;
mod printing;
mod setup;
mod size;
mod sync;
mod trace;
mod values;
mod view_flags;

use std::ffi::OsString;
use std::io::{self, Write};

use clap::{CommandFactory, Parser, Subcommand};

use crate::print::output::say;
use crate::text::glyph::printable;

const SUCCESS: u8 = 0;
const DIFFERENT: u8 = 1;
const TROUBLE: u8 = 2;

const EXAMPLES: &str = "\
Examples:
  deltaview old.c new.c            explore the change; press ? for the keys
  deltaview notes.md               watch one file as it is saved
  deltaview v1.txt v2.txt v3.txt   pick any two of several versions
  deltaview old/ new/              read the files that differ, and see their costs
  deltaview --git main             read what changed since main, as git diff finds it
  git log -p | deltaview           read any diff or log
  deltaview old.c new.c > fix.diff print a unified diff

Exit status: 0 for success or no difference, 1 for a difference, a conflict or a broken budget,
2 for an error.";

/// Read, merge and patch changes to files, and see what each change costs to ship
#[derive(Parser)]
#[command(name = "deltaview", version, after_help = EXAMPLES, max_term_width = 100)]
#[command(args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    explore: explore::Explore,
    #[command(flatten)]
    setup: setup::Setup,
    #[command(flatten)]
    limits: limit_flags::LimitFlags,
}

#[derive(Subcommand)]
enum Command {
    Merge(merge::Merge),
    Log(log::Log),
    Patch(patch::Patch),
    Apply(apply::Apply),
    Size(size::Size),
    Inspect(inspect::Inspect),
    Sync(sync::Sync),
    Serve(sync::Serve),
    Learn(learn::Learn),
    Trace(trace::Trace),
    Algorithms(algorithms::Algorithms),
}

pub(crate) fn run(mut arguments: Vec<OsString>) -> u8 {
    diff_flags::complete_color(&mut arguments);
    // The files come with git's call, but the parser insists on one.
    let with_file = |flags: &[OsString]| [flags, &["file".into()]].concat();
    let git_call = external_diff::take(&mut arguments, |flags| {
        Arguments::try_parse_from(with_file(flags))
            .is_ok_and(|parsed| parsed.command.is_none() && parsed.explore.has_one_file())
    });
    if git_call.is_some() {
        arguments = with_file(&arguments);
    }
    let for_git = git_arguments::take(&mut arguments, &Arguments::command());
    // A Windows console prints colour codes as they are until it is asked about them.
    #[cfg(windows)]
    crossterm::ansi_support::supports_ansi();
    // A write past `ulimit -f` then fails as any other does, where it would have killed the process.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
    let arguments = match Arguments::try_parse_from(&arguments) {
        Ok(arguments) => arguments,
        Err(error) => return report_usage(&error, &arguments),
    };
    let limits = arguments.limits.limits();
    let outcome = match arguments.command {
        None => match (arguments.setup.run(Arguments::command), git_call) {
            (Some(done), _) => done.map(|()| SUCCESS),
            (_, Some(call)) => arguments.explore.run_for_git(call, limits),
            _ => arguments.explore.run(&for_git, limits).unwrap_or_else(|| {
                _ = write!(io::stderr(), "{}", help::brief(Arguments::command()).render_help());
                Ok(TROUBLE)
            }),
        },
        Some(Command::Merge(merge)) => merge.run(),
        Some(Command::Log(log)) => log.run(limits),
        Some(Command::Patch(patch)) => patch.run(limits),
        Some(Command::Apply(apply)) => apply.run(limits),
        Some(Command::Size(size)) => size.run(limits),
        Some(Command::Inspect(inspect)) => inspect.run(limits),
        Some(Command::Sync(sync)) => sync.run(limits),
        Some(Command::Serve(serve)) => serve.run(limits),
        Some(Command::Learn(learn)) => learn.run(),
        Some(Command::Trace(trace)) => trace.run(),
        Some(Command::Algorithms(algorithms)) => algorithms.run(),
    };
    outcome.unwrap_or_else(|error| {
        say(format_args!("{error:#}"));
        TROUBLE
    })
}

fn report_usage(error: &clap::Error, arguments: &[OsString]) -> u8 {
    // clap quotes arguments as they are, and a file's name may hold control codes.
    let tamed: Vec<String> = arguments.iter().map(|argument| printable(argument.as_encoded_bytes())).collect();
    let is_brief = tamed.iter().find(|word| ["-h", "--help"].contains(&word.as_str())).is_some_and(|word| word == "-h");
    let command = if is_brief { help::brief(Arguments::command()) } else { Arguments::command() };
    match command.try_get_matches_from(tamed) {
        Err(tamed) => _ = tamed.print(),
        Ok(_) => say(printable(error.kind().to_string())),
    }
    if error.use_stderr() { TROUBLE } else { SUCCESS }
}
