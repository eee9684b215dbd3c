//! The numbers of a step as a small table. For a VT decode, that is the whole working.

use super::Narration;
use super::wording::{end_name, span};
use crate::base::{Side, counted, grouped, size};
use crate::sync::{Clue, Decoding, Event, Kind, Order, Working};

type Row = (&'static str, String);

fn verdict(agrees: bool) -> String {
    if agrees { "agrees" } else { "differs" }.into()
}

/// Except over bits, the code works on the rises (1) and falls (0) from each symbol to the next.
fn bit_names(working: &Working) -> (&'static str, &'static str) {
    if working.sums.is_some() { ("fall", "rise") } else { ("zero", "one") }
}

impl Narration<'_> {
    pub(crate) fn figures(&self) -> Vec<Row> {
        let mut rows = match &self.event.kind {
            Kind::Message { from, cost, length, .. } => vec![
                ("from", end_name(*from).into()),
                ("with framing", size(*length)),
                ("payload so far", format!("{} bits", grouped(cost.payload_bits.new + cost.payload_bits.old))),
            ],
            Kind::Digest { agrees } => vec![("digest", verdict(*agrees))],
            Kind::Repaired { bits } => vec![("wrong bits", grouped(*bits))],
            Kind::Split(anchor) => vec![
                ("anchor", self.quote(Side::New, &anchor.new)),
                ("in new", span(&anchor.new)),
                ("in old", span(&anchor.old)),
            ],
            Kind::AnchorMissed { anchor, .. } | Kind::AnchorDoubted { anchor } => {
                vec![("anchor", self.quote(Side::New, anchor)), ("in new", span(anchor))]
            }
            Kind::Checked { distance: Some(distance), .. } => {
                vec![("distance", format!("about {:.1}%", distance * 100.0))]
            }
            Kind::Checked { agrees, .. } => vec![("hash", verdict(*agrees))],
            Kind::Decoded(decoding) => self.working(decoding),
            Kind::BurstLocated(located) => {
                vec![
                    ("columns", grouped(self.event.offset().unsigned_abs())),
                    ("rows", located.rows.as_ref().map_or("none fit".into(), span)),
                ]
            }
            Kind::Burst { run } => {
                let edit = self.edited().map(|edited| (self.verb(), edited));
                edit.into_iter()
                    .chain(run.as_ref().map(|run| ("within", span(run))))
                    .chain([("hash", verdict(run.is_some()))])
                    .collect()
            }
            Kind::Cut(_) => self.cause().map(|cause| ("cut", cause)).into_iter().collect(),
            Kind::Sampled { found, of, .. } => vec![("sampled", grouped(*of)), ("found", grouped(*found))],
            Kind::Interpolated { depth, sizes, capacity, surplus } => vec![
                ("bucket", format!("1 of 2^{depth}")),
                ("shingles", format!("{} old, {} new", sizes.old, sizes.new)),
                ("points", (capacity + 1).to_string()),
                (
                    "roots",
                    surplus.map_or("too many".into(), |surplus| format!("{} old, {} new", surplus.old, surplus.new)),
                ),
            ],
            Kind::Shingle { count } => vec![("occurs", format!("{count}×"))],
            Kind::Backtracked { path, length, .. } => vec![("path", grouped(path + 1)), ("chunks", grouped(*length))],
            Kind::Composed { children, order: Order::Traced(path), .. } => {
                vec![("chunks", grouped(*children)), ("path", grouped(path + 1))]
            }
            Kind::Composed { children, order: Order::Explicit(forks), .. } => {
                vec![("chunks", grouped(*children)), ("forks", grouped(*forks))]
            }
            Kind::Compared { count, hash_bits, .. } => {
                vec![("chunks", grouped(*count)), ("fingerprints", format!("{} bits", grouped(*hash_bits)))]
            }
            Kind::Compressed { raw, context, packed } => {
                vec![("left", size(*raw)), ("dictionary", size(*context)), ("sent", size(*packed))]
            }
            Kind::Identical
            | Kind::Whole(_)
            | Kind::Refined
            | Kind::FalseAlarm { .. }
            | Kind::Literal
            | Kind::Placed => Vec::new(),
        };
        for (side, label) in [(Side::New, "new length"), (Side::Old, "old length")] {
            rows.extend(self.event.focus[side].as_ref().map(|_| (label, self.count(self.event.lengths()[side]))));
        }
        let has_level = !matches!(
            self.event.kind,
            Kind::Placed | Kind::Compressed { .. } | Kind::Repaired { .. } | Kind::Identical
        );
        if has_level && self.event.focus[self.side()].is_some() && self.event.level != Event::ABOVE_ALL_LEVELS {
            rows.push(("level", (self.event.level + 1).to_string()));
        }
        rows
    }

    fn verb(&self) -> &'static str {
        if self.event.offset() > 0 { "restored" } else { "removed" }
    }

    fn clue(&self, working: &Working) -> String {
        let (zero, one) = bit_names(working);
        match working.clue(self.event.offset() > 0) {
            Clue::End => "at the end".into(),
            Clue::Start => "at the start".into(),
            Clue::OnesAfter(count) => format!("{zero} before {}", counted(count, one)),
            Clue::ZerosBefore(count) => format!("{one} after {}", counted(count, zero)),
        }
    }

    /// How the deficiency gives the clue.
    pub(crate) fn reasoning(&self, working: &Working) -> String {
        let (Working { deficiency, weight, .. }, (zero, one), restores) =
            (*working, bit_names(working), self.event.offset() > 0);
        let all = counted(weight, one);
        match working.clue(restores) {
            Clue::End => "An excess of 0 means the last place.".into(),
            Clue::Start => format!("An excess of all {all} means the first place."),
            Clue::OnesAfter(_) => {
                format!("{deficiency} ≤ {all}: a {zero} adds 1 to the weight of each {one} after it.")
            }
            Clue::ZerosBefore(zeros) => {
                format!(
                    "{deficiency} > {all}, so it is a {one}: {deficiency} − {weight}{} = {} before it.",
                    if restores { " − 1" } else { "" },
                    counted(zeros, zero)
                )
            }
        }
    }

    /// As in `lost "o": rise after 3 falls`.
    pub(crate) fn finding(&self, decoding: &Decoding) -> String {
        let symbol = decoding.edit.as_ref().map_or(String::new(), |edit| format!(" {}", self.symbol(edit.0)));
        format!("{}{symbol}: {}", if self.event.offset() > 0 { "lost" } else { "extra" }, self.clue(&decoding.working))
    }

    fn working(&self, Decoding { working, edit, agrees, is_estimate, .. }: &Decoding) -> Vec<Row> {
        let Working { syndrome, modulus, checksum, weight, deficiency, sums } = *working;
        let restores = self.event.offset() > 0;
        let (from, to) = if restores { (syndrome, checksum) } else { (checksum, syndrome) };
        let mut rows = vec![
            ("syndrome", format!("{syndrome} (mod {modulus})")),
            (if restores { "deficiency" } else { "excess" }, format!("{from} − {to} ≡ {deficiency}")),
            ("weight", counted(weight, bit_names(working).1)),
            (if restores { "lost" } else { "extra" }, self.clue(working)),
        ];
        rows.extend(sums.map(|sums| {
            let (from, to) = if restores { (sums.new, sums.old) } else { (sums.old, sums.new) };
            (
                if self.event.symbol.is_token() { "hash sums" } else { "byte sums" },
                format!("{from} − {to} ≡ {}", from.wrapping_sub(to)),
            )
        }));
        rows.push(match edit {
            Some((symbol, run)) if run.len() == 1 => {
                (self.verb(), format!("{} at {}", self.symbol(*symbol), grouped(run.start)))
            }
            Some((symbol, run)) => (self.verb(), format!("{} in {}", self.symbol(*symbol), span(run))),
            None => (self.verb(), "nothing fits".into()),
        });
        rows.extend(edit.as_ref().map(|_| (if *is_estimate { "estimate" } else { "hash" }, verdict(*agrees))));
        rows
    }
}
