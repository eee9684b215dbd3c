//! The unresolved pieces, of which both ends keep the same list, and what the receiver asks for each.

use std::ops::Range;

use super::Settings;
use super::burst::Burst;
use crate::base::Sides;
use crate::sync::Fault;
use crate::sync::bits::{Reader, Writer};

/// In 1024ths of a piece. Its ends are the likeliest to be unchanged, since they border on matches.
pub(super) const FARTHER_ANCHORS: [usize; 12] = [256, 768, 64, 960, 384, 640, 16, 1008, 4, 1020, 1, 1023];
pub(super) const MOST_ANCHORS: usize = 2 + FARTHER_ANCHORS.len();

/// A receiver tries each anchor at five lengths, and before them a hash, a syndrome or a burst.
pub(super) const MOST_REQUESTS: usize = 8 * MOST_ANCHORS;

/// What the sender is to send for a piece.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Request {
    Hash,
    /// And a hash.
    Syndrome,
    /// One that has not been tried.
    Anchor,
    /// As much again of the last anchor.
    LongerAnchor,
    BurstSyndromes(Burst),
    /// And a hash.
    BurstRows(Burst, Range<usize>),
    Whole,
}

pub(super) enum Verdict {
    Settled,
    Again(Request),
    /// For the pieces on both sides of the anchor.
    Split([Request; 2]),
}

#[derive(Debug, Clone)]
pub(super) struct Piece {
    /// In the new file.
    pub range: Range<usize>,
    pub request: Request,
    pub anchors_asked: usize,
    requests: usize,
    /// The latest anchor, and the part of it that is still to be sent.
    pub anchor: Range<usize>,
    pub unsent: Range<usize>,
}

impl Piece {
    /// Both ends know both lengths, so the first request goes without saying.
    pub(super) fn whole_file(settings: &Settings, lengths: Sides<usize>) -> Piece {
        Piece::new(settings, 0..lengths.new, settings.first_request(lengths, 0))
    }

    pub(super) fn read_first(settings: &Settings, range: Range<usize>, input: &mut Reader) -> Result<Piece, Fault> {
        let request = Piece::new(settings, range.clone(), Request::Whole).read_request(input)?;
        Ok(Piece::new(settings, range, request))
    }

    pub(super) fn new(settings: &Settings, range: Range<usize>, request: Request) -> Piece {
        let mut piece =
            Piece { range, request: Request::Whole, anchors_asked: 0, requests: 0, anchor: 0..0, unsent: 0..0 };
        piece.ask(settings, request);
        piece
    }

    pub(super) fn ask(&mut self, settings: &Settings, request: Request) {
        if request == Request::Anchor {
            self.anchor = self.next_anchor(settings.anchor_symbols().min(self.range.len()));
            (self.unsent, self.anchors_asked) = (self.anchor.clone(), self.anchors_asked + 1);
        } else if request == Request::LongerAnchor {
            self.unsent = self.anchor.end..self.range.end.min(self.anchor.end + self.anchor.len());
            self.anchor.end = self.unsent.end;
        }
        (self.request, self.requests) = (request, self.requests + 1);
    }

    /// The centre, then beside it as in the paper. Two misses suggest a long insertion, which the others leave behind.
    fn next_anchor(&self, length: usize) -> Range<usize> {
        let room = self.range.len() - length;
        let offset = match self.anchors_asked {
            0 => room / 2,
            1 => room.min(room / 2 + length),
            asked => room * FARTHER_ANCHORS[(asked - 2) % FARTHER_ANCHORS.len()] / 1024,
        };
        self.range.start + offset..self.range.start + offset + length
    }

    pub(super) fn halves(&self) -> [Range<usize>; 2] {
        [self.range.start..self.anchor.start, self.anchor.end..self.range.end]
    }

    fn awaits_anchor(&self) -> bool {
        matches!(self.request, Request::Anchor | Request::LongerAnchor)
    }

    pub(super) fn write_verdict(&self, verdict: &Verdict, out: &mut Writer) {
        out.field("verdict").flag(!matches!(verdict, Verdict::Again(_)));
        match verdict {
            Verdict::Settled => {}
            Verdict::Again(request) => {
                out.flag(*request == Request::Anchor);
                if *request != Request::Anchor {
                    self.write_request(request, out);
                }
            }
            Verdict::Split(requests) => requests.iter().for_each(|request| self.write_request(request, out)),
        }
    }

    pub(super) fn read_verdict(&self, input: &mut Reader) -> Result<Verdict, Fault> {
        // Otherwise a peer could ask for ever, or split nothing into ever more pieces.
        if self.requests > MOST_REQUESTS || self.awaits_anchor() && self.anchor.is_empty() {
            return Err(Fault::ENDLESS);
        }
        Ok(match input.flag()? {
            true if self.awaits_anchor() => Verdict::Split([self.read_request(input)?, self.read_request(input)?]),
            true => Verdict::Settled,
            false if input.flag()? => Verdict::Again(Request::Anchor),
            false => Verdict::Again(self.read_request(input)?),
        })
    }

    /// The three usual requests take two bits, and the others four.
    pub(super) fn write_request(&self, request: &Request, out: &mut Writer) {
        let code = match request {
            Request::Hash => 0,
            Request::Syndrome => 1,
            Request::Anchor => 2,
            Request::Whole => 3,
            Request::LongerAnchor => 4,
            Request::BurstSyndromes(_) => 5,
            Request::BurstRows(..) => 6,
        };
        out.field("request").below(code.min(3), 4);
        if code >= 3 {
            out.below(code - 3, 4);
        }
        if let Request::BurstSyndromes(burst) = request {
            burst.write(out);
        } else if let Request::BurstRows(burst, rows) = request {
            burst.write_wanted(rows, self.range.len(), out);
        }
    }

    fn read_request(&self, input: &mut Reader) -> Result<Request, Fault> {
        let code = input.below(4)?;
        Ok(match (if code == 3 { code + input.below(4)? } else { code }, &self.request) {
            (0, _) => Request::Hash,
            (1, _) => Request::Syndrome,
            (2, _) => Request::Anchor,
            (3, _) => Request::Whole,
            (4, _) if self.awaits_anchor() => Request::LongerAnchor,
            (5, _) => Request::BurstSyndromes(Burst::read(input)?),
            (6, &Request::BurstSyndromes(burst)) => {
                Request::BurstRows(burst, burst.read_wanted(self.range.len(), input)?)
            }
            _ => return Err(Fault::OUT_OF_TURN),
        })
    }
}
