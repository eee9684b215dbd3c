//! One end of a session, as a machine that takes a message and gives the next.

use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use super::frame::framed_len;
use super::link::{Link, Listener, Mailbox};
use super::{Fault, Protocol, session};
use crate::text::{Side, Sides};
use crate::trace::Progress;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Message {
    pub bytes: Vec<u8>,
    /// Without padding, the files' lengths and their digests.
    pub payload_bits: usize,
    /// Whether it follows a digest that differed.
    pub is_repair: bool,
}

type Session<'a, Outcome> = Pin<Box<dyn Future<Output = Result<Outcome, Fault>> + 'a>>;

pub(crate) struct Endpoint<'a, Outcome> {
    session: Session<'a, Outcome>,
    mailbox: Rc<Mailbox>,
}

pub(crate) struct Turn<Outcome> {
    pub reply: Option<Message>,
    /// Once this is set, the endpoint takes no more turns.
    pub outcome: Option<Outcome>,
}

impl<'a> Endpoint<'a, ()> {
    pub(crate) fn sender(protocol: Protocol, new: &'a [u8], progress: &'a Progress) -> Self {
        Endpoint::new(progress, None, |link| Box::pin(session::send(link, protocol, new)))
    }
}

impl<'a> Endpoint<'a, Vec<u8>> {
    /// Its outcome is the new file, which has passed the digest.
    pub(crate) fn receiver(protocol: Protocol, old: &'a [u8], progress: &'a Progress) -> Self {
        Endpoint::new(progress, None, |link| Box::pin(session::receive(link, protocol, old)))
    }
}

impl<'a, Outcome> Endpoint<'a, Outcome> {
    pub(super) fn new(
        progress: &'a Progress,
        listener: Option<Listener<'a>>,
        start: impl FnOnce(Link<'a>) -> Session<'a, Outcome>,
    ) -> Self {
        let mailbox = Rc::new(Mailbox::default());
        Endpoint { session: start(Link::new(mailbox.clone(), progress, listener)), mailbox }
    }

    /// The first turn has no message. The receiver replies to it, and the sender does not.
    pub(crate) fn turn(&mut self, incoming: Option<Vec<u8>>) -> Result<Turn<Outcome>, Fault> {
        self.mailbox.incoming.set(incoming);
        let outcome = match self.session.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(outcome) => Some(outcome?),
            Poll::Pending => None,
        };
        Ok(Turn { reply: self.mailbox.outgoing.take(), outcome })
    }
}

/// What each end has sent: `new` is the sender and `old` the receiver.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Cost {
    /// With framing and digests.
    pub bytes: Sides<usize>,
    pub payload_bits: Sides<usize>,
    pub messages: Sides<usize>,
    pub was_repaired: bool,
}

impl Cost {
    pub(crate) fn add(&mut self, from: Side, message: &Message) {
        self.bytes[from] += framed_len(message.bytes.len());
        self.payload_bits[from] += message.payload_bits;
        self.was_repaired |= message.is_repair;
        self.messages[from] += 1;
    }

    pub(crate) fn total_bytes(&self) -> usize {
        self.bytes.old + self.bytes.new
    }

    /// As the VT paper counts: a message and its answer, with the closing transmission left out.
    pub(crate) fn rounds(&self) -> usize {
        self.messages.new.saturating_sub(1).max(1)
    }
}
