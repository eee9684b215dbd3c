//! The sender's pass over lines or words. Its only decision is which tokens make a good anchor.

use std::cmp::Reverse;
use std::ops::Range;

use foldhash::HashSet;
use memchr::memchr_iter;

use super::Tokens;
use super::request::Request;
use crate::sync::Fault;
use crate::sync::bits::{Writer, width_below};
use crate::sync::link::Link;
use crate::sync::vt::code::Syndrome;
use crate::sync::vt::piece::{FARTHER_ANCHORS, MOST_REQUESTS};
use crate::sync::vt::{Settings, Symbol};

/// An anchor is the best of up to this many tokens, since blank lines and brackets occur everywhere.
const ANCHOR_CHOICE: usize = 12;

struct Piece {
    tokens: Range<usize>,
    request: Request,
    requests: usize,
    anchors_sent: usize,
    /// The latest.
    anchor: Range<usize>,
}

impl Piece {
    fn new(tokens: Range<usize>) -> Piece {
        Piece { tokens, request: Request::Settled, requests: 0, anchors_sent: 0, anchor: 0..0 }
    }
}

struct Sender<'a> {
    settings: Settings,
    new: Tokens<'a>,
    /// The first token of each anchor so far.
    tried: HashSet<usize>,
    open: Vec<Piece>,
    left: Vec<Range<usize>>,
}

/// Returns the parts that are left for finer symbols.
pub(in crate::sync::vt) async fn send(
    link: &mut Link<'_>,
    settings: Settings,
    new: &[u8],
    parts: Vec<Range<usize>>,
) -> Result<Vec<Range<usize>>, Fault> {
    let mut sender =
        Sender { settings, new: Tokens::new(new), tried: HashSet::default(), open: Vec::new(), left: Vec::new() };
    for part in parts {
        let tokens = sender.new.add(settings.symbol, part.clone())?;
        link.out.field(if settings.symbol == Symbol::Line { "line count" } else { "word count" });
        link.out.below(tokens.len(), part.len() + 1);
        sender.open.push(Piece::new(tokens));
    }
    while !sender.open.is_empty() {
        link.exchange().await?;
        for piece in std::mem::take(&mut sender.open) {
            sender.serve(link, piece)?;
        }
    }
    Ok(sender.left)
}

impl Sender<'_> {
    fn serve(&mut self, link: &mut Link, mut piece: Piece) -> Result<(), Fault> {
        // Otherwise a peer could ask for ever.
        if piece.requests > MOST_REQUESTS {
            return Err(Fault::ENDLESS);
        }
        let request = piece.request.read_next(piece.tokens.len(), &mut link.input)?;
        let (Sender { settings, new, .. }, out, tokens) = (&*self, &mut link.out, piece.tokens.clone());
        let (place, values) = (new.place(tokens.clone()), &new.values[tokens.clone()]);
        let within = |part: &Range<usize>| tokens.start + part.start..tokens.start + part.end;
        match (&request, &piece.request) {
            (Request::Refine, _) => self.left.push(place),
            (Request::Whole, _) => out.field("piece").symbols(&new.file[place], 8),
            (Request::Inserted, Request::Confirm(gap)) => out.field("inserted text").symbols(new.bytes(within(gap)), 8),
            (Request::Settled | Request::Inserted, _) => {}
            (Request::Split, _) => {
                self.serve(link, Piece::new(tokens.start..piece.anchor.start))?;
                self.serve(link, Piece::new(piece.anchor.end..tokens.end))?;
            }
            (Request::Anchor, _) => {
                (piece.anchor, piece.anchors_sent) = (self.choose_anchor(&piece), piece.anchors_sent + 1);
                self.write_anchor(&tokens, piece.anchor.clone(), out);
                self.tried.insert(piece.anchor.start);
            }
            (Request::Hash, _) => {
                out.field("hash").bits(settings.token_check(&place, [new.bytes(tokens), &[]]), settings.hash_bits)
            }
            (Request::Syndrome, _) => Syndrome::write(settings.symbol, values, out),
            (Request::BurstSyndromes(burst), _) => burst.write_syndromes(settings.symbol, values, out),
            (Request::BurstRows(burst, rows), _) => burst.write_rows(settings.symbol, values, rows, out),
            (Request::Confirm(gap), _) => {
                out.field("inserted length").below(new.place(within(gap)).len(), place.len() + 1);
                out.field("hash").bits(settings.token_check(&place, new.around(&tokens, gap)), settings.hash_bits);
            }
        }
        if !matches!(request, Request::Settled | Request::Split | Request::Inserted | Request::Whole | Request::Refine)
        {
            self.open.push(Piece { request, requests: piece.requests + 1, ..piece });
        }
        Ok(())
    }

    /// Near the centre at first, and then ever nearer to the ends. The piece has a token.
    fn choose_anchor(&self, piece: &Piece) -> Range<usize> {
        let (tokens, new) = (&piece.tokens, &self.new);
        let share =
            piece.anchors_sent.checked_sub(1).map_or(512, |later| FARTHER_ANCHORS[later % FARTHER_ANCHORS.len()]);
        let centre = tokens.start + tokens.len() * share / 1024;
        let outwards = (0..tokens.len()).flat_map(|step| [centre + step, centre.wrapping_sub(step + 1)]);
        let untried = outwards.filter(|at| tokens.contains(at) && !self.tried.contains(at));
        let weakness = |&at: &usize| {
            let text = new.bytes(at..at + 1);
            let mut alike = memchr_iter(new.values[at], &new.values[tokens.clone()]).map(|other| tokens.start + other);
            let repeats = alike.any(|other| other != at && new.bytes(other..other + 1) == text);
            (repeats, Reverse(text.trim_ascii().len()))
        };
        let start = untried.take(tokens.len().div_ceil(2).min(ANCHOR_CHOICE)).min_by_key(weakness).unwrap_or(centre);
        // One word is not enough to be recognised in a long piece.
        let enough =
            if self.settings.symbol == Symbol::Word { 3 * width_below(tokens.len()).saturating_sub(6) } else { 0 };
        start..(start + 1..tokens.end).find(|&end| new.place(start..end).len() >= enough).unwrap_or(tokens.end)
    }

    /// Its place in tokens and in bytes, which lets the receiver put the pieces beside it in place, and its hash.
    fn write_anchor(&self, piece: &Range<usize>, anchor: Range<usize>, out: &mut Writer) {
        let (whole, bytes) = (self.new.place(piece.clone()), self.new.place(anchor.clone()));
        out.field("anchor place").below(anchor.start - piece.start, piece.len());
        out.number(anchor.len() - 1);
        out.below(bytes.start - whole.start, whole.len());
        out.number(bytes.len() - 1);
        let hash = self.settings.token_anchor(piece.len(), self.new.bytes(anchor));
        out.field("anchor hash").bits(hash, self.settings.token_anchor_bits(piece.len()));
    }
}
