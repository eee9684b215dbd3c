//! The flags that `diff` has, and those that print a comparison instead of opening it.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, ValueEnum};

use crate::base::Sides;
use crate::files::UserError;
use crate::files::tree::Exclusions;
use crate::text::Leniency;

#[derive(Args, Default, PartialEq)]
#[command(about = None, long_about = None, next_help_heading = "As in diff")]
pub(super) struct DiffFlags {
    /// Print a unified diff, on a terminal too
    #[arg(short, long, value_name = "LINES", num_args = 0..=1, require_equals = true)]
    pub unified: Option<Option<usize>>,
    /// Print the two sides beside each other
    #[arg(short = 'y', long)]
    pub side_by_side: bool,
    /// Only name the files that differ
    #[arg(short = 'q', long)]
    pub brief: bool,
    /// Directories are always compared with all that is in them
    #[arg(short, long)]
    recursive: bool,
    /// Take a missing file for an empty one
    #[arg(short = 'N', long)]
    pub new_file: bool,
    /// Ignore the case of letters
    #[arg(short, long)]
    ignore_case: bool,
    /// Ignore changes in the amount of space
    #[arg(short = 'b', long)]
    ignore_space_change: bool,
    /// Ignore all space
    #[arg(long)]
    ignore_all_space: bool,
    /// Ignore changes of blank lines alone
    #[arg(short = 'B', long)]
    ignore_blank_lines: bool,
    /// Ignore a carriage return at the end of a line
    #[arg(long, alias = "ignore-cr-at-eol")]
    strip_trailing_cr: bool,
    /// Name the function that each hunk is in
    #[arg(short = 'p', long)]
    pub show_c_function: bool,
    /// The name to print for the old file, and given again, for the new one
    #[arg(long, short = 'L', value_name = "NAME")]
    label: Vec<OsString>,
    #[command(flatten)]
    pub exclusions: ExclusionFlags,
}

#[derive(Args, Default, PartialEq)]
#[command(about = None, long_about = None, next_help_heading = "Leaving files out")]
pub(super) struct ExclusionFlags {
    /// In directories, leave out the files and folders with such a name
    #[arg(short = 'x', long, value_name = "GLOB")]
    exclude: Vec<String>,
    /// In directories, leave out .git and what .gitignore files name
    #[arg(long)]
    gitignore: bool,
}

impl ExclusionFlags {
    pub(super) fn exclusions(&self) -> Exclusions {
        Exclusions { patterns: self.exclude.clone(), ignored: self.gitignore }
    }
}

impl DiffFlags {
    pub(super) fn leniency(&self) -> Leniency {
        Leniency {
            case: self.ignore_case,
            space_amount: self.ignore_space_change,
            all_space: self.ignore_all_space,
            blank_lines: self.ignore_blank_lines,
            trailing_cr: self.strip_trailing_cr,
        }
    }

    pub(super) fn labels(&self) -> Result<Sides<Option<OsString>>, UserError> {
        if self.label.len() > 2 {
            return Err(UserError::new("--label", "there are only two files to label"));
        }
        Ok(Sides { old: self.label.first().cloned(), new: self.label.get(1).cloned() })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum When {
    Auto,
    Always,
    Never,
}

/// A bare `--color`, as `diff` takes it, would otherwise swallow the file after it.
pub(super) fn complete_color(arguments: &mut [OsString]) {
    for at in 1..arguments.iter().position(|argument| argument == "--").unwrap_or(arguments.len()) {
        let has_value = arguments
            .get(at + 1)
            .and_then(|next| next.to_str())
            .is_some_and(|next| When::from_str(next, false).is_ok());
        if arguments[at] == "--color" && !has_value {
            arguments[at] = "--color=auto".into();
        }
    }
}

#[derive(Args, Default, PartialEq)]
#[command(about = None, long_about = None, next_help_heading = "Printing")]
pub(super) struct PrintFlags {
    /// Print what the screen would show
    #[arg(long)]
    pub print: bool,
    /// When to colour what is printed; on a terminal or with always, it implies --print
    #[arg(long, alias = "colour", value_name = "WHEN")]
    pub color: Option<When>,
    /// The columns to print in [default: the terminal's]
    #[arg(short = 'W', long, value_name = "COLUMNS", value_parser = clap::value_parser!(u16).range(30..=2000))]
    pub width: Option<u16>,
    /// Print how many lines each file gained and lost
    #[arg(long, conflicts_with_all = ["json", "html"])]
    pub stat: bool,
    /// Print the edits, moves and changes of layout as byte offsets
    #[arg(long, conflicts_with = "html")]
    pub json: bool,
    /// Write the comparison as one page for any browser (- is stdout)
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
}
