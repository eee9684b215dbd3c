//! What happened at a step of a sync and why, in plain words.

use std::ops::Range;

use super::Narration;
use super::wording::end_name;
use crate::base::{Side, Sides, common_prefix, common_suffix, counted, grouped, size};
use crate::chunk::Cut;
use crate::sync::vt::Symbol;
use crate::sync::{Decoding, Event, Kind, Order, WholeReason};

impl Narration<'_> {
    pub(crate) fn sentence(&self) -> String {
        let (focus, length) = (self.focus(), self.count(self.event.lengths()[self.side()]));
        match &self.event.kind {
            Kind::Message { from, cost, length, .. } => {
                let purpose = match (from, cost.messages.old) {
                    (Side::Old, 1) => "opens with its file's length and the start of its digest:",
                    (Side::Old, _) => "answers with",
                    (Side::New, _) => "sends",
                };
                let (sent, back) = (size(cost.bytes.new), size(cost.bytes.old));
                format!("The {} {purpose} {}. So far {sent} have gone to the receiver, and {back} back.", end_name(*from), size(*length))
            }
            Kind::Identical => "The lengths and digests agree from the start, so there is nothing to send.".into(),
            Kind::Whole(why) => self.whole(*why),
            Kind::Digest { agrees: true } => "The digest of the whole result agrees with the sender's, so the sync is exact.".into(),
            Kind::Digest { agrees: false } => {
                "The digest of the whole result differs: some check passed a difference. A second pass with fresh hashes repairs it.".into()
            }
            Kind::Repaired { bits } => format!("The repair corrected {} in {focus}.", counted(*bits, "wrong bit")),
            Kind::Split(anchor) => self.split(anchor),
            Kind::AnchorMissed { anchor, searched } => format!(
                "The anchor {} is at none of the {} searched in the old piece: an edit hit it, or pushed it farther.",
                self.quote(Side::New, anchor),
                counted(*searched, "place")
            ),
            Kind::AnchorDoubted { anchor } if self.event.symbol.is_token() => {
format!("The anchor {} occurs several times in the old piece, and never where it is expected, so it is not used.", self.quote(Side::New, anchor))
}
Kind::AnchorDoubted { anchor } => format!(
                "The anchor {} occurs twice, or too far off to trust so short a match. The receiver asks for more of it.",
                self.quote(Side::New, anchor)
            ),
            Kind::Checked { agrees, distance } => {
                let evidence = match distance {
                    Some(distance) => format!("an estimated {:.1}% of their {}s differ", distance * 100.0, self.unit()),
                    None => format!("their hashes {}", if *agrees { "agree" } else { "differ" }),
                };
                let verdict = if *agrees { "the old piece is kept" } else { "an edit that keeps the length hides" };
                format!("Both pieces have {length}, and {evidence}, so {verdict} at {focus}.")
            }
            Kind::Decoded(decoding) => self.decoded(decoding),
            Kind::Refined => {
let (finer, lengths) = (if self.event.symbol == Symbol::Line { "word" } else { "byte" }, self.event.lengths());
let (old, new) = (self.count(lengths.old), self.count(lengths.new));
format!("No single edit was found between the old {old} and the {new} at {focus}, and no further split pays. The piece goes on by {finer}s.")
}
Kind::BurstLocated(located) => {
                let guess = format!("The new piece stays {}, like one burst.", self.difference(self.event.lengths()));
                match &located.rows {
                    Some(rows) if rows.is_empty() => format!("{guess} Two syndromes place it exactly, so a hash is all that is left to ask for."),
                    Some(rows) => format!("{guess} Two syndromes narrow it to {}, which the receiver asks for.", counted(rows.len(), "row")),
                    None => format!("{guess} The syndromes of the first and last column show no one place for it, so splitting goes on."),
                }
            }
            Kind::Burst { .. } => match self.edit() {
                Some(edit) => format!("{edit}. That one burst of {} explains the whole piece.", self.count(self.event.offset().unsigned_abs())),
                None => "With the burst undone the hashes still differ, so there is more than one edit.".into(),
            },
            Kind::Cut(cut) => format!("The chunk {focus} ends {}.", cut_reason(*cut)),
            Kind::Sampled { found, of, goes_on } => {
                let verdict = if *goes_on { "is worth its cost" } else { "would cost more than it saves" };
                format!("The receiver has {found} of {}, so reconciling {verdict}.", counted(*of, "sampled chunk"))
            }
            Kind::Interpolated { depth, sizes, capacity, surplus } => {
                let sets = format!("{} old and {} new shingles", grouped(sizes.old as usize), grouped(sizes.new as usize));
                let sets = if *depth == 0 { format!("all {sets}") } else { format!("a bucket of {sets}") };
                match surplus {
                    Some(Sides { old, new }) => {
                        format!("The polynomials of {sets} cancel to degrees {old} and {new}. Their roots are the shingles that only one end has.")
                    }
                    None => format!("No quotient of degree {capacity} or less fits the polynomials of {sets}, so both halves are tried alone."),
                }
            }
            Kind::Shingle { count } => {
                let times = if *count == 1 { String::new() } else { format!(", {count} times over") };
                format!("Only the {} has the shingle {focus}{times}: a chunk together with the one before it, if any.", end_name(self.side()))
            }
            Kind::Backtracked { path, length, is_wanted, .. } => {
                let verdict = if *is_wanted { "is the true order" } else { "is another order, so the search backtracks" };
                format!("Path {} of {} through the shingles {verdict}.", path + 1, counted(*length, "chunk"))
            }
            Kind::Composed { children, order, .. } => {
                let subject = if self.event.level == Event::ABOVE_ALL_LEVELS { "The new file".into() } else { format!("The missing chunk {focus}") };
                let order = match order {
                    Order::Traced(0) | Order::Explicit(0) => "the shingles lead from it to the others".into(),
                    Order::Traced(path) => format!("path {} through the shingles gives the others", path + 1),
                    Order::Explicit(forks) => format!("the way to take at {} in the shingles", counted(*forks, "fork")),
                };
                format!("{subject} is made of {}. The sender names the first, and {order}.", counted(*children, "chunk"))
            }
            Kind::Compared { found, count, hash_bits } => {
                let subject = if *count == 1 { "the chunk".into() } else { format!("the {count} blocks in") };
                let source = self.event.focus.old.as_ref().map_or(String::new(), |old| format!(", at {}", self.place(Side::Old, old)));
                let verb = if *found { "finds" } else { "does not find" };
                let seeker = if self.event.focus.old.is_some() { "sender" } else { "receiver" };
                format!("With {} of fingerprint, the {seeker} {verb} {subject} {focus}{source}.", counted(*hash_bits, "bit"))
            }
            Kind::FalseAlarm { of_group: false } => format!("The weak fingerprint of {focus} agrees with a block's, but the strong one does not."),
            Kind::FalseAlarm { of_group: true } => {
                format!("The block {focus} seemed to match, but its group failed their joint check. One of them is false, so all are open again.")
            }
            Kind::Literal => format!("No chunk of the old file supplies {focus}, so its {length} are sent."),
            Kind::Compressed { raw, packed, .. } if packed >= raw => format!("The {} that are left do not compress, and are sent as they are.", size(*raw)),
            Kind::Compressed { raw, context, packed } => {
                format!("The {} that are left compress to {}, with {} that matched as the dictionary.", size(*raw), size(*packed), size(*context))
            }
            Kind::Placed => match &self.event.focus.old {
                Some(old) => format!("The receiver copies {focus} from {}.", self.place(Side::Old, old)),
                None => format!("The receiver fills {focus} with {length} that were sent."),
            },
        }
    }

    /// How the new piece's length differs from the old one's.
    fn difference(&self, lengths: Sides<usize>) -> String {
        match lengths.new.abs_diff(lengths.old) {
            0 => "equally long".into(),
            by => format!("{} {}", self.count(by), if lengths.new > lengths.old { "longer" } else { "shorter" }),
        }
    }

    fn whole(&self, why: WholeReason) -> String {
        let (Sides { old, new }, focus) = (self.event.lengths(), self.focus());
        let reason = match why {
            _ if new == 0 => {
                return format!(
                    "The new file has nothing for {}, so its {} go.",
                    self.place(Side::Old, &self.range(Side::Old)),
                    self.count(old)
                );
            }
            WholeReason::NoCounterpart => "The old file has nothing here",
            WholeReason::Short => "Another anchor would cost more than it could save",
            WholeReason::NoAnchor => "No anchor of this piece was found, and more would cost too much",
            WholeReason::Unsettled => "The receiver could not align this piece, or explain it by one indel",
            WholeReason::NotWorthIt => "The files have too little in common to search on",
        };
        let cause = match why {
            WholeReason::NoCounterpart if self.event.level > 0 => "Anchors alone showed this insertion. ",
            WholeReason::Short | WholeReason::NoAnchor if 4 * old < new && self.is_mixed() => {
                "Mostly new text replaces a little old text, so no syndrome fits it. "
            }
            WholeReason::Short | WholeReason::NoAnchor if self.is_mixed() => {
                "This is not one pure insertion or deletion, so no syndrome fits it. "
            }
            _ => "",
        };
        format!("{cause}{reason}, so {focus} is sent whole: {}.", self.count(new))
    }

    fn is_mixed(&self) -> bool {
        let Sides { old, new } = Sides::from_fn(|side| &self.files[side][self.event.bytes(side).unwrap_or_default()]);
        !self.event.in_bits() && common_prefix(old, new) + common_suffix(old, new) < old.len().min(new.len())
    }

    fn split(&self, anchor: &Sides<Range<usize>>) -> String {
        let count = |side: Side, part: Range<usize>| match self.event.symbol {
            symbol if symbol.is_token() => symbol.cut(self.files[side], part).count(),
            _ => part.len(),
        };
        let before = Sides::from_fn(|side| count(side, self.range(side).start..anchor[side].start));
        let after =
            Sides::from_fn(|side| self.event.lengths()[side] - before[side] - count(side, anchor[side].clone()));
        format!(
            "The anchor {} from new {} is found at old {}, and splits the piece. The new part before it is {}, and the one after it {}.",
            self.quote(Side::New, &anchor.new),
            grouped(anchor.new.start),
            grouped(anchor.old.start),
            self.difference(before),
            self.difference(after),
        )
    }

    fn decoded(&self, Decoding { working, edit, is_estimate, .. }: &Decoding) -> String {
        let (length, syndrome) = (self.difference(self.event.lengths()), grouped(working.syndrome));
        match (self.edit(), edit) {
            (Some(edit), _) if *is_estimate => format!(
                "{edit}, or nearly: that fits the syndrome, {syndrome}, and the estimator finds it close enough."
            ),
            (Some(edit), _) => {
                format!("{edit}. The new piece is {length}, and no other edit fits its syndrome, {syndrome}.")
            }
            (None, Some(_)) => format!(
                "The new piece is {length}, but the check refutes the one edit that fits its syndrome, {syndrome}. There are several."
            ),
            (None, None) => format!(
                "The new piece is {length}, but no single edit fits its syndrome, {syndrome}. There are several."
            ),
        }
    }

    /// As in `"e" is restored at new 1,204`.
    fn edit(&self) -> Option<String> {
        let (side, run) = self.event.indel()?;
        let place = match run.len() > self.event.edited()?.1.len() {
            true => format!("somewhere in the run {}", self.place(side, &run)),
            false => {
                format!("at {} {}{}", side.name(), if self.event.in_bits() { "bit " } else { "" }, grouped(run.start))
            }
        };
        Some(format!("{} is {} {place}", self.edited()?, if side == Side::New { "restored" } else { "removed" }))
    }
}

fn cut_reason(cut: Cut) -> String {
    let around = |horizon: u32| counted(horizon as usize, "position");
    match cut {
        Cut::Multiple { value, divisor } => format!("at the hash value #{value:08x}, which is a multiple of {divisor}"),
        Cut::Backup { value, divisor } => {
            format!("at #{value:08x}, the last multiple of the second divisor, {divisor}, before it grew too long")
        }
        Cut::Rare { value, quiet } => {
            format!("at the rare hash value #{value:08x}, after at least {} without one", around(quiet))
        }
        Cut::Highest { value, horizon } => {
            format!("at the hash value #{value:08x}, the highest for {} both ways", around(horizon))
        }
        Cut::Lowest { value, horizon } => {
            format!("at the hash value #{value:08x}, the lowest for {} both ways", around(horizon))
        }
        Cut::Fixed => "at the fixed length, whatever its content".into(),
        Cut::Forced => "at the greatest length allowed, since its content offered no cut".into(),
        Cut::End => "where the bytes being cut end".into(),
    }
}
