//! A step of a sync as a JSON object. Scripts depend on these fields.

use std::ops::Range;

use serde_json::{Value, json};

use super::Narration;
use super::wording::end_name;
use crate::base::{Sides, StepNumber};
use crate::steps::json::extent;
use crate::sync::{Event, Kind};

fn both(ranges: Sides<Option<&Range<usize>>>) -> Value {
    json!({"old": ranges.old.map(extent), "new": ranges.new.map(extent)})
}

impl Narration<'_> {
    pub(crate) fn to_json(self, number: StepNumber) -> Value {
        let event = self.event;
        let mut object = json!({
            "step": number.0 + 1,
            "kind": self.kind_name(),
            "text": self.sentence(),
            "unit": self.unit(),
            "level": if event.level == Event::ABOVE_ALL_LEVELS { 0 } else { event.level + 1 },
            "focus": both(event.focus.map(Option::as_ref)),
        });
        let edit = if event.offset() > 0 { "insert" } else { "delete" };
        let details = match &event.kind {
            Kind::Message { from, cost, length, fields } => json!({
                "from": end_name(*from),
                "bytes": length,
                "sender_bits": cost.payload_bits.new,
                "receiver_bits": cost.payload_bits.old,
            "fields": Value::from_iter(fields.iter().map(|field| json!({"name": field.name, "count": field.count, "bits": field.bits}))),
            }),
            Kind::Digest { agrees } | Kind::Checked { agrees, .. } | Kind::Compared { found: agrees, .. } => {
                json!({"agrees": agrees})
            }
            Kind::Repaired { bits } => json!({"bits": bits}),
            Kind::Split(anchor) => json!({"anchor": both(anchor.map(Some))}),
            Kind::Decoded(decoding) => json!({
                "edit": edit,
                "syndrome": decoding.working.syndrome,
                "deficiency": decoding.working.deficiency,
                "symbol": decoding.edit.as_ref().map(|edit| edit.0),
                "run": decoding.edit.as_ref().map(|edit| extent(&edit.1)),
                "agrees": decoding.agrees,
            }),
            Kind::Burst { run } => json!({"edit": edit, "run": run.as_ref().map(extent), "agrees": run.is_some()}),
            Kind::Cut(cut) => json!({"value": cut.value()}),
            _ => Value::Null,
        };
        if event.symbol.is_token() {
            object["by"] = event.symbol.name().into();
        }
        for (key, value) in details.as_object().into_iter().flatten() {
            object[key] = value.clone();
        }
        object
    }
}
