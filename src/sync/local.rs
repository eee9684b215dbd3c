//! Runs both endpoints in one thread, and counts what passes between them.

use std::cell::RefCell;

use super::frame::framed_len;
use super::link::Listener;
use super::{Cost, Endpoint, Event, Fault, Kind, Message, Protocol, session};
use crate::base::{Limits, Observer, Progress, Side, Sides};

pub(crate) fn run_locally<O: Observer<Event>>(
    protocol: Protocol,
    files: Sides<&[u8]>,
    observer: &mut O,
) -> Result<Cost, Fault> {
    let progress = observer.progress().clone();
    let observer = RefCell::new(observer);
    let listener = |describe: &mut dyn FnMut() -> Event| observer.borrow_mut().event(describe);
    converse(protocol, files, &progress, O::LISTENS.then_some(&listener))
}

fn converse(
    protocol: Protocol,
    files: Sides<&[u8]>,
    progress: &Progress,
    listener: Option<Listener>,
) -> Result<Cost, Fault> {
    let mut sender =
        Endpoint::new(Limits::NONE, progress, listener, |link| Box::pin(session::send(link, protocol, files.new)));
    let mut receiver =
        Endpoint::new(Limits::NONE, progress, listener, |link| Box::pin(session::receive(link, protocol, files.old)));
    let mut cost = Cost::default();
    let mut deliver = |from: Side, message: Option<Message>| {
        let message = message.ok_or(Fault::Garbled("an answer is missing"))?;
        cost.add(from, &message);
        let length = framed_len(message.bytes.len());
        let mut describe =
            || Kind::Message { from, length, cost: cost.into(), fields: message.fields[..].into() }.into();
        listener.map_or(Ok(()), |listener| listener(&mut describe))?;
        Ok::<_, Fault>(Some(message.bytes))
    };
    let mut answer = receiver.turn(None)?;
    loop {
        let turn = sender.turn(deliver(Side::Old, answer.reply)?)?;
        match answer.outcome {
            Some(result) if result == files.new && turn.outcome.is_some() => return Ok(cost),
            Some(_) => return Err(Fault::Garbled("the two ends disagree on the result")),
            None => answer = receiver.turn(deliver(Side::New, turn.reply)?)?,
        }
    }
}
