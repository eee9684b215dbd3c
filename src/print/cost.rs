//! What `size`, `inspect` and `sync` say about a cost.

use serde_json::{Value, json};

use crate::base::{counted, grouped, share, size};
use crate::format::LeftPacked;
use crate::size::{Applying, Breakdown, Grouping, Part, Saving};
use crate::sync::Cost;

pub(crate) fn total_text(bytes: usize, new_length: usize, seconds: f64) -> String {
    // Beside a tiny file, the fixed header makes a share meaningless.
    let of_file =
        if bytes < 2 * new_length { format!(" ({} of the file)", share(bytes, new_length)) } else { String::new() };
    format!("{} B{of_file} in {seconds:.2} s", grouped(bytes))
}

pub(crate) fn exchange_text(cost: Cost) -> String {
    let repair =
        if cost.was_repaired { "\n  The first result failed its digest, so this includes a repair." } else { "" };
    let (forth, back) = (grouped(cost.bytes.new), grouped(cost.bytes.old));
    format!("  {forth} B to the receiver and {back} B back, in {}{repair}", counted(cost.rounds(), "round"))
}

/// Scripts depend on these fields.
pub(crate) fn add_exchange(object: &mut Value, cost: Cost) {
    object["rounds"] = cost.rounds().into();
    object["sender_bytes"] = cost.bytes.new.into();
    object["receiver_bytes"] = cost.bytes.old.into();
    object["repaired"] = cost.was_repaired.into();
}

pub(super) const APPORTIONED: &str = "Shares inside a compressed stream are estimates; the total is exact.";

pub(super) fn applying_text(Applying { seconds, memory }: Applying) -> String {
    format!("Applying it takes {seconds:.2} s and about {} of memory.", size(memory))
}

pub(crate) fn saving_text(saving: &Saving, total: usize) -> String {
    format!("{}: {} B less ({}).", saving.measure, grouped(saving.bytes), share(saving.bytes, total))
}

/// They are in order of length, so the ones that matter are named.
pub(crate) fn left_packed_lines(streams: &[LeftPacked]) -> impl Iterator<Item = String> {
    const MOST_NAMED: usize = 5;
    let rest = streams.get(MOST_NAMED..).filter(|rest| !rest.is_empty());
    let rest = rest
        .map(|rest| format!("the same goes for {}; `size --json` lists them", counted(rest.len(), "smaller stream")));
    streams.iter().take(MOST_NAMED).map(LeftPacked::to_string).chain(rest)
}

/// Regions are named only where nothing better is known.
pub(super) fn shown_groupings(breakdown: &Breakdown) -> impl Iterator<Item = &Grouping> {
    let is_better_known = breakdown.groupings.len() > 1;
    breakdown
        .all()
        .filter(move |grouping| !(grouping.parts.is_empty() || is_better_known && grouping.name == "regions"))
}

/// The costliest parts with their depths. Those of an archive or an executable are followed by their own.
fn outline(grouping: &Grouping, top: usize, depth: usize) -> Vec<(usize, Part)> {
    let with_own = |part: Part| {
        let inside = part.inside.as_ref().filter(|inside| ["files", "sections"].contains(&inside.name));
        let own = inside.filter(|_| part.bytes * 10 >= grouping.total()).map(|inside| outline(inside, top, depth + 1));
        [(depth, part)].into_iter().chain(own.into_iter().flatten())
    };
    grouping.top(if grouping.name == "causes" { usize::MAX } else { top }).into_iter().flat_map(with_own).collect()
}

pub(crate) fn groupings_text(breakdown: &Breakdown, title: &str, top: usize) -> String {
    let mut text = String::new();
    for (grouping, total) in shown_groupings(breakdown).map(|grouping| (grouping, grouping.total())) {
        text += &format!("\nThe costliest {} of {} B ({title}):\n", grouping.name, grouped(total));
        // An excerpt is cut to fit 80 columns, but a name stays whole.
        let room = if grouping.name == "lines" { 55 } else { usize::MAX };
        let line = |(depth, part): (usize, Part)| {
            let name = "  ".repeat(depth) + &part.name.chars().take(room).collect::<String>();
            format!("{:>13} B {:>6}  {name}\n", grouped(part.bytes), share(part.bytes, total))
        };
        text.extend(outline(grouping, top, 0).into_iter().map(line));
    }
    text + &if breakdown.is_apportioned() { format!("{APPORTIONED}\n") } else { String::new() }
}

pub(crate) fn groupings_markdown(breakdown: &Breakdown, title: &str, top: usize) -> String {
    let mut text = String::new();
    for (grouping, total) in shown_groupings(breakdown).map(|grouping| (grouping, grouping.total())) {
        text += &format!(
            "\n### The costliest {} of {}\n\n| Part | Bytes | Share |\n|---|--:|--:|\n",
            grouping.name,
            markdown_code(title)
        );
        let line = |(depth, part): (usize, Part)| {
            let name = "› ".repeat(depth) + &markdown_code(&part.name);
            format!("| {name} | {} | {} |\n", grouped(part.bytes), share(part.bytes, total))
        };
        text.extend(outline(grouping, top, 0).into_iter().map(line));
    }
    text + &if breakdown.is_apportioned() { format!("\n{APPORTIONED}\n") } else { String::new() }
}

/// Keeps a name from being read as markup, in a table too.
pub(crate) fn markdown_code(text: &str) -> String {
    format!("`{}`", text.replace('`', "'").replace('|', "\\|"))
}

/// Scripts depend on these fields.
pub(crate) fn add_groupings(object: &mut Value, breakdown: &Breakdown, top: usize) {
    object["apportioned"] = breakdown.is_apportioned().into();
    object["parts"] = breakdown.groupings.iter().map(|grouping| (grouping.name, parts_json(grouping, top))).collect();
    object["causes"] = breakdown.causes.as_ref().map(|causes| parts_json(causes, usize::MAX)).into();
}

fn parts_json(grouping: &Grouping, top: usize) -> Value {
    let part = |part: &Part| {
        let place = part.place.as_ref();
        let mut object = json!({"name": part.name, "bytes": part.bytes, "at": place.map(|place| place.start), "len": place.map(|place| place.len())});
        if let Some(inside) = &part.inside {
            object["parts"] = json!({inside.name: parts_json(inside, top)});
        }
        object
    };
    grouping.top(top).iter().map(part).collect()
}
