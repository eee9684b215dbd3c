//! What helps to set deltaview up: completions, man pages and the names of its keys.
//!
//! These are flags, because a subcommand would take the place of a file of the same name.

use std::path::{Path, PathBuf};

use clap::{Args, Command};
use clap_complete::Shell;

use super::output::print;
use crate::files::Trouble;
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
    pub(super) fn run(&self, command: fn() -> Command) -> Option<Result<(), Trouble>> {
        if let Some(shell) = self.completions {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut command(), "deltaview", &mut script);
            return Some(print(&script));
        }
        let pages = self.man.as_deref().map(|folder| write_pages(command(), folder));
        pages.or_else(|| self.list_keys.then(list_keys))
    }
}

fn write_pages(command: Command, folder: &Path) -> Result<(), Trouble> {
    let written = std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(command, folder));
    written.map_err(|error| Trouble::io(folder, "write", &error))
}

fn list_keys() -> Result<(), Trouble> {
    print(tui::Config::load(tui::Config::folder().as_deref())?.keys.listing().as_bytes())
}
