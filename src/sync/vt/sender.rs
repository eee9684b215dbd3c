//! The encoder (Algorithm 1). It decides nothing, and sends what is asked for.

use super::Settings;
use super::code::Syndrome;
use super::piece::{Piece, Request, Verdict};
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
    let new = settings.symbol.unpack(new)?;
    let mut pieces = vec![Piece::whole_file(&settings, lengths.map(|&length| settings.symbol.count_in(length)))];
    link.progress.begin("splitting at anchors");
    loop {
        pieces.iter().for_each(|piece| answer(&settings, piece, &new, &mut link.out));
        pieces.retain(|piece| piece.request != Request::Whole);
        if pieces.is_empty() {
            return Ok(());
        }
        link.progress.advance(new.len() - pieces.iter().map(|piece| piece.range.len()).sum::<usize>(), new.len())?;
        link.exchange().await?;
        for mut piece in std::mem::take(&mut pieces) {
            match piece.read_verdict(&mut link.input)? {
                Verdict::Settled => {}
                Verdict::Again(request) => {
                    piece.ask(&settings, request);
                    pieces.push(piece);
                }
                Verdict::Split(requests) if requests.contains(&Request::LongerAnchor) => {
                    return Err(Fault::Garbled("a request is out of turn"));
                }
                Verdict::Split(requests) => {
                    let halves = piece.halves().into_iter().zip(requests);
                    pieces.extend(halves.map(|(range, request)| Piece::new(&settings, range, request)));
                }
            }
        }
    }
}

fn answer(settings: &Settings, piece: &Piece, new: &[u8], out: &mut Writer) {
    let (symbol, symbols) = (settings.symbol, &new[piece.range.clone()]);
    match &piece.request {
        Request::Whole => return out.symbols(symbols, symbol.width()),
        Request::Anchor | Request::LongerAnchor => return out.symbols(&new[piece.unsent.clone()], symbol.width()),
        Request::BurstSyndromes(burst) => return burst.write_syndromes(symbol, symbols, out),
        Request::Hash => {}
        Request::Syndrome => Syndrome::write(symbol, symbols, out),
        Request::BurstRows(burst, rows) => burst.write_rows(symbol, symbols, rows, out),
    }
    out.bits(settings.sketch(&piece.range, symbols), settings.hash_bits);
}
