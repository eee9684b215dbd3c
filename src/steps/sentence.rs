//! What happened at a step and why, in plain words.

use std::ops::Range;

use super::Step;
use crate::base::{Side, Sides, counted, grouped, share};
use crate::delta::{Command, Edit, Kind, Outcome, Probe, Refusal, Source, Structure, Tally};
use crate::format::ajtai;
use crate::text::glyph::printable;

const LONGEST_QUOTE: usize = 20;

/// As in `COPY 7@5`.
pub(crate) fn command_text(command: Command) -> String {
    match command.source {
        _ if command.len == 0 => "dummy".into(),
        Source::Add => format!("ADD {}", command.len),
        Source::Copy(from) => format!("COPY {}@{from}", command.len),
        Source::Repeat(from) => format!("REPEAT {}@{from}", command.len),
        Source::Diff(from) => format!("DIFF {}@{from}", command.len),
    }
}

/// Safe to print, with an arrow for each line break.
pub(super) fn one_line(text: impl AsRef<[u8]>) -> String {
    printable(text).replace('␊', "↵")
}

/// The start of some bytes: in quotes if they are text, otherwise in hex.
pub(crate) fn quoted(bytes: &[u8], most: usize) -> String {
    let start = &bytes[..bytes.len().min(most)];
    let unreadable: usize = start.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    let more = |shown: usize| if shown < bytes.len() { "…" } else { "" };
    if start.contains(&0) || unreadable * 4 > start.len().max(8) {
        let digits: String = start.iter().take(most.div_ceil(2)).map(|byte| format!("{byte:02x}")).collect();
        return format!("{digits}{}", more(digits.len() / 2));
    }
    format!("\"{}{}\"", one_line(start), more(start.len()))
}

impl Step {
    pub(crate) fn sentence(&self, files: Sides<&[u8]>) -> String {
        SentenceWriter { step: self, files }.tell()
    }
}

struct SentenceWriter<'a> {
    step: &'a Step,
    files: Sides<&'a [u8]>,
}

