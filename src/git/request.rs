//! Which two states of a repository the arguments of `git diff` name.

use std::ffi::OsString;
use std::sync::Arc;

use super::repository::{Repository, git, run};
use crate::base::Sides;
use crate::files::UserError;

/// Their value may be the next argument.
const FLAGS_WITH_VALUE: [&str; 7] = ["-S", "-G", "-I", "-O", "-l", "--diff-filter", "--find-object"];
/// They choose among the changed files, which git cannot do for untracked ones.
const FILTERS: [&str; 4] = ["-S", "-G", "--diff-filter", "--find-object"];
const OTHER_OUTPUTS: [&str; 12] = [
    "--quiet",
    "--name-",
    "--numstat",
    "--shortstat",
    "--dirstat",
    "--summary",
    "--compact-summary",
    "--check",
    "--output",
    "--word-diff",
    "--no-index",
    "--no-patch",
];

#[derive(Clone, PartialEq, Eq)]
pub(super) enum State {
    Revision(String),
    Index,
    WorkingTree,
}

#[derive(Clone)]
pub(crate) struct DiffRequest {
    pub(super) repository: Arc<Repository>,
    /// The flags and the revisions.
    pub(super) arguments: Vec<OsString>,
    pub(super) paths: Vec<OsString>,
    pub(super) states: Sides<State>,
    pub(super) shows_untracked: bool,
}

impl DiffRequest {
    pub(crate) fn new(repository: Arc<Repository>, given: &[OsString]) -> Result<DiffRequest, UserError> {
        let (mut arguments, mut paths, mut revisions, mut given) = (Vec::new(), Vec::new(), Vec::new(), given.iter());
        let (mut is_staged, mut is_reversed, mut is_filtered, mut is_relative) = (false, false, false, false);
        let has_dashes = given.as_slice().iter().any(|argument| argument == "--");
        while let Some(argument) = given.next() {
            match &*argument.to_string_lossy() {
                "--" => paths.extend(given.by_ref().cloned()),
                "--staged" | "--cached" => is_staged = true,
                "--relative" => is_relative = true,
                "--exit-code" => {}
                flag if OTHER_OUTPUTS.iter().any(|start| flag.starts_with(start)) => {
                    return Err(UserError::new(flag, "this flag of git diff has no meaning here")
                        .hint("pipe git's own output into deltaview"));
                }
                flag if flag.starts_with('-') => {
                    is_reversed |= flag == "-R";
                    is_filtered |= FILTERS.iter().any(|start| flag.starts_with(start));
                    arguments.push(argument.clone());
                    arguments.extend(FLAGS_WITH_VALUE.contains(&flag).then(|| given.next().cloned()).flatten());
                }
                name => match run(git(&repository.current).args(["rev-parse", "--revs-only"]).arg(argument), b"") {
                    Ok(ids) if !ids.is_empty() => {
                        revisions.push((name.to_owned(), ids.iter().filter(|&&byte| byte == b'\n').count()));
                        arguments.push(argument.clone());
                    }
                    _ if has_dashes => return Err(UserError::new(name, "there is no such revision")),
                    _ if repository.current.join(argument).exists() || name.contains([':', '*', '?', '[']) => {
                        paths.push(argument.clone())
                    }
                    _ => {
                        return Err(UserError::new(name, "there is no such revision or file")
                            .hint("put -- before a file that is gone"));
                    }
                },
            }
        }
        paths.extend((is_relative && paths.is_empty()).then(|| ".".into()));
        let revision = |name: &str| State::Revision(if name.is_empty() { "HEAD" } else { name }.into());
        let (old, new) = match &revisions[..] {
            [] if is_staged => (revision(""), State::Index),
            [] => (State::Index, State::WorkingTree),
            [(name, 1)] => (revision(name), if is_staged { State::Index } else { State::WorkingTree }),
            [(range, _)] => match range.split_once("...").or(range.split_once("..")) {
                Some((old, new)) => (revision(old), revision(new)),
                None => (revision("parent"), revision(range.split('^').next().unwrap_or_default())),
            },
            [first, .., last] => (revision(&first.0), revision(&last.0)),
        };
        let shows_untracked = new == State::WorkingTree && !is_filtered && !is_reversed;
        let states = if is_reversed { Sides { old: new, new: old } } else { Sides { old, new } };
        arguments.extend(is_staged.then(|| "--cached".into()));
        Ok(DiffRequest { repository, arguments, paths, states, shows_untracked })
    }

    pub(crate) fn names(&self) -> Sides<String> {
        self.states.map(|state| match state {
            State::Revision(name) => name.clone(),
            State::Index => "index".into(),
            State::WorkingTree => "working tree".into(),
        })
    }

    /// What `counterpart` shows.
    pub(crate) fn counterpart_name(&self) -> Option<&'static str> {
        match (&self.states.old, &self.states.new) {
            (_, State::WorkingTree) => Some("staged"),
            (State::Revision(_), State::Index) => Some("unstaged"),
            _ => None,
        }
    }

    /// The staged changes for the unstaged ones, and the other way round.
    pub(crate) fn counterpart(&self) -> Option<DiffRequest> {
        let flag = (self.counterpart_name()? == "staged").then_some("--staged");
        let arguments =
            Vec::from_iter(flag.into_iter().chain(["--"]).map(OsString::from).chain(self.paths.iter().cloned()));
        DiffRequest::new(self.repository.clone(), &arguments).ok()
    }
}
