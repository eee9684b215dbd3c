//! What `size` and `sync` both say about a cost.

use serde_json::Value;

use crate::sync::Cost;
use crate::text::quantity::{counted, grouped, share};

pub(super) fn total_text(bytes: usize, new_length: usize, seconds: f64) -> String {
    // Beside a tiny file, the fixed header makes a share meaningless.
    let of_file =
        if bytes < 2 * new_length { format!(" ({} of the file)", share(bytes, new_length)) } else { String::new() };
    format!("{} B{of_file} in {seconds:.2} s", grouped(bytes))
}

pub(super) fn exchange_text(cost: Cost) -> String {
    let repair =
        if cost.was_repaired { "\n  The first result failed its digest, so this includes a repair." } else { "" };
    let (forth, back) = (grouped(cost.bytes.new), grouped(cost.bytes.old));
    format!("  {forth} B to the receiver and {back} B back, in {}{repair}", counted(cost.rounds(), "round"))
}

/// Scripts depend on these fields.
pub(super) fn add_exchange(object: &mut Value, cost: Cost) {
    object["rounds"] = cost.rounds().into();
    object["sender_bytes"] = cost.bytes.new.into();
    object["receiver_bytes"] = cost.bytes.old.into();
    object["repaired"] = cost.was_repaired.into();
}
