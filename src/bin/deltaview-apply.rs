//! The small program for the receiving end of native patches.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use deltaview::{Applier, Error};

const USAGE: &str = "\
Apply a native deltaview patch to a file or a directory

Usage: deltaview-apply OLD PATCH NEW     NEW may be OLD itself, and is written whole or not at all
       deltaview-apply --check OLD PATCH only verify that the patch applies

Exit status: 0, or 2 for an error. Put -- before a name that starts with a dash.";

fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().skip(1).collect();
    let (before, after) = words.split_at(words.iter().position(|word| word == "--").unwrap_or(words.len()));
    let (flags, names): (Vec<_>, Vec<_>) = before.iter().partition(|word| word.as_encoded_bytes().starts_with(b"-"));
    let flags: Vec<&str> = flags.iter().map(|flag| flag.to_str().unwrap_or_default()).collect();
    let paths: Vec<&Path> = names.into_iter().chain(after.iter().skip(1)).map(Path::new).collect();
    let outcome = match (&flags[..], &paths[..]) {
        ([], [old, patch, new]) => Applier::default().apply(old, patch, new),
        (["--check"], [old, patch] | [old, patch, _]) => Applier::default().check(old, patch),
        (["-h" | "--help"], _) => return finish(io::stdout(), USAGE, 0),
        (["-V" | "--version"], _) => {
            return finish(io::stdout(), concat!("deltaview-apply ", env!("CARGO_PKG_VERSION")), 0);
        }
        _ => return finish(io::stderr(), USAGE, 2),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(Error::AlreadyPatched) => {
            let name = paths[0].to_string_lossy().replace(char::is_control, "?");
            finish(io::stderr(), &format!("deltaview-apply: {name}: already patched"), 2)
        }
        Err(error) => finish(io::stderr(), &format!("deltaview-apply: {error}"), 2),
    }
}

fn finish(mut stream: impl Write, text: &str, status: u8) -> ExitCode {
    // There is nowhere left to report that the stream is closed.
    _ = writeln!(stream, "{text}");
    status.into()
}
