//! All that a protocol has besides its file: the message it is reading, the one it is writing, and its observer.

use std::cell::Cell;
use std::rc::Rc;
use std::task::Poll;

use super::bits::{Reader, Writer};
use super::frame::framed_len;
use super::{Event, Fault, Message};
use crate::base::{Limits, Progress, Stopped};

/// An observer that both endpoints can hold. It gets the means to build an event, not the event.
pub(super) type Listener<'a> = &'a dyn Fn(&mut dyn FnMut() -> Event) -> Result<(), Stopped>;

#[derive(Default)]
pub(super) struct Mailbox {
    pub outgoing: Cell<Option<Message>>,
    pub incoming: Cell<Option<Vec<u8>>>,
}

pub(super) struct Link<'a> {
    pub input: Reader,
    pub out: Writer,
    /// The bytes exchanged so far in both directions, with their framing.
    pub traffic: usize,
    pub is_repairing: bool,
    pub limits: Limits,
    pub progress: &'a Progress,
    pub listener: Option<Listener<'a>>,
    keeps_fields: bool,
    overhead_bits: usize,
    mailbox: Rc<Mailbox>,
}

impl<'a> Link<'a> {
    pub(super) fn new(
        mailbox: Rc<Mailbox>,
        limits: Limits,
        progress: &'a Progress,
        listener: Option<Listener<'a>>,
    ) -> Link<'a> {
        let (input, out) = (Reader::default(), Writer::new(listener.is_some()));
        Link {
            input,
            out,
            traffic: 0,
            is_repairing: false,
            limits,
            progress,
            listener,
            keeps_fields: listener.is_some(),
            overhead_bits: 0,
            mailbox,
        }
    }

    /// Writes what every session needs, which does not count as the protocol's payload.
    pub(super) fn write_overhead(&mut self, write: impl FnOnce(&mut Writer)) {
        let before = self.out.bit_count();
        write(&mut self.out);
        self.overhead_bits += self.out.bit_count() - before;
    }

    /// Sends what has been written, and waits for the answer.
    pub(super) async fn exchange(&mut self) -> Result<(), Fault> {
        self.post()?;
        self.wait().await
    }

    pub(super) fn post(&mut self) -> Result<(), Fault> {
        self.input.expect_end()?;
        let payload_bits = self.out.bit_count() - std::mem::take(&mut self.overhead_bits);
        let mut out = std::mem::replace(&mut self.out, Writer::new(self.keeps_fields));
        let (fields, bytes) = (out.take_fields(), out.into_bytes());
        self.traffic += framed_len(bytes.len());
        self.mailbox.outgoing.set(Some(Message { bytes, fields, payload_bits, is_repair: self.is_repairing }));
        Ok(())
    }

    pub(super) async fn wait(&mut self) -> Result<(), Fault> {
        let bytes = std::future::poll_fn(|_| self.mailbox.incoming.take().map_or(Poll::Pending, Poll::Ready)).await;
        self.traffic += framed_len(bytes.len());
        self.input = Reader::new(bytes);
        Ok(self.progress.check()?)
    }

    pub(super) fn listens(&self) -> bool {
        self.listener.is_some()
    }

    pub(super) fn report(&self, mut describe: impl FnMut() -> Event) -> Result<(), Stopped> {
        self.listener.map_or(Ok(()), |listener| listener(&mut describe))
    }
}
