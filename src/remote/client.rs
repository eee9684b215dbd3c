//! The near end, which starts the far one.

use std::io::Read;
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use super::Address;
use super::connection::{Failure, OUT_OF_TURN};
use super::local_file::Destination;
use super::notice::Notice;
use super::pipe::{Break, Pipe};
use crate::base::{Limits, Progress, Side, Sides, Silent};
use crate::catalog::Choice;
use crate::command_line::CommandLine;
use crate::files::{Stamps, UserError, is_standard_stream, load, permission_bits};
use crate::sync::{Cost, Endpoint, Protocol, run_locally};
use crate::text::glyph::printable;

/// How long the remote shell gets to end by itself, and to have its last words shown.
const FAREWELL: Duration = Duration::from_secs(1);
/// The bytes of its standard error that are shown.
const MOST_RELAYED: u64 = 64 << 10;

pub(crate) struct Transport {
    pub command: CommandLine,
    pub timeout: Duration,
    pub limits: Limits,
    /// Gets what the remote shell writes to its standard error, made printable, without waiting for a line to end.
    pub relay: fn(String),
}

pub(crate) struct Summary {
    pub length: usize,
    pub is_changed: bool,
    /// Over a pipe, its bytes are all that passed.
    pub cost: Cost,
    /// The file itself, if the destination is `-`.
    pub to_print: Option<Vec<u8>>,
}

pub(crate) fn synchronize(
    source: &Address,
    destination: &Address,
    (choice, protocol): (&Choice, Protocol),
    transport: &Transport,
    progress: &Progress,
) -> Result<Summary, UserError> {
    let (algorithm, stamps) = (choice.to_string(), Stamps::of(source.host.is_none().then_some(&source.path)));
    match (&source.host, &destination.host) {
        (Some(_), Some(_)) => {
            Err(UserError::at(&destination.whole, "the source is remote too")
                .hint("run deltaview on one of the two hosts"))
        }
        (None, None) => {
            let (file, input) = (Destination::open(&destination.path, &source.path), load(&source.path)?);
            let file = file?;
            let checked =
                transport.limits.check_size("the size of the larger file", file.old().len().max(input.bytes.len()));
            checked.map_err(|exceeded| UserError::at(&source.whole, exceeded))?;
            let cost = run_locally(protocol, Sides { old: file.old(), new: &input.bytes }, &mut Silent(progress));
            let cost = cost.map_err(|fault| UserError::at(&source.whole, fault))?;
            stamps.check()?;
            deliver(&file, input.bytes.to_vec(), input.permissions.as_ref().and_then(permission_bits), cost)
        }
        (Some(host), None) => {
            let file = Destination::open(&destination.path, &source.path)?;
            transport.connect(host, source, Side::Old, progress, |pipe| {
                pipe.tell(&Notice::Get { algorithm }, std::slice::from_ref(&source.path));
                let (Notice::Sending { mode }, _) = pipe.hear()? else { return Err(OUT_OF_TURN.into()) };
                let (new, cost) = pipe.drive(
                    Endpoint::receiver(protocol, file.old(), transport.limits, progress),
                    Side::Old,
                    &Stamps::default(),
                )?;
                Ok(deliver(&file, new, mode, cost)?)
            })
        }
        (None, Some(host)) => {
            let input = load(&source.path)?;
            transport.connect(host, destination, Side::New, progress, |pipe| {
                let name = source.path.file_name().unwrap_or_default().into();
                pipe.tell(
                    &Notice::Put { algorithm, mode: input.permissions.as_ref().and_then(permission_bits) },
                    &[destination.path.clone(), name],
                );
                let ((), cost) = pipe.drive(
                    Endpoint::sender(protocol, &input.bytes, transport.limits, progress),
                    Side::New,
                    &stamps,
                )?;
                let (Notice::Stored { changed }, _) = pipe.hear()? else { return Err(OUT_OF_TURN.into()) };
                Ok(Summary { length: input.bytes.len(), is_changed: changed, cost, to_print: None })
            })
        }
    }
}

