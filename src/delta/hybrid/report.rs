//! Joins the pieces' commands into one delta, and tells the observer how each was chosen.

use super::Diagonal;
use super::parser::Parse;
use crate::base::{Observer, Stopped};
use crate::delta::run::{Run, focus_on};
use crate::delta::{Bid, Command, Event, Kind, Source, Structure};

const BIDS_SHOWN: usize = 7;

#[derive(Default)]
pub(super) struct Reporter {
    /// It waits in case the next piece carries it on.
    pending: Option<(Command, Vec<Bid>)>,
}

impl Reporter {
    pub(super) fn take<O: Observer<Event>>(&mut self, mut parse: Parse, run: &mut Run<O>) -> Result<(), Stopped> {
        parse.bids.sort_by_key(|bid| bid.command.at);
        for command in parse.commands.into_iter().filter(|command| command.source != Source::Add) {
            match &mut self.pending {
                Some((last, _)) if last.end() == command.at && Diagonal::of(*last) == Diagonal::of(command) => {
                    let like = if matches!(command.source, Source::Mend(_)) { command } else { *last };
                    *last = like.stretched(last.at..command.end());
                }
                _ => {
                    self.flush(run)?;
                    self.pending = Some((command, rivals(&parse.bids, command)));
                }
            }
        }
        Ok(())
    }

    pub(super) fn flush<O: Observer<Event>>(&mut self, run: &mut Run<O>) -> Result<(), Stopped> {
        let Some((command, bids)) = self.pending.take() else { return Ok(()) };
        if O::LISTENS {
            run.point(None, Some(command.at))?;
            let is_winner = |bid: &&Bid| Diagonal::of(bid.command) == Diagonal::of(command);
            let bits = bids.iter().find(is_winner).map_or(0, |bid| bid.bits);
            let kind = Kind::Weigh { bits, rivals: bids.len().saturating_sub(1) };
            run.show("4", kind, focus_on(command), || Structure::Bids(bids))?;
        }
        run.encode("5", command)
    }
}

/// The winning bid, and then others that were made for the same bytes.
fn rivals(bids: &[Bid], winner: Command) -> Vec<Bid> {
    let first = bids.partition_point(|bid| bid.command.at < winner.at).saturating_sub(BIDS_SHOWN);
    let near = bids[first..].iter().take_while(|bid| bid.command.at < winner.end()).take(16 * BIDS_SHOWN);
    let (own, others): (Vec<Bid>, _) = near
        .filter(|bid| bid.command.end() > winner.at)
        .partition(|bid| Diagonal::of(bid.command) == Diagonal::of(winner));
    let own = own.iter().find(|bid| bid.command.at >= winner.at).or(own.first());
    own.map(|bid| Bid { command: winner, ..*bid }).into_iter().chain(others).take(BIDS_SHOWN).collect()
}
