//! The far end, on standard input and output.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::connection::{Failure, OUT_OF_TURN};
use super::local_file::Destination;
use super::notice::Notice;
use super::pipe::{Break, Pipe};
use crate::base::{Limits, Progress, Side};
use crate::catalog::Choice;
use crate::files::{Stamps, UserError, load, permission_bits};
use crate::sync::{Endpoint, Protocol};

/// Returns whether the sync succeeded. Only what the client cannot have heard is an error here.
pub(crate) fn serve(limits: Limits) -> Result<bool, UserError> {
    let progress = Progress::default();
    // How long to wait is the client's choice. When it gives up, the pipe closes.
    let mut pipe = Pipe::open(io::stdin(), io::stdout(), Duration::MAX, limits, &progress);
    let outcome = answer(&pipe, limits, &progress);
    if let Err(failure) = &outcome {
        pipe.tell(&Notice::Failed(failure.to_string()), &[]);
    }
    pipe.close();
    match outcome {
        Err(Failure::Pipe(cause @ (Break::NoAnswer | Break::Stranger(_) | Break::OtherVersion(_)))) => {
            Err(UserError::new("serve", cause))
        }
        outcome => Ok(outcome.is_ok()),
    }
}

fn answer(pipe: &Pipe, limits: Limits, progress: &Progress) -> Result<(), Failure> {
    let (request, paths) = pipe.hear()?;
    match (request, &paths[..]) {
        (Notice::Get { algorithm }, [path]) => {
            let path = located(path)?;
            let (protocol, stamps, source) = (protocol(&algorithm)?, Stamps::of([&path]), load(&path)?);
            pipe.tell(&Notice::Sending { mode: source.permissions.as_ref().and_then(permission_bits) }, &[]);
            pipe.drive(Endpoint::sender(protocol, &source.bytes, limits, progress), Side::New, &stamps)?;
        }
        (Notice::Put { algorithm, mode }, [path, name]) => {
            let (protocol, destination) = (protocol(&algorithm)?, Destination::open(&located(path)?, name)?);
            let (new, _) = pipe.drive(
                Endpoint::receiver(protocol, destination.old(), limits, progress),
                Side::Old,
                &Stamps::default(),
            )?;
            pipe.tell(&Notice::Stored { changed: destination.store(&new, mode)? }, &[]);
        }
        _ => return Err(OUT_OF_TURN.into()),
    }
    Ok(())
}

fn protocol(algorithm: &str) -> Result<Protocol, UserError> {
    let unknown = || UserError::new(algorithm, "the deltaview at that end has no such sync algorithm");
    Choice::parse(algorithm).and_then(|choice| choice.protocol()).ok_or_else(unknown)
}

/// No shell sees the path, so `~` is expanded here. Standard input and output are taken by the pipe.
fn located(path: &Path) -> Result<PathBuf, UserError> {
    let path = match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ if path == Path::new("-") => "./-".into(),
        _ => path.into(),
    };
    match path.metadata() {
        Ok(found) if !found.is_file() && !found.is_dir() => Err(UserError::at(&path, "it is not an ordinary file")),
        _ => Ok(path),
    }
}
