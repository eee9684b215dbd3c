//! A scratch folder in which to run programs.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// `.ci/platforms` names scripts that start the programs in an emulator.
pub(crate) const DELTAVIEW: &str = either(option_env!("DELTAVIEW_UNDER_TEST"), env!("CARGO_BIN_EXE_deltaview"));
pub(crate) const APPLIER: &str = either(option_env!("APPLIER_UNDER_TEST"), env!("CARGO_BIN_EXE_deltaview-apply"));

const fn either(given: Option<&'static str>, built: &'static str) -> &'static str {
    if let Some(given) = given { given } else { built }
}

pub(crate) struct Sandbox(tempfile::TempDir);

pub(crate) struct Ran {
    pub status: i32,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Sandbox {
    pub(crate) fn with(old: impl AsRef<[u8]>, new: impl AsRef<[u8]>) -> Sandbox {
        let sandbox = Sandbox(tempfile::tempdir().unwrap());
        sandbox.write("old", old);
        sandbox.write("new", new);
        sandbox
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub(crate) fn command(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.0.path()).env("GIT_CEILING_DIRECTORIES", std::env::temp_dir());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub(crate) fn tool(&self, program: &str, arguments: &[&str], stdin: &[u8]) -> Ran {
        let mut child = self.command(program, arguments).spawn().unwrap_or_else(|error| panic!("{program}: {error}"));
        // A program that fails early need not read its input.
        let _ = child.stdin.take().unwrap().write_all(stdin);
        let output = child.wait_with_output().unwrap();
        Ran {
            status: output.status.code().unwrap(),
            stdout: output.stdout,
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// A program and its arguments, separated by spaces.
    pub(crate) fn line(&self, line: &str) -> Ran {
        let words: Vec<&str> = line.split(' ').collect();
        self.tool(words[0], &words[1..], b"")
    }

    /// Arguments are separated by spaces.
    pub(crate) fn run(&self, arguments: &str) -> Ran {
        self.tool(DELTAVIEW, &arguments.split(' ').collect::<Vec<_>>(), b"")
    }
}

impl Ran {
    #[track_caller]
    pub(crate) fn ok(self) -> Ran {
        assert_eq!(self.status, 0, "{}{}", self.stderr, String::from_utf8_lossy(&self.stdout));
        self
    }

    #[track_caller]
    pub(crate) fn fails_with(self, message: &str) {
        assert!(self.status == 2 && self.stderr.contains(message), "{}: {}", self.status, self.stderr);
    }

    pub(crate) fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.stdout).unwrap()
    }

    pub(crate) fn text(&self) -> String {
        String::from_utf8(self.stdout.clone()).unwrap()
    }
}

pub(crate) fn repository_file(path: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

/// Pairs as people really save them.
pub(crate) fn awkward_pairs() -> Vec<(Vec<u8>, Vec<u8>)> {
    let (old, new) = (repository_file("assets/samples/old.rs"), repository_file("assets/samples/new.rs"));
    let text = |bytes: &[u8]| String::from_utf8(bytes.into()).unwrap();
    let crlf = |bytes: &[u8]| text(bytes).replace('\n', "\r\n").into_bytes();
    let utf16 = |bytes: &[u8]| format!("\u{feff}{}", text(bytes)).encode_utf16().flat_map(u16::to_le_bytes).collect();
    vec![
        (old.clone(), new.clone()),
        (crlf(&old), crlf(&new)),
        (old.clone(), crlf(&old)),
        (utf16(&old), utf16(&new)),
        (old.clone(), new.trim_ascii_end().into()),
        (old.trim_ascii_end().into(), new.trim_ascii_end().into()),
        (Vec::new(), new.clone()),
        (old.clone(), Vec::new()),
        (b"caf\xe9\rx\n".into(), b"\xef\xbb\xbfcaf\xc3\xa9\ry\n".into()),
    ]
}