impl SentenceWriter<'_> {
    fn range(&self, side: Side) -> Range<usize> {
        self.step.event.focus[side].clone().unwrap_or_default()
    }

    fn text(&self, side: Side) -> String {
        quoted(&self.files[side][self.range(side)], LONGEST_QUOTE)
    }

    fn place(&self, side: Side) -> String {
        format!("{} {}", side.name(), grouped(self.range(side).start))
    }

    /// Where the current match comes from.
    fn origin(&self) -> String {
        if self.step.event.focus.old.is_some() {
            format!("at {}", self.place(Side::Old))
        } else {
            "earlier in the new file".into()
        }
    }

    fn length(&self) -> String {
        counted(self.range(Side::New).len(), "byte")
    }

    fn tell(&self) -> String {
        let (new, old) = (self.text(Side::New), self.text(Side::Old));
        match &self.step.event.kind {
            Kind::Table { slots, spacing: 1 } => {
                format!("The hash table starts with {}, and every seed takes part.", counted(*slots, "empty slot"))
            }
            Kind::Table { slots, spacing } => format!(
                "The hash table starts with {}; to spread them over more of the file, only one seed in {} takes part.",
                counted(*slots, "empty slot"),
                grouped(*spacing)
            ),
            Kind::Index(tally) => self.index(tally),
            Kind::Miss(tally) => self.miss(tally),
            Kind::Seed => format!("The seed {new} at {} has the same footprint as {}, and the bytes agree.", self.place(Side::New), self.place(Side::Old)),
            Kind::Longest { candidates: 1 } => format!("The only candidate, {}, matches {}: {new}.", self.origin(), self.length()),
            Kind::Longest { candidates } => {
                format!("Of {}, the one {} matches longest, with {}: {new}.", counted(*candidates, "candidate"), self.origin(), self.length())
            }
            Kind::Extend { forward: 0, backward: 0 } => format!("Extending gains nothing, so the match stays at {}.", self.length()),
            Kind::Extend { forward, backward } => {
                let growth = [(*forward, "forwards"), (*backward, "backwards")].into_iter().filter(|part| part.0 > 0);
                let growth: Vec<String> = growth.map(|(bytes, way)| format!("{} {way}", counted(bytes, "byte"))).collect();
                format!("The files go on agreeing for {}, so the match grows to {}.", growth.join(" and "), self.length())
            }
            Kind::Encode(edit) => self.encode(edit),
            Kind::TailCorrection(edit) => format!("The match reaches back into encoded bytes, so one copy takes over {}{}", absorbed(edit), self.saving(edit)),
            Kind::GeneralCorrection(edit) => {
                let dummies = edit.after.iter().filter(|command| command.len == 0).count();
                let dummies = if dummies > 0 { format!(" and leaves {}", counted(dummies, "dummy")) } else { String::new() };
                format!("The match lies wholly in encoded bytes, where one copy takes over {}{dummies}{}", absorbed(edit), self.saving(edit))
            }
            Kind::NoCorrection(refusal) => format!("The match lies wholly in encoded bytes, but {}.", reason(*refusal)),
            Kind::Flush => "Both pointers jump past the match and the tables are emptied, so nothing before it can be copied again.".into(),
            Kind::Slide => format!(
                "Matches are now expected near the end of the window, so it slides to {} and the dictionary is built anew.",
                self.place(Side::Old)
            ),
            Kind::Sorted => format!("The old file's {} are sorted, so that those which start alike lie together.", counted(self.files.old.len(), "suffix")),
            Kind::Narrow { probes, shared, sorts_lower, left } => {
                let earlier = if *probes > 1 { format!("After {}, the", counted(probes - 1, "halving")) } else { "The".into() };
                let order = if *sorts_lower { "sorts before it" } else { "does not sort before it" };
                let left = if *left == 0 { "its place is found".into() } else { format!("the search narrows to {}", counted(*left, "row")) };
                format!("{earlier} suffix at {} shares {} with the rest of the new file and {order}, so {left}.", self.place(Side::Old), counted(*shared, "byte"))
            }
            Kind::Align { exact, rival, backward } => {
                let rival = if *rival > 0 { format!(", of which the last alignment had {},", grouped(*rival)) } else { String::new() };
                let backward = if *backward > 0 { format!(", reaching back {}", counted(*backward, "byte")) } else { String::new() };
                format!("An exact match of {}{rival} starts an alignment with {}{backward}.", counted(*exact, "byte"), self.place(Side::Old))
            }
            Kind::Tolerate { mismatches } => format!(
                "After {}, enough bytes agree again, so the match goes on and now covers {}.",
                counted(*mismatches, "mismatch"),
                self.length()
            ),
            Kind::Abandon => format!("Too many bytes have differed, so the match ends where it was best, after {}.", self.length()),
            Kind::Correlate { spikes } => match self.step.structure.as_deref() {
                Some(Structure::Correlation(plot)) if *spikes > 0 => format!(
                    "The {} from {} are correlated with the old file; the highest of {} suggests a shift of {:+}.",
                    self.length(),
                    self.place(Side::New),
                    counted(*spikes, "spike"),
                    plot.spikes[0].2
                ),
                _ => format!("The {} from {} are correlated with the old file, but no shift makes a spike.", self.length(), self.place(Side::New)),
            },
            Kind::Graph { units, by_lines } => format!(
                "The edit graph is {} by {} {}; a path across it with the fewest edits keeps a longest common subsequence.",
                grouped(units.old),
                grouped(units.new),
                if *by_lines { "lines" } else { "bytes" }
            ),
            Kind::Advance { edits: 1 } => {
                "With this part's common start and end set aside, each frontier goes as far as one edit can take it.".into()
            }
            Kind::Advance { edits } => {
                format!("Each frontier has gone as far as {} can take it, and they have not met.", counted(*edits, "edit"))
            }
            Kind::Meet { edits } => {
                format!("The frontiers meet, so this part takes {}; it is split at that point, and each half is searched.", counted(*edits, "edit"))
            }
            Kind::Snake => format!("Both files have {old} here, so the path follows a diagonal for {} without an edit.", self.length()),
            Kind::TooShort => format!("The last diagonal, {new} in all, is shorter than the seed length, so it will be added rather than copied."),
            Kind::Sketch { matches, covered } => format!(
                "A quick pass over those fingerprints covers {} of the new file with {}; the rest is worth a closer look.",
                share(*covered, self.files.new.len()),
                counted(*matches, "match")
            ),
            Kind::Deepen { seeds, is_sorted } => format!(
                "For the gaps, {} that could start a shorter match are indexed in order of place{}.",
                counted(*seeds, "seed"),
                if *is_sorted { ", and the old file's suffixes are sorted" } else { "" }
            ),
            Kind::Weigh { bits, rivals } => format!(
                "The match of {} {} costs about {} to name, and lies on a cheaper path than {}adding its bytes.",
                self.length(),
                self.origin(),
                counted(*bits as usize, "bit"),
                if *rivals > 0 { format!("{} or ", counted(*rivals, "rival")) } else { String::new() }
            ),
            Kind::Cycle { copies, .. } => format!(
                "In place, {} would each overwrite what another still reads, so the shortest conflict, {} from {}, becomes an add.",
                counted(*copies, "copy"),
                self.length(),
                self.place(Side::Old)
            ),
            Kind::Place { rank, copies } => format!(
                "Copy {} of {} moves {} from {} to {}, which no later copy reads.",
                grouped(rank + 1),
                grouped(*copies),
                self.length(),
                grouped(self.range(Side::Old).start),
                grouped(self.range(Side::New).start)
            ),
            Kind::InPlace { cycles, converted } => format!(
                "The adds come last, and one buffer holds the new file; breaking {} turned {} into adds.",
                counted(*cycles, "cycle"),
                counted(*converted, "copied byte")
            ),
            Kind::Finish(edit) if edit.after.is_empty() => format!("Every byte is encoded, so the patch is done, at {}.", counted(self.step.patch_size, "byte")),
            Kind::Finish(edit) if edit.settled.start == 0 => format!(
                "No match as long as a seed was found, so the whole file is added, at {}; a shorter seed may find some.",
                counted(self.step.patch_size, "byte")
            ),
            Kind::Finish(_) => format!(
                "No copy covers the last {}, so {new} is added and the patch is done, at {}.",
                self.length(),
                counted(self.step.patch_size, "byte")
            ),
        }
    }

    /// The probes of a step that covers one position, the latest first.
    fn probes(&self, tally: &Tally) -> impl Iterator<Item = &Probe> {
        let slots = match self.step.structure.as_deref() {
            Some(Structure::Slots(slots)) if tally.probed > 0 => &slots[..],
            _ => &[],
        };
        slots.iter().rev()
    }

    fn index(&self, tally: &Tally) -> String {
        if tally.positions > 1 {
            let stored = tally.probed - tally.blocked - tally.duplicates;
            let parts = [
                (stored, "stored"),
                (tally.duplicates, "seen before"),
                (tally.blocked, "blocked by another seed"),
                (tally.positions - tally.probed, "left out to spare the table"),
            ];
            return format!(
                "The next {} of the old file are indexed: {}.",
                counted(tally.positions, "seed"),
                listed(&parts)
            );
        }
        let seed = format!("The seed {} at {}", self.text(Side::Old), self.place(Side::Old));
        let Some(Probe { slot, holder, outcome, .. }) = self.probes(tally).next() else {
            return format!("{seed} is not one of those that take part, so it is left out of the table.");
        };
        let holder = grouped(holder.unwrap_or(0));
        match outcome {
            Outcome::Blocked => {
                format!("{seed} is blocked, because a different seed, at old {holder}, already has slot {slot}.")
            }
            Outcome::Duplicate => format!("{seed} was seen at old {holder}, which keeps slot {slot}."),
            Outcome::Replaced => format!("{seed} takes the place of the oldest offset in slot {slot}."),
            _ => format!("{seed} is stored in slot {slot}, which its footprint picks."),
        }
    }

    fn miss(&self, tally: &Tally) -> String {
        let uses_table = matches!(self.step.structure.as_deref(), Some(Structure::Slots(_)));
        if tally.positions > 1 {
            let skipped = if uses_table { tally.positions - tally.probed } else { 0 };
            let parts = [
                (skipped, "not checkpoints"),
                (tally.false_footprints, "false footprints"),
                (tally.blocked, "blocked"),
            ];
            let details =
                Some(listed(&parts)).filter(|list| !list.is_empty()).map_or(String::new(), |list| format!(" ({list})"));
            return format!(
                "No match is found at the next {}{details}, so the search moves past them.",
                counted(tally.positions, "position")
            );
        }
        let seeds = Side::BOTH.into_iter().filter(|&side| self.step.event.focus[side].is_some());
        let seeds: Vec<String> = seeds.map(|side| format!("{} at {}", self.text(side), self.place(side))).collect();
        let subject = match &seeds[..] {
            [] => return "Too few bytes are left for a seed to start here.".into(),
            [seed] => format!("the seed {seed}"),
            _ => format!("the seeds {}", seeds.join(" and ")),
        };
        let find = |outcome| self.probes(tally).find(|probe| probe.outcome == outcome);
        match (
            find(Outcome::False).filter(|_| tally.false_footprints > 0),
            find(Outcome::Blocked).filter(|_| tally.blocked > 0),
        ) {
            (Some(Probe { table, slot, holder, .. }), _) => format!(
                "For {subject}, slot {slot} offers {} {}, but its bytes differ: a false footprint.",
                table.name(),
                grouped(holder.unwrap_or(0))
            ),
            (_, Some(Probe { table, slot, .. })) => {
                format!(
                    "Nothing matches {subject}, and the {} one is blocked, because a different seed has slot {slot}.",
                    table.name()
                )
            }
            _ if tally.probed > 0 => {
                format!("The table has nothing for {subject}, so the search moves on by one byte.")
            }
            _ if uses_table => format!("Only checkpoints are looked up, which passes over {subject}."),
            _ => format!("Nothing is found for {subject}, so the search moves on by one byte."),
        }
    }

    fn encode(&self, edit: &Edit) -> String {
        let Some(&command) = edit.after.last() else { return String::new() };
        let bytes = counted(command.len, "byte");
        let what = match command.source {
            Source::Copy(from) => format!("copied from old {}", grouped(from)),
            Source::Repeat(from) => {
                format!("repeated from new {} (which only the ajtai format pays for in full)", grouped(from))
            }
            Source::Diff(from) => {
                let differing =
                    self.files.old[from..].iter().zip(&self.files.new[command.range()]).filter(|(a, b)| a != b);
                format!("taken from old {}, correcting {}", grouped(from), counted(differing.count(), "mismatch"))
            }
            Source::Add => "added".into(),
        };
        match edit.after[..] {
            [add, _] => format!(
                "No copy covered {}, so it is added ({}), and then the match of {bytes} is {what}.",
                quoted(&self.files.new[add.range()], LONGEST_QUOTE),
                counted(add.len, "byte")
            ),
            _ if command.range() != self.range(Side::New) => {
                format!("The match overlaps a command that it cannot replace, so only its last {bytes} are {what}.")
            }
            _ => format!("The match starts where the encoded bytes end, so it is {what}: one command for {bytes}."),
        }
    }

    /// Against keeping the earlier commands and copying only what was unencoded.
    fn saving(&self, edit: &Edit) -> String {
        let encoded = edit.before.last().map_or(0, Command::end);
        let rest = edit.after.last().filter(|copy| copy.end() > encoded).map(|copy| copy.clipped(encoded..copy.end()));
        let against = if rest.is_some() { " against appending a copy" } else { "" };
        match rest.map_or(0, |rest| ajtai::encoded_len(rest, self.files)) as isize - self.step.growth {
            0 => ", at no gain in bytes.".into(),
            saved @ 1.. => format!(", which saves {}{against}.", counted(saved.unsigned_abs(), "byte")),
            lost => format!(", which costs {} more.", counted(lost.unsigned_abs(), "byte")),
        }
    }
}

/// As in `2 copies and 5 added bytes`.
fn absorbed(edit: &Edit) -> String {
    let real = || edit.before.iter().filter(|command| command.len > 0);
    let added =
        real().filter(|command| command.source == Source::Add).map(|add| add.clipped(edit.settled.clone()).len).sum();
    let parts =
        [(real().filter(|command| command.source != Source::Add).count(), "earlier copy"), (added, "added byte")];
    parts.iter().filter(|part| part.0 > 0).map(|&(count, noun)| counted(count, noun)).collect::<Vec<_>>().join(" and ")
}

fn listed(parts: &[(usize, &str)]) -> String {
    parts
        .iter()
        .filter(|part| part.0 > 0)
        .map(|(count, what)| format!("{} {what}", grouped(*count)))
        .collect::<Vec<_>>()
        .join(", ")
}

fn reason(refusal: Refusal) -> &'static str {
    match refusal {
        Refusal::Committed => "their commands have left the buffer and are final",
        Refusal::NoGain => "copying it would be no cheaper than what is there",
        Refusal::NoRoom => {
            "splitting an add there needs another entry in the middle of the buffer, and no dummy is near"
        }
        Refusal::SwitchedOff => "general correction is switched off",
    }
}
