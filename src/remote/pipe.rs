//! A greeting and then frames, over two streams. A thread does the reading and writing, so that waiting can time out.
//!
//! It reads a frame only when one is wanted and all before it is written, so a peer cannot make either pile up.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use crate::base::{Limits, Progress};
use crate::sync::frame::Frame;

const GREETING: &str = "deltaview sync ";
/// Of everything that passes the pipe, the protocols' hashes and default parameters included.
const VERSION: u32 = 1;
const LONGEST_GREETING: u64 = 64;
/// A frame is written at once, so a pause within one means that bytes were lost.
const PATIENCE_WITHIN_FRAME: Duration = Duration::from_secs(30);
const TICK: Duration = Duration::from_millis(200);

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(super) enum Break {
    #[error("the connection closed before deltaview answered")]
    NoAnswer,
    #[error("the other end does not speak deltaview's protocol; it began with \"{0}\"")]
    Stranger(String),
    #[error("the other end speaks version {0} of the sync protocol, and this one version {VERSION}")]
    OtherVersion(u32),
    #[error("the connection was lost")]
    Lost,
    #[error("a message was garbled on its way")]
    Garbled,
    #[error("the connection was lost: nothing arrived for {0} seconds")]
    Silent(u64),
    #[error("a message was garbled on its way: its end never arrived")]
    Unfinished,
}

#[derive(Default)]
struct Activity {
    sent: AtomicUsize,
    received: AtomicUsize,
    is_within_frame: AtomicBool,
}

struct Counted<Stream>(Stream, Arc<Activity>, Progress);

impl<Stream> Counted<Stream> {
    /// Nothing shows as progress before the other end answers, since a remote shell may be asking for a password.
    fn show(&self, count: usize) {
        if self.1.received.load(Relaxed) > 0 {
            self.2.count_bytes(count);
        }
    }
}

impl<Stream: Read> Read for Counted<Stream> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.received.fetch_add(count, Relaxed);
        self.show(count);
        Ok(count)
    }
}

impl<Stream: Write> Write for Counted<Stream> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // In parts, so that a long message shows progress.
        let count = self.0.write(&bytes[..bytes.len().min(1 << 16)])?;
        self.1.sent.fetch_add(count, Relaxed);
        self.show(count);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

enum Task {
    Send(Frame),
    Receive,
}

pub(super) struct Pipe {
    tasks: Option<Sender<Task>>,
    all_written: Receiver<()>,
    incoming: Receiver<Result<Frame, Break>>,
    activity: Arc<Activity>,
    patience: Duration,
    progress: Progress,
}

impl Pipe {
    pub(super) fn open(
        input: impl Read + Send + 'static,
        output: impl Write + Send + 'static,
        patience: Duration,
        limits: Limits,
        progress: &Progress,
    ) -> Pipe {
        let activity = Arc::new(Activity::default());
        let ((tasks, to_do), (written, all_written), (arrived, incoming)) =
            (mpsc::channel(), mpsc::channel(), mpsc::channel());
        let output = Counted(output, activity.clone(), progress.clone());
        let input = BufReader::with_capacity(1 << 16, Counted(input, activity.clone(), progress.clone()));
        std::thread::spawn(move || (converse(input, output, limits, to_do, arrived), written.send(())));
        Pipe { tasks: Some(tasks), all_written, incoming, activity, patience, progress: progress.clone() }
    }

    pub(super) fn send(&self, frame: Frame) {
        _ = self.tasks.as_ref().map(|tasks| tasks.send(Task::Send(frame)));
    }

    pub(super) fn receive(&self) -> Result<Frame, Break> {
        _ = self.tasks.as_ref().map(|tasks| tasks.send(Task::Receive));
        self.progress.set_waiting(true);
        let frame = self.wait_for_frame();
        self.progress.set_waiting(false);
        frame
    }

