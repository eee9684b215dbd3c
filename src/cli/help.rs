//! The short help of `-h`, which fits a terminal of 80×24. `--help` has the rest.

use clap::{Arg, Command};

const USAGE: &str = "\
deltaview OLD NEW        read how two files or folders differ
       deltaview --git [REV]    read what git diff would show
       git log -p | deltaview   read any diff or log
       deltaview COMMAND ...";

const TEMPLATE: &str = "{about}\n\n{usage-heading} {usage}\n\nCommands:\n{subcommands}{after-help}";

const MORE: &str = "On any screen, ? lists the keys and q quits.
--help lists every flag, and deltaview COMMAND -h explains a command.";

pub(super) fn brief(program: Command) -> Command {
    // Only `sync` runs `serve`.
    let program = program.mut_subcommands(brief_subcommand).mut_subcommand("serve", |serve| serve.hide(true));
    program.override_usage(USAGE).help_template(TEMPLATE).after_help(MORE)
}

/// It keeps the first example, and the flags that stand under no heading.
fn brief_subcommand(command: Command) -> Command {
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let first = examples.lines().find(|line| line.contains("  deltaview ") || line.contains("| deltaview "));
    let example = first.and_then(|line| line.trim().split("  ").next()).map(|line| format!("Example: {line}\n"));
    let shorten = |flag: Arg| {
        let is_hidden = flag.get_help_heading().is_some();
        flag.hide(is_hidden)
    };
    let command = command.after_help(example.unwrap_or_default() + "--help has every flag, and more examples.");
    command.mut_args(shorten).mut_subcommands(brief_subcommand)
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_short_help_leaves_room_for_the_prompt() {
        let mut pending = vec![brief(crate::cli::Arguments::command()).term_width(80)];
        pending[0].build();
        while let Some(mut command) = pending.pop() {
            let help = command.render_help().to_string();
            assert!(help.lines().count() < 24 && help.lines().all(|line| line.chars().count() <= 80), "{help}");
            pending.extend(command.get_subcommands().filter(|command| command.get_name() != "help").cloned());
        }
    }
}
