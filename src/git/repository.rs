//! Runs the `git` program, so that the user's configuration holds.

use std::ffi::OsStr;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::{Arc, Mutex, PoisonError};

use crate::files::UserError;
use crate::files::paths::path_of;

pub(crate) struct Repository {
    /// The top of the working tree. A bare repository has none, and this is then its own folder.
    pub(super) root: PathBuf,
    pub(super) git_folder: PathBuf,
    /// Where pathspecs start.
    pub(super) current: PathBuf,
    /// One process serves all blobs.
    reader: Mutex<Option<(Child, BufReader<ChildStdout>)>>,
}

pub(super) fn git(folder: &Path) -> Command {
    let mut command = Command::new("git");
    // Looking must not take the index's lock from a command that the user runs meanwhile.
    command.current_dir(folder).env("GIT_OPTIONAL_LOCKS", "0");
    command
}

/// Its output, or else what it complained of.
pub(super) fn run(command: &mut Command, input: &[u8]) -> Result<Vec<u8>, UserError> {
    let failed = |error| UserError::io("git".as_ref(), "run it", &error);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().map_err(failed)?;
    let stdin = child.stdin.take();
    let output = std::thread::scope(|scope| {
        scope.spawn(move || stdin.map(|mut stdin| stdin.write_all(input)));
        child.wait_with_output()
    });
    let output = output.map_err(failed)?;
    if output.status.success() {
        return Ok(output.stdout);
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    let line = complaint.lines().find(|line| !line.starts_with("warning: ")).unwrap_or("it failed");
    Err(UserError::new("git", line.trim_start_matches("fatal: ").trim_start_matches("error: ")))
}

/// Of output that was asked for with `-z`.
pub(super) fn fields(output: &[u8]) -> impl Iterator<Item = &[u8]> {
    output.strip_suffix(b"\0").into_iter().flat_map(|fields| fields.split(|&byte| byte == 0))
}

impl Repository {
    pub(crate) fn around(folder: &Path) -> Result<Arc<Repository>, UserError> {
        let ask = |question| {
            run(git(folder).args(["rev-parse", question]), b"")
                .map(|answer| path_of(answer.strip_suffix(b"\n").unwrap_or(&answer)))
        };
        let git_folder = ask("--absolute-git-dir")?;
        let root = ask("--show-toplevel").unwrap_or_else(|_| git_folder.clone());
        Ok(Arc::new(Repository { root, git_folder, current: folder.into(), reader: Mutex::default() }))
    }

    /// As the repository stores it.
    pub(super) fn blob(&self, id: &str) -> Result<Vec<u8>, UserError> {
        let mut reader = self.reader.lock().unwrap_or_else(PoisonError::into_inner);
        let is_id = !id.is_empty() && id.bytes().all(|digit| digit.is_ascii_hexdigit());
        match is_id.then(|| self.read_blob(id, &mut reader)) {
            Some(Ok(Some(blob))) => Ok(blob),
            None | Some(Ok(None)) => Err(UserError::new(id, "the repository has no such file")),
            Some(Err(error)) => {
                reader.take().into_iter().for_each(end);
                Err(UserError::io(id.as_ref(), "read it from git", &error))
            }
        }
    }

    /// As it would be in the working tree, after filters and the conversion of line ends.
    pub(super) fn checked_out(&self, id: &str, path: &Path) -> Result<Vec<u8>, UserError> {
        run(git(&self.root).args(["cat-file", "--filters", "--path"]).arg(path).arg(id), b"")
    }

    fn read_blob(&self, id: &str, reader: &mut Option<(Child, BufReader<ChildStdout>)>) -> io::Result<Option<Vec<u8>>> {
        let (child, output) = match reader {
            Some(running) => running,
            None => {
                let mut command = git(&self.root);
                let mut child = command
                    .args(["cat-file", "--batch"])
                    .stdin(Stdio::piped())
                    .stdout(Stdio::piped())
                    .stderr(Stdio::null())
                    .spawn()?;
                let output = BufReader::new(child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?);
                reader.insert((child, output))
            }
        };
        child.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?.write_all(format!("{id}\n").as_bytes())?;
        let (mut header, mut blob) = (String::new(), Vec::new());
        output.read_line(&mut header)?;
        let (kind, length) = match Vec::from_iter(header.split_ascii_whitespace())[..] {
            [_, kind, length] => (kind, length.parse::<u64>().map_err(io::Error::other)?),
            [_, _] => return Ok(None),
            _ => return Err(io::ErrorKind::UnexpectedEof.into()),
        };
        if output.take(length + 1).read_to_end(&mut blob)? as u64 <= length {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        blob.pop();
        Ok((kind == "blob").then_some(blob))
    }

    /// For commands that name files from the top, whose names are no patterns.
    pub(super) fn on_files(&self, arguments: &[&str], path: &OsStr) -> Command {
        let mut command = git(&self.root);
        command.arg("--literal-pathspecs").args(arguments).arg(path);
        command
    }
}

fn end((mut child, output): (Child, BufReader<ChildStdout>)) {
    drop(output);
    _ = child.wait();
}

impl Drop for Repository {
    fn drop(&mut self) {
        self.reader.get_mut().ok().and_then(Option::take).into_iter().for_each(end);
    }
}
