//! What helps to set deltaview up: completions, man pages and the names of its keys.
//!
//! These are flags, because a subcommand would take the place of a file of the same name.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Args, Command};
use clap_complete::Shell;
use clap_mangen::Man;

use crate::files::{UserError, write_atomically};
use crate::print::output::{print, say};
use crate::tui;

#[derive(Args)]
#[command(about = None, long_about = None, next_help_heading = "Setting up")]
pub(super) struct Setup {
    /// Print a completion script
    #[arg(long, exclusive = true, value_name = "SHELL")]
    completions: Option<Shell>,
    /// Write a man page for each command into this directory
    #[arg(long, exclusive = true, value_name = "DIRECTORY")]
    man: Option<PathBuf>,
    /// List the actions that the configuration can bind to keys
    #[arg(long, exclusive = true)]
    list_keys: bool,
}

impl Setup {
    /// `None` if none of the flags was given.
    pub(super) fn run(&self, command: fn() -> Command) -> Option<Result<(), UserError>> {
        if let Some(shell) = self.completions {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut command(), "deltaview", &mut script);
            return Some(print(&script));
        }
        let pages = self.man.as_deref().map(|folder| write_pages(command(), folder));
        pages.or_else(|| self.list_keys.then(list_keys))
    }
}

fn write_pages(command: Command, folder: &Path) -> Result<(), UserError> {
    let unwritable = |error| UserError::io(folder, "write", &error);
    std::fs::create_dir_all(folder).map_err(unwritable)?;
    let mut pending = vec![command.disable_help_subcommand(true)];
    pending[0].build();
    while let Some(command) = pending.pop() {
        pending.extend(command.get_subcommands().cloned());
        let man = Man::new(command.clone());
        write_atomically(&folder.join(man.get_filename()), &page(&man, command).map_err(unwritable)?, None)?;
    }
    Ok(())
}

/// The usage and the examples are those of `--help`, with their lines kept.
fn page(man: &Man, mut command: Command) -> io::Result<Vec<u8>> {
    let verbatim = |page: &mut Vec<u8>, title: &str, text: &str| {
        let lines: String =
            text.lines().map(|line| format!("\\&{}\n", line.replace('\\', "\\e").replace('-', "\\-"))).collect();
        write!(page, ".SH {title}\n.nf\n{lines}.fi\n")
    };
    let (mut page, usage) = (Vec::new(), command.render_usage().to_string());
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    verbatim(&mut page, "SYNOPSIS", &usage.replace("Usage: ", "").replace("\n       ", "\n"))?;
    man.render_options_section(&mut page)?;
    if command.has_subcommands() {
        man.render_subcommands_section(&mut page)?;
    }
    verbatim(
        &mut page,
        "EXAMPLES",
        examples.strip_prefix("Examples:\n").or(examples.strip_prefix("Example:\n")).unwrap_or(&examples),
    )?;
    Ok(page)
}

fn list_keys() -> Result<(), UserError> {
    // A mistake in the configuration sends people here, so it must not stop the list.
    let loaded = tui::load_config(tui::Config::folder().as_deref()).inspect_err(|error| say(error));
    print(loaded.or_else(|_| tui::load_config(None))?.1.listing().as_bytes())
}
