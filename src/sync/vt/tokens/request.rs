//! What the receiver says about each open piece of tokens, in every round.

use std::ops::Range;

use crate::sync::Fault;
use crate::sync::bits::{Reader, Writer};
use crate::sync::vt::burst::Burst;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Request {
    /// Nothing more is needed.
    Settled,
    /// One that has not been tried.
    Anchor,
    Hash,
    /// The last anchor was found. The requests for the pieces on both sides of it follow.
    Split,
    Syndrome,
    BurstSyndromes(Burst),
    BurstRows(Burst, Range<usize>),
    /// These tokens seem to be inserted: their length, and a hash of the others.
    Confirm(Range<usize>),
    /// The tokens that were just confirmed.
    Inserted,
    Whole,
    /// It is left for finer symbols.
    Refine,
}

const USUAL: usize = 3;

impl Request {
    /// `count` is the number of tokens in the new piece. The three usual requests take two bits, and the others five.
    pub(super) fn write(&self, count: usize, out: &mut Writer) {
        let code = match self {
            Request::Settled => 0,
            Request::Anchor => 1,
            Request::Split => 2,
            Request::Hash => 3,
            Request::Syndrome => 4,
            Request::BurstSyndromes(_) => 5,
            Request::BurstRows(..) => 6,
            Request::Confirm(_) => 7,
            Request::Inserted => 8,
            Request::Whole => 9,
            Request::Refine => 10,
        };
        out.field("request").below(code.min(USUAL), USUAL + 1);
        if code >= USUAL {
            out.below(code - USUAL, 8);
        }
        match self {
            Request::BurstSyndromes(burst) => burst.write(out),
            Request::BurstRows(burst, rows) => burst.write_wanted(rows, count, out),
            Request::Confirm(tokens) => {
                out.field("decoded place").below(tokens.start, count);
                out.number(tokens.len() - 1);
            }
            _ => {}
        }
    }

    /// `self` is the piece's request before this one.
    pub(super) fn read_next(&self, count: usize, input: &mut Reader) -> Result<Request, Fault> {
        let code = input.below(USUAL + 1)?;
        Ok(match (if code == USUAL { code + input.below(8)? } else { code }, self) {
            (0, _) => Request::Settled,
            (1, _) if count > 0 => Request::Anchor,
            (2, Request::Anchor) => Request::Split,
            (3, _) => Request::Hash,
            (4, _) => Request::Syndrome,
            (5, _) => Request::BurstSyndromes(Burst::read(input)?),
            (6, &Request::BurstSyndromes(burst)) => Request::BurstRows(burst, burst.read_wanted(count, input)?),
            (7, _) => {
                let start = input.below(count)?;
                Request::Confirm(start..start + 1 + input.number(count - start - 1)?)
            }
            (8, Request::Confirm(_)) => Request::Inserted,
            (9, _) => Request::Whole,
            (10, _) => Request::Refine,
            _ => return Err(Fault::OUT_OF_TURN),
        })
    }
}