    fn wait_for_frame(&self) -> Result<Frame, Break> {
        let (mut counts, mut since) = (self.counts(), Instant::now());
        loop {
            match self.incoming.recv_timeout(TICK) {
                Ok(frame) => return frame,
                Err(RecvTimeoutError::Disconnected) => return Err(Break::Lost),
                Err(RecvTimeoutError::Timeout) if self.counts() != counts => {
                    (counts, since) = (self.counts(), Instant::now())
                }
                Err(RecvTimeoutError::Timeout) => {
                    let is_within_frame = self.activity.is_within_frame.load(Relaxed);
                    let patience =
                        if is_within_frame { self.patience.min(PATIENCE_WITHIN_FRAME) } else { self.patience };
                    if since.elapsed() > patience {
                        return Err(if is_within_frame {
                            Break::Unfinished
                        } else {
                            Break::Silent(patience.as_secs())
                        });
                    }
                }
            }
        }
    }

    /// Waits briefly for the last frames to leave, and ends the outgoing stream.
    pub(super) fn close(&mut self) {
        self.tasks = None;
        _ = self.all_written.recv_timeout(10 * TICK);
    }

    /// The bytes sent and received.
    pub(super) fn counts(&self) -> (usize, usize) {
        (self.activity.sent.load(Relaxed), self.activity.received.load(Relaxed))
    }
}

/// A failed write is not reported: the next read learns the cause, or sees the end.
fn converse(
    mut input: BufReader<Counted<impl Read>>,
    output: impl Write,
    limits: Limits,
    tasks: Receiver<Task>,
    arrived: Sender<Result<Frame, Break>>,
) {
    let (mut output, mut greeting) = (io::BufWriter::new(output), None);
    _ = writeln!(output, "{GREETING}{VERSION}").and_then(|()| output.flush());
    for task in tasks {
        match task {
            Task::Send(frame) => _ = frame.write(&mut output).and_then(|()| output.flush()),
            Task::Receive => {
                let greeted = greeting.get_or_insert_with(|| read_greeting(&mut input)).clone();
                _ = arrived.send(greeted.and_then(|()| read_frame(&mut input, limits)));
            }
        }
    }
}

fn read_frame(input: &mut BufReader<Counted<impl Read>>, limits: Limits) -> Result<Frame, Break> {
    let (activity, has_begun) = (input.get_ref().1.clone(), input.fill_buf().is_ok_and(|bytes| !bytes.is_empty()));
    activity.is_within_frame.store(has_begun, Relaxed);
    let frame = Frame::read(input, limits);
    activity.is_within_frame.store(false, Relaxed);
    frame.map_err(|error| if error.kind() == ErrorKind::InvalidData { Break::Garbled } else { Break::Lost })
}

fn read_greeting(input: &mut BufReader<impl Read>) -> Result<(), Break> {
    let mut line = Vec::new();
    // It stops at the first byte that cannot be part of a greeting, which may be the last to come.
    let could_be = |line: &[u8]| match line.strip_prefix(GREETING.as_bytes()) {
        Some(version) => version.iter().all(u8::is_ascii_digit),
        None => GREETING.as_bytes().starts_with(line),
    };
    let mut bytes = input.by_ref().take(LONGEST_GREETING).bytes();
    while could_be(&line) {
        let Some(Ok(byte)) = bytes.next() else {
            return Err(if line.is_empty() { Break::NoAnswer } else { Break::Lost });
        };
        line.push(byte);
    }
    let text = String::from_utf8_lossy(&line);
    match text.strip_prefix(GREETING).and_then(|rest| rest.strip_suffix('\n')?.parse().ok()) {
        Some(VERSION) => Ok(()),
        Some(other) => Err(Break::OtherVersion(other)),
        None => {
            let arrived = line.iter().chain(input.buffer()).take(LONGEST_GREETING as usize);
            let first_line: Vec<u8> = arrived.copied().take_while(|&byte| byte != b'\n').collect();
            Err(Break::Stranger(String::from_utf8_lossy(&first_line).into()))
        }
    }
}