fn deliver(file: &Destination, new: Vec<u8>, mode: Option<u32>, cost: Cost) -> Result<Summary, UserError> {
    let is_printed = is_standard_stream(&file.path);
    let is_changed = is_printed || file.store(&new, mode)?;
    Ok(Summary { length: new.len(), is_changed, cost, to_print: is_printed.then_some(new) })
}

impl Transport {
    /// `side` is the file that this end holds.
    fn connect(
        &self,
        host: &str,
        far: &Address,
        side: Side,
        progress: &Progress,
        work: impl FnOnce(&Pipe) -> Result<Summary, Failure>,
    ) -> Result<Summary, UserError> {
        let mut command = self.command.command();
        command.args([host, "deltaview", "serve"]);
        if self.limits.max_size != Limits::default().max_size {
            command.args(["--max-size", &self.limits.max_size.to_string()]);
        }
        let cannot_run =
            |error| UserError::io(self.command.program.as_ref(), "run it", &error).hint("--rsh names the remote shell");
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().map_err(cannot_run)?;
        let relayed = self.relay_messages(&mut child);
        let (input, output) =
            child.stdout.take().zip(child.stdin.take()).ok_or_else(|| UserError::at(&far.whole, Break::Lost))?;
        let mut pipe = Pipe::open(input, output, self.timeout, self.limits, progress);
        let outcome = work(&pipe);
        pipe.close();
        end(child);
        _ = relayed.recv_timeout(FAREWELL / 10);
        let mut summary = outcome.map_err(|failure| explain(failure, host, far, side))?;
        (summary.cost.bytes[side], summary.cost.bytes[side.other()]) = pipe.counts();
        Ok(summary)
    }

    /// The channel closes with the child's standard error.
    fn relay_messages(&self, child: &mut Child) -> Receiver<()> {
        let ((running, ended), relay, messages) = (mpsc::channel(), self.relay, child.stderr.take());
        std::thread::spawn(move || {
            let _running = running;
            let Some(mut messages) = messages.map(|messages| messages.take(MOST_RELAYED)) else { return };
            let (mut buffer, mut is_line_open) = ([0; 4096], false);
            while let Ok(count @ 1..) = messages.read(&mut buffer) {
                let lines = buffer[..count].split(|&byte| byte == b'\n');
                relay(
                    lines
                        .map(|line| printable(line.strip_suffix(b"\r").unwrap_or(line)))
                        .collect::<Vec<_>>()
                        .join("\n"),
                );
                is_line_open = buffer[count - 1] != b'\n';
            }
            relay(if is_line_open { "\n" } else { "" }.into());
            _ = std::io::copy(&mut messages.into_inner(), &mut std::io::sink());
        });
        ended
    }
}

fn end(mut child: Child) {
    let start = Instant::now();
    while start.elapsed() < FAREWELL && matches!(child.try_wait(), Ok(None)) {
        std::thread::sleep(Duration::from_millis(2));
    }
    _ = child.kill();
    _ = child.wait();
}

fn explain(failure: Failure, host: &str, far: &Address, side: Side) -> UserError {
    let hint = match &failure {
        Failure::Here(error) => return error.clone(),
        Failure::Reported(cause) => return UserError::new(host, cause),
        Failure::Pipe(Break::NoAnswer) => "check that the host can be reached, and that deltaview is on its PATH",
        Failure::Pipe(Break::Stranger(_)) => "check that the remote shell prints nothing when it starts",
        Failure::Pipe(Break::OtherVersion(_)) => "install the same release of deltaview at both ends",
        Failure::Pipe(Break::Silent(_)) => "run it again; for a very large file, raise --timeout",
        _ if side == Side::Old => "the destination is unchanged; run it again",
        _ => "the destination is unchanged, unless only its last confirmation was lost; run it again",
    };
    UserError::at(&far.whole, failure).hint(hint)
}
