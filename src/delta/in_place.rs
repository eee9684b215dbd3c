//! Makes a delta safe to apply in the old file's own space (Survey, section 2.4, after Burns,
//! Stockmeyer and Long).
//!
//! ```text
//! old  AAAA BBBBBBBB      Each copy overwrites what the other reads, so no order works.
//! new  BBBBBBBB AAAA      The smaller conflict, AAAA, becomes an add.
//! ```
//!
//! A copy must run before every copy that overwrites its source. A depth-first search finds such an
//! order, and breaks each cycle at its shortest conflict. Adds, corrected bytes and repeats come last.

use std::collections::BTreeMap;
use std::ops::Range;

use super::run::focus_on;
use super::{Command, Delta, Edit, Event, Kind, Outline, Source};
use crate::base::{Observer, Sides, Stopped, ranges};

pub(crate) const OUTLINE: Outline = &[("P1", "break a cycle"), ("P2", "order the copies")];

/// Only this much of a long cycle is searched for its shortest conflict, which keeps the time linear.
const LONGEST_SCAN: usize = 256;

/// Bytes of the new file whose copy has to become an add.
struct Cut {
    bytes: Range<usize>,
    cycle: usize,
}

#[derive(Clone, Copy)]
enum Visit {
    Waiting,
    /// At this depth of the search.
    Open(usize),
    Done,
}

/// The indices of the copies in a safe order. `None` if there is none, which `break_cycles` rules out.
pub(crate) fn order(delta: &Delta) -> Option<Vec<usize>> {
    let (order, cuts) = plan(delta.commands());
    cuts.is_empty().then_some(order)
}

pub(crate) fn break_cycles<O: Observer<Event>>(delta: &Delta, observer: &mut O) -> Result<Delta, Stopped> {
    observer.progress().begin("ordering copies");
    let mut commands: BTreeMap<usize, Command> =
        delta.commands().iter().map(|&command| (command.at, command)).collect();
    let event = |line, kind, focus| Event { kind, line, pointers: Sides::default(), focus, structure: None };
    let cuts = plan(delta.commands()).1;
    for cut in &cuts {
        observer.progress().check()?;
        let (conflict, edit) = convert(&mut commands, cut.bytes.clone());
        observer.event(|| event("P1", Kind::Cycle { copies: cut.cycle, edit: Box::new(edit) }, focus_on(conflict)))?;
    }
    let delta: Delta = commands.into_values().collect();
    if O::LISTENS {
        let order = plan(delta.commands()).0;
        for (rank, &index) in order.iter().enumerate() {
            let kind = Kind::Place { rank, copies: order.len() };
            observer.event(|| event("P2", kind, focus_on(delta.commands()[index])))?;
        }
        let kind = Kind::InPlace { cycles: cuts.len(), converted: cuts.iter().map(|cut| cut.bytes.len()).sum() };
        observer.event(|| event("P2", kind, Sides::default()))?;
    }
    Ok(delta)
}

fn plan(commands: &[Command]) -> (Vec<usize>, Vec<Cut>) {
    // A copy onto itself overwrites nothing.
    let moves = |command: &Command| command.old_range().filter(|source| source.start != command.at);
    let overwriters = |command| moves(command).map_or(0..0, |source| ranges::indices(commands, source, Command::range));
    let mut ahead: Vec<Range<usize>> = commands.iter().map(overwriters).collect();
    let conflict = |reader: usize, writer: usize| {
        let (reader, writer) = (commands[reader], commands[writer]);
        let source = reader.old_range().unwrap_or_default();
        let place = |offset: usize| reader.at + offset.clamp(source.start, source.end) - source.start;
        place(writer.at)..place(writer.end())
    };
    let mut visits: Vec<Visit> =
        commands.iter().map(|command| if moves(command).is_some() { Visit::Waiting } else { Visit::Done }).collect();
    let (mut finished, mut cuts, mut stack, mut root) = (Vec::new(), Vec::new(), Vec::new(), 0);
    while root < commands.len() {
        let (next, depth) = (stack.last().map_or(Some(root), |&top: &usize| ahead[top].clone().next()), stack.len());
        match (next.map(|next| (next, visits[next])), stack.last().copied()) {
            (Some((next, Visit::Waiting)), _) => {
                visits[next] = Visit::Open(depth);
                stack.push(next);
            }
            (Some((next, Visit::Open(first))), Some(top)) if next != top => {
                let conflict_at = |depth: usize| conflict(stack[depth], ahead[stack[depth]].start);
                let scanned = first.max(depth.saturating_sub(LONGEST_SCAN))..depth;
                let weakest = scanned.rev().min_by_key(|&depth| conflict_at(depth).len()).unwrap_or(first);
                cuts.push(Cut { bytes: conflict_at(weakest), cycle: depth - first });
                ahead[stack[weakest]].start += 1;
                for undone in stack.drain(weakest + 1..) {
                    visits[undone] = Visit::Waiting;
                    root = root.min(undone);
                }
            }
            (Some(_), Some(top)) => ahead[top].start += 1,
            (None, Some(top)) => {
                visits[top] = Visit::Done;
                finished.extend(stack.pop());
            }
            (_, None) => root += 1,
        }
    }
    finished.reverse();
    (finished, cuts)
}

