//! A step as a JSON object. Scripts depend on these fields.

use std::ops::Range;

use serde_json::{Value, json};

use super::Step;
use crate::base::{Sides, StepNumber};
use crate::delta::{Command, Source};

impl Step {
    pub(crate) fn to_json(&self, number: StepNumber, files: Sides<&[u8]>) -> Value {
        let event = &self.event;
        let focus = event.focus.map(|range| range.as_ref().map(extent));
        let mut object = json!({
            "step": number.0 + 1,
            "kind": self.kind_name(),
            "text": self.sentence(files),
            "line": event.line,
            "pointers": {"old": event.pointers.old, "new": event.pointers.new},
            "focus": {"old": focus.old, "new": focus.new},
            "patch_bytes": self.patch_size,
        });
        if let Some(edit) = event.kind.edit() {
            object["before"] = edit.before.iter().map(command).collect();
            object["after"] = edit.after.iter().map(command).collect();
        }
        object
    }
}

pub(super) fn extent(range: &Range<usize>) -> Value {
    json!({"at": range.start, "len": range.len()})
}

fn command(command: &Command) -> Value {
    let Command { at, len, source } = *command;
    match source {
        _ if len == 0 => json!({"op": "dummy"}),
        Source::Add => json!({"op": "add", "at": at, "len": len}),
        Source::Copy(from) | Source::Repeat(from) | Source::Diff(from) => {
            json!({"op": source.name(), "at": at, "from": from, "len": len})
        }
    }
}
