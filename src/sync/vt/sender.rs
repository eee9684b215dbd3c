//! The encoder (Algorithm 1). It decides nothing, and sends what is asked for.

use super::code::Syndrome;
use super::piece::{Piece, Request, Verdict};
use super::{Settings, tokens};
use crate::base::Sides;
use crate::sync::Fault;
use crate::sync::bits::Writer;
use crate::sync::link::Link;

pub(in crate::sync) async fn send(
    link: &mut Link<'_>,
    settings: Settings,
    new: &[u8],
    lengths: Sides<usize>,
) -> Result<(), Fault> {
    let mut pieces = match settings.symbol.is_token() {
        true => left_by_tokens(link, settings, new).await?,
        false => vec![Piece::whole_file(&settings, lengths.map(|&length| settings.symbol.count_in(length)))],
    };
    let settings = settings.finest();
    let new = settings.symbol.unpack(new)?;
    link.progress.begin("splitting at anchors");
    let mut answered = Vec::new();
    loop {
        pieces.iter().for_each(|piece| answer(&settings, piece, &new, &mut link.out));
        pieces.retain(|piece| piece.request != Request::Whole);
        if pieces.is_empty() {
            return Ok(());
        }
        link.progress.advance(new.len() - pieces.iter().map(|piece| piece.range.len()).sum::<usize>(), new.len())?;
        link.exchange().await?;
        std::mem::swap(&mut pieces, &mut answered);
        for mut piece in answered.drain(..) {
            match piece.read_verdict(&mut link.input)? {
                Verdict::Settled => {}
                Verdict::Again(request) => {
                    piece.ask(&settings, request);
                    pieces.push(piece);
                }
                Verdict::Split(requests) if requests.contains(&Request::LongerAnchor) => {
                    return Err(Fault::OUT_OF_TURN);
                }
                Verdict::Split(requests) => {
                    let halves = piece.halves().into_iter().zip(requests);
                    pieces.extend(halves.map(|(range, request)| Piece::new(&settings, range, request)));
                }
            }
        }
    }
}

/// The sender does not know their counterparts, so it waits for the first request about each.
async fn left_by_tokens(link: &mut Link<'_>, settings: Settings, new: &[u8]) -> Result<Vec<Piece>, Fault> {
    let mut parts = Vec::from_iter(Some(0..new.len()));
    for pass in settings.token_passes() {
        parts = tokens::send(link, pass, new, parts).await?;
    }
    if !parts.is_empty() {
        link.exchange().await?;
    }
    parts.into_iter().map(|part| Piece::read_first(&settings.finest(), part, &mut link.input)).collect()
}

fn answer(settings: &Settings, piece: &Piece, new: &[u8], out: &mut Writer) {
    let (symbol, symbols) = (settings.symbol, &new[piece.range.clone()]);
    match &piece.request {
        Request::Whole => return out.field("piece").symbols(symbols, symbol.width()),
        Request::Anchor | Request::LongerAnchor => {
            return out.field("anchor").symbols(&new[piece.unsent.clone()], symbol.width());
        }
        Request::BurstSyndromes(burst) => return burst.write_syndromes(symbol, symbols, out),
        Request::Hash => {}
        Request::Syndrome => Syndrome::write(symbol, symbols, out),
        Request::BurstRows(burst, rows) => burst.write_rows(symbol, symbols, rows, out),
    }
    out.field("hash").bits(settings.sketch(&piece.range, symbols), settings.hash_bits);
}
