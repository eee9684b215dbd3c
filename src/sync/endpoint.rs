//! One end of a session, as a machine that takes a message and gives the next.

use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use super::link::{Link, Listener, Mailbox};
use super::{Fault, Message, Protocol, session};
use crate::base::{Limits, Progress};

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
    pub(crate) fn sender(protocol: Protocol, new: &'a [u8], limits: Limits, progress: &'a Progress) -> Self {
        Endpoint::new(limits, progress, None, |link| Box::pin(session::send(link, protocol, new)))
    }
}

impl<'a> Endpoint<'a, Vec<u8>> {
    /// Its outcome is the new file, which has passed the digest.
    pub(crate) fn receiver(protocol: Protocol, old: &'a [u8], limits: Limits, progress: &'a Progress) -> Self {
        Endpoint::new(limits, progress, None, |link| Box::pin(session::receive(link, protocol, old)))
    }
}

impl<'a, Outcome> Endpoint<'a, Outcome> {
    pub(super) fn new(
        limits: Limits,
        progress: &'a Progress,
        listener: Option<Listener<'a>>,
        start: impl FnOnce(Link<'a>) -> Session<'a, Outcome>,
    ) -> Self {
        let mailbox = Rc::new(Mailbox::default());
        Endpoint { session: start(Link::new(mailbox.clone(), limits, progress, listener)), mailbox }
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
