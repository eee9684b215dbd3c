//! Joins the pieces' commands into one delta, and tells the observer how each was chosen.

use super::Diagonal;
use super::parser::Parse;
use crate::base::{Observer, Stopped};
use crate::delta::run::{Run, focus_on};
use crate::delta::{Command, Event, Kind, PricedMatch, Source, Structure};

const MATCHES_SHOWN: usize = 7;

#[derive(Default)]
pub(super) struct Reporter {
    /// It waits in case the next piece carries it on.
    pending: Option<(Command, Vec<PricedMatch>)>,
}

impl Reporter {
    pub(super) fn take<O: Observer<Event>>(&mut self, mut parse: Parse, run: &mut Run<O>) -> Result<(), Stopped> {
        parse.priced_matches.sort_by_key(|priced| priced.command.at);
        for command in parse.commands.into_iter().filter(|command| command.source != Source::Add) {
            match &mut self.pending {
                Some((last, _)) if last.end() == command.at && Diagonal::of(*last) == Diagonal::of(command) => {
                    let like = if matches!(command.source, Source::Diff(_)) { command } else { *last };
                    *last = like.stretched(last.at..command.end());
                }
                _ => {
                    self.flush(run)?;
                    self.pending = Some((command, rivals(&parse.priced_matches, command)));
                }
            }
        }
        Ok(())
    }

    pub(super) fn flush<O: Observer<Event>>(&mut self, run: &mut Run<O>) -> Result<(), Stopped> {
        let Some((command, priced_matches)) = self.pending.take() else { return Ok(()) };
        if O::LISTENS {
            run.point(None, Some(command.at))?;
            let is_winner = |priced: &&PricedMatch| Diagonal::of(priced.command) == Diagonal::of(command);
            let bits = priced_matches.iter().find(is_winner).map_or(0, |priced| priced.bits);
            let kind = Kind::Weigh { bits, rivals: priced_matches.len().saturating_sub(1) };
            run.show("4", kind, focus_on(command), || Structure::PricedMatches(priced_matches))?;
        }
        run.encode("5", command)
    }
}

/// The winning match, and then others that were priced for the same bytes.
fn rivals(priced_matches: &[PricedMatch], winner: Command) -> Vec<PricedMatch> {
    let first = priced_matches.partition_point(|priced| priced.command.at < winner.at).saturating_sub(MATCHES_SHOWN);
    let near =
        priced_matches[first..].iter().take_while(|priced| priced.command.at < winner.end()).take(16 * MATCHES_SHOWN);
    let (own, others): (Vec<PricedMatch>, _) = near
        .filter(|priced| priced.command.end() > winner.at)
        .partition(|priced| Diagonal::of(priced.command) == Diagonal::of(winner));
    let own = own.iter().find(|priced| priced.command.at >= winner.at).or(own.first());
    own.map(|priced| PricedMatch { command: winner, ..*priced }).into_iter().chain(others).take(MATCHES_SHOWN).collect()
}
