//! A command that the user has given as one text, such as `$EDITOR`. No shell ever sees it.

use std::path::{Path, PathBuf};
use std::process::Command;

pub(crate) struct CommandLine {
    pub program: String,
    arguments: Vec<String>,
}

impl CommandLine {
    /// `None` if it is empty or a quote is open. The path of a program needs no quotes if nothing follows it.
    pub(crate) fn parse(text: &str) -> Option<CommandLine> {
        let mut words = match text {
            _ if Path::new(text).is_absolute() && Path::new(text).is_file() => vec![text.into()],
            _ if cfg!(windows) => split_as_windows(text)?,
            _ => shlex::split(text)?,
        }
        .into_iter();
        Some(CommandLine { program: words.next()?, arguments: words.collect() })
    }

    /// The program's, in lower case, without its folder or a Windows extension.
    pub(crate) fn name(&self) -> String {
        let name = self.program.rsplit(['/', '\\']).next().unwrap_or_default().to_lowercase();
        [".exe", ".cmd", ".bat"].iter().find_map(|extension| name.strip_suffix(extension)).unwrap_or(&name).into()
    }

    pub(crate) fn command(&self) -> Command {
        let found = cfg!(windows).then(|| find_on_path(&self.program)).flatten();
        let mut command = Command::new(found.unwrap_or_else(|| (&self.program).into()));
        command.args(&self.arguments);
        command
    }
}

/// A backslash belongs to a path there, and escapes nothing.
fn split_as_windows(text: &str) -> Option<Vec<String>> {
    shlex::split(&text.replace('\\', "\u{0}"))
        .map(|words| words.iter().map(|word| word.replace('\u{0}', "\\")).collect())
}

/// The standard library looks only for `.exe`, but `code` and others are batch files.
fn find_on_path(program: &str) -> Option<PathBuf> {
    let folders = std::env::var_os("PATH")?;
    std::env::split_paths(&folders)
        .filter(|folder| folder.is_absolute())
        .flat_map(|folder| ["exe", "cmd", "bat"].map(|extension| folder.join(program).with_added_extension(extension)))
        .find(|path| path.is_file())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_paths_keep_their_backslashes() {
        let words = split_as_windows(r#""C:\Program Files\Code\bin\Code.CMD" --wait \\host\share"#).unwrap();
        assert_eq!(words, [r"C:\Program Files\Code\bin\Code.CMD", "--wait", r"\\host\share"]);
        assert_eq!(CommandLine { program: words[0].clone(), arguments: Vec::new() }.name(), "code");
        assert!(CommandLine::parse("vi 'open").is_none() && CommandLine::parse(" ").is_none());
    }

    #[test]
    fn the_path_of_a_program_needs_no_quotes() {
        let folder = crate::testing::folder_with(&[("My Editor/edit", b"")]);
        let path = folder.path().join("My Editor/edit").to_str().unwrap().to_owned();
        assert_eq!(CommandLine::parse(&path).unwrap().program, path);
    }
}
