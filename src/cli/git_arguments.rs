//! Parts the arguments that are for `git diff` from our own, before ours are parsed.

use std::ffi::OsString;

use clap::{Arg, Command};

/// With `--git`, it takes out everything that is not one of our flags or its value. Their order is kept.
pub(super) fn take(arguments: &mut Vec<OsString>, ours: &Command) -> Vec<OsString> {
    let is_subcommand = arguments.get(1).is_some_and(|first| ours.find_subcommand(first).is_some());
    if is_subcommand || !arguments.iter().take_while(|argument| *argument != "--").any(|argument| argument == "--git") {
        return Vec::new();
    }
    let (mut given, mut for_git) = (arguments.split_off(1).into_iter().peekable(), Vec::new());
    while let Some(argument) = given.next() {
        let text = argument.to_string_lossy().into_owned();
        // git has other meanings for these two, and its -W takes no number.
        let is_gits = text == "-B"
            || text == "-W" && given.peek().is_none_or(|next| next.to_string_lossy().parse::<u16>().is_err());
        match own_flag(&text, ours).filter(|_| !is_gits) {
            Some(flag) => {
                let is_bare = !text.contains('=') && (text.starts_with("--") || text.len() == 2);
                let takes_value = is_bare && flag.get_action().takes_values() && !flag.is_require_equals_set();
                arguments.push(argument);
                arguments.extend(given.next_if(|_| takes_value));
            }
            None if text == "--" => for_git.extend([argument].into_iter().chain(&mut given)),
            None if ["-h", "--help"].contains(&&*text) => arguments.push(argument),
            None if text == "--no-color" => arguments.push("--color=never".into()),
            None => for_git.push(argument),
        }
    }
    for_git
}

fn own_flag<'a>(text: &str, ours: &'a Command) -> Option<&'a Arg> {
    let name = text.strip_prefix('-')?;
    ours.get_arguments().find(|flag| match name.strip_prefix('-').and_then(|long| long.split('=').next()) {
        Some(long) => {
            flag.get_long() == Some(long) || flag.get_all_aliases().is_some_and(|aliases| aliases.contains(&long))
        }
        None => flag.get_short().is_some() && flag.get_short() == name.chars().next(),
    })
}