/// Turns part of a copy into an add, which joins any add beside it. Returns that part as it was.
fn convert(commands: &mut BTreeMap<usize, Command>, bytes: Range<usize>) -> (Command, Edit) {
    let holder = |at: usize| commands.range(..=at).next_back().map(|(_, &command)| command);
    let copy = holder(bytes.start).unwrap_or(Command::add(bytes.clone()));
    let add_at = |at: usize| holder(at).filter(|other| other.source == Source::Add && other.range().contains(&at));
    let (left, right) = (bytes.start.checked_sub(1).and_then(add_at), add_at(bytes.end));
    let add = Command::add(left.map_or(bytes.start, |add| add.at)..right.map_or(bytes.end, |add| add.end()));
    let before: Vec<Command> = [left, Some(copy), right].into_iter().flatten().collect();
    let pieces = [copy.stretched(copy.at..bytes.start), add, copy.stretched(bytes.end..copy.end())];
    let after: Vec<Command> = pieces.into_iter().filter(|piece| piece.len > 0).collect();
    before.iter().for_each(|command| _ = commands.remove(&command.at));
    let mut context: Vec<Command> =
        commands.range(..before[0].at).rev().take(Edit::CONTEXT).map(|(_, &command)| command).collect();
    context.reverse();
    commands.extend(after.iter().map(|&command| (command.at, command)));
    (copy.clipped(bytes), Edit { context, before, after, settled: add.range() })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::{Progress, Silent};
    use crate::testing::{any_choice, related_pair, seeded};

    fn made_safe(delta: &Delta) -> Delta {
        break_cycles(delta, &mut Silent(&Progress::default())).unwrap()
    }

    #[test]
    fn a_swap_gives_up_its_smaller_block() {
        let swap: Delta = [Command::copy(0, 8, 4), Command::copy(8, 4, 0)].into_iter().collect();
        assert_eq!(order(&swap), None);
        assert_eq!(made_safe(&swap).commands()[0].len + made_safe(&swap).commands()[1].len, 12);
        let added: Vec<_> =
            made_safe(&swap).commands().iter().filter(|c| c.source == Source::Add).map(|c| c.len).collect();
        assert_eq!(added, [4]);
    }

    #[test]
    fn an_insertion_only_needs_the_copies_reordered() {
        let commands = [Command::add(0..2), Command::copy(2, 5, 0), Command::add(7..9), Command::copy(9, 5, 5)];
        let delta: Delta = commands.into_iter().collect();
        assert_eq!((order(&delta), made_safe(&delta)), (Some(vec![3, 1]), delta));
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 2000, ..seeded() })]

        #[test]
        fn no_copy_reads_what_an_earlier_one_wrote(choice in any_choice(), (old, new) in related_pair()) {
            let found = choice.run(Sides { old: &old, new: &new }, &mut Silent(&Progress::default())).unwrap();
            let delta = made_safe(&found);
            prop_assert_eq!(&delta.apply(&old, &new), &new);
            let mut written = vec![false; old.len().max(new.len())];
            for command in order(&delta).unwrap().into_iter().map(|index| delta.commands()[index]) {
                prop_assert!(!written[command.old_range().unwrap()].contains(&true));
                written[command.range()].fill(true);
            }
        }
    }
}
