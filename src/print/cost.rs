//! What `size`, `inspect` and `sync` say about a cost.

use serde_json::{Value, json};

use crate::base::{counted, grouped, share};
use crate::size::{Breakdown, Grouping, Part};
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

const APPORTIONED: &str = "Shares inside a compressed stream are apportioned; the total is exact.";

/// Regions are named only where nothing better is known.
fn telling(breakdown: &Breakdown) -> impl Iterator<Item = (&Grouping, usize)> {
    let count = breakdown.groupings.len().saturating_sub(1).max(1);
    let groupings = breakdown.groupings.iter().take(count).filter(|grouping| !grouping.parts.is_empty());
    groupings.map(|grouping| (grouping, grouping.parts.iter().map(|part| part.bytes).sum()))
}

pub(crate) fn groupings_text(breakdown: &Breakdown, title: &str, top: usize) -> String {
    let mut text = String::new();
    for (grouping, total) in telling(breakdown) {
        text += &format!("\nThe costliest {} of {} B ({title}):\n", grouping.name, grouped(total));
        // An excerpt is cut to fit 80 columns, but a name stays whole.
        let room = if grouping.name == "lines" { 55 } else { usize::MAX };
        let line = |part: &Part| {
            format!(
                "{:>13} B {:>6}  {}\n",
                grouped(part.bytes),
                share(part.bytes, total),
                part.name.chars().take(room).collect::<String>()
            )
        };
        text.extend(grouping.top(top).iter().map(line));
    }
    text + &if breakdown.is_apportioned() { format!("{APPORTIONED}\n") } else { String::new() }
}

pub(crate) fn groupings_markdown(breakdown: &Breakdown, title: &str, top: usize) -> String {
    let mut text = String::new();
    for (grouping, total) in telling(breakdown) {
        text += &format!(
            "\n### The costliest {} of {}\n\n| Part | Bytes | Share |\n|---|--:|--:|\n",
            grouping.name,
            markdown_code(title)
        );
        let line = |part: &Part| {
            format!("| {} | {} | {} |\n", markdown_code(&part.name), grouped(part.bytes), share(part.bytes, total))
        };
        text.extend(grouping.top(top).iter().map(line));
    }
    text + &if breakdown.is_apportioned() { format!("\n{APPORTIONED}\n") } else { String::new() }
}

/// Keeps a name from being read as markup, in a table too.
pub(crate) fn markdown_code(text: &str) -> String {
    format!("`{}`", text.replace('`', "'").replace('|', "\\|"))
}

/// Scripts depend on these fields.
pub(crate) fn add_groupings(object: &mut Value, breakdown: &Breakdown, top: usize) {
    let part = |part: &Part| {
        let place = part.place.as_ref();
        json!({"name": part.name, "bytes": part.bytes, "at": place.map(|place| place.start), "len": place.map(|place| place.len())})
    };
    object["apportioned"] = breakdown.is_apportioned().into();
    object["parts"] = json!({});
    for grouping in &breakdown.groupings {
        object["parts"][grouping.name] = grouping.top(top).iter().map(part).collect();
    }
}
