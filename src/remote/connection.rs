//! Drives an endpoint over a pipe.

use std::path::PathBuf;

use super::notice::Notice;
use super::pipe::{Break, Pipe};
use crate::base::Side;
use crate::files::{Stamps, UserError};
use crate::sync::frame::Frame;
use crate::sync::{Cost, Endpoint, Fault, Message};

#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    #[error(transparent)]
    Pipe(#[from] Break),
    #[error(transparent)]
    Protocol(#[from] Fault),
    /// In the other end's words.
    #[error("{0}")]
    Reported(String),
    #[error("{0}")]
    Here(UserError),
}

pub(super) const OUT_OF_TURN: Fault = Fault::Garbled("it is out of turn");

impl From<UserError> for Failure {
    fn from(error: UserError) -> Failure {
        Failure::Here(error)
    }
}

impl Pipe {
    pub(super) fn tell(&self, notice: &Notice, paths: &[PathBuf]) {
        self.send(Frame { is_notice: true, content: notice.encode(paths) });
    }

    pub(super) fn hear(&self) -> Result<(Notice, Vec<PathBuf>), Failure> {
        as_notice(&self.receive()?)
    }

    /// `side` is the file that this end holds. Only the lengths of the other end's messages are known here.
    ///
    /// No message leaves once that file has changed, so the other end never completes a copy that is out of date.
    pub(super) fn drive<Outcome>(
        &self,
        mut endpoint: Endpoint<Outcome>,
        side: Side,
        file: &Stamps,
    ) -> Result<(Outcome, Cost), Failure> {
        let (mut incoming, mut cost) = (None, Cost::default());
        loop {
            let turn = endpoint.turn(incoming)?;
            if let Some(message) = turn.reply {
                file.check()?;
                cost.add(side, &message);
                self.send(Frame { is_notice: false, content: message.bytes });
            }
            if let Some(outcome) = turn.outcome {
                return Ok((outcome, cost));
            }
            let frame = self.receive()?;
            if frame.is_notice {
                return as_notice(&frame).and(Err(OUT_OF_TURN.into()));
            }
            let message = Message { bytes: frame.content, fields: Vec::new(), payload_bits: 0, is_repair: false };
            cost.add(side.other(), &message);
            incoming = Some(message.bytes);
        }
    }
}

fn as_notice(frame: &Frame) -> Result<(Notice, Vec<PathBuf>), Failure> {
    match Notice::decode(&frame.content).filter(|_| frame.is_notice).ok_or(OUT_OF_TURN)? {
        (Notice::Failed(cause), _) => Err(Failure::Reported(cause)),
        notice => Ok(notice),
    }
}
