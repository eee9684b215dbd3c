//! The report of `size`, as text, Markdown or JSON.

use std::path::Path;

use serde_json::{Value, json};

use super::cost::{
    add_exchange, add_groupings, exchange_text, groupings_markdown, groupings_text, markdown_code, total_text,
};
use crate::base::{counted, grouped, share};
use crate::catalog::{self, Setting};
use crate::format::PatchError;
use crate::size::{Breakdown, Measured, Method};
use crate::text::glyph::printable_path;

/// How many contributors an exceeded budget names.
const CULPRITS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    Text,
    Markdown,
    Json,
}

pub(crate) struct Row<'a> {
    pub old: &'a Path,
    pub method: &'a Method,
    pub measured: Result<Measured, PatchError>,
    pub new_len: usize,
    /// What sets it apart in a sweep.
    pub setting: Option<Setting>,
}

pub(crate) struct Report {
    style: Style,
    is_table: bool,
    has_versions: bool,
    budget: Option<usize>,
    top: usize,
    rows: usize,
    objects: Vec<Value>,
    /// What follows the rows.
    details: String,
    verdicts: Vec<String>,
}

/// Names the older version, where there are several.
fn from(old: Option<String>) -> String {
    old.map_or(String::new(), |old| format!(" from {old}"))
}

impl Report {
    pub(crate) fn new(style: Style, is_table: bool, has_versions: bool, budget: Option<usize>, top: usize) -> Report {
        Report {
            style,
            is_table,
            has_versions,
            budget,
            top,
            rows: 0,
            objects: Vec::new(),
            details: String::new(),
            verdicts: Vec::new(),
        }
    }

    /// Returns what can be printed at once.
    pub(crate) fn add(&mut self, row: Row, breakdown: Option<Breakdown>) -> String {
        let old = self.has_versions.then(|| printable_path(row.old));
        if let Some(breakdown) = &breakdown {
            let title = format!("{}, {}{}", row.method.algorithm(), row.method.form(), from(old.clone()));
            let describe = if self.style == Style::Markdown { groupings_markdown } else { groupings_text };
            self.details += &describe(breakdown, &title, self.top);
        }
        if let (Some(budget), Ok(measured)) = (self.budget, &row.measured) {
            self.judge(measured.bytes, budget, old, breakdown.as_ref());
        }
        self.rows += 1;
        match (self.style, &row.measured) {
            (Style::Json, _) => {
                self.objects.extend(self.object(&row, breakdown.as_ref()));
                String::new()
            }
            (Style::Text, Ok(measured)) if !self.is_table && !self.has_versions => {
                let total = total_text(measured.bytes, row.new_len, measured.seconds);
                let exchange = measured.exchange.map_or(String::new(), |cost| exchange_text(cost) + "\n");
                format!("{}, {}: {total}\n{exchange}", row.method.algorithm(), row.method.form())
            }
            _ => self.line(&row),
        }
    }

    /// Returns the rest of the report, and a message for each patch that is over the budget.
    pub(crate) fn finish(self) -> (String, Vec<String>) {
        (
            if self.style == Style::Json { format!("{:#}\n", Value::from(self.objects)) } else { self.details },
            self.verdicts,
        )
    }

    fn judge(&mut self, bytes: usize, budget: usize, old: Option<String>, breakdown: Option<&Breakdown>) {
        let (word, margin) = (if bytes > budget { "over" } else { "within" }, grouped(bytes.abs_diff(budget)));
        let naming = |old| {
            format!(
                "the patch{} is {} B: {word} the budget of {} B by {margin} B",
                from(old),
                grouped(bytes),
                grouped(budget)
            )
        };
        let verdict = naming(old.clone());
        self.details += &match self.style {
            Style::Markdown => format!("\n**Budget:** {}.\n", naming(old.as_deref().map(markdown_code))),
            _ if bytes > budget => String::new(),
            _ => format!("\nT{}.\n", &verdict[1..]),
        };
        if bytes > budget {
            let parts = breakdown
                .and_then(|breakdown| breakdown.groupings.first())
                .into_iter()
                .flat_map(|grouping| &grouping.parts);
            let culprits = parts.take(CULPRITS).map(|part| format!("\n  {:>11} B  {}", grouped(part.bytes), part.name));
            self.verdicts.push(verdict + &culprits.collect::<String>());
        }
    }

    fn line(&self, row: &Row) -> String {
        let (title, first) = match row.setting {
            Some((name, value)) => ("Parameter", format!("{name}={value}")),
            None if self.has_versions => ("From", printable_path(row.old)),
            None => ("Algorithm", row.method.algorithm().into()),
        };
        let [bytes, part, time, remark] = match &row.measured {
            Ok(measured) => {
                let rounds = measured.exchange.map(|cost| counted(cost.rounds(), "round"));
                let files = (!measured.by_file.is_empty()).then(|| counted(measured.by_file.len(), "file"));
                let time = format!("{:.2} s", measured.seconds);
                [
                    grouped(measured.bytes),
                    share(measured.bytes, row.new_len),
                    time,
                    rounds.or(files).unwrap_or_default(),
                ]
            }
            Err(error) => ["-".into(), "-".into(), "-".into(), error.to_string()],
        };
        let cells = [&first[..], &row.method.form(), &bytes, &part, &time, &remark];
        let heading = [title, "Format", "Bytes", "Of new", "Time", ""];
        let (heading, line) = if self.style == Style::Markdown {
            let first = markdown_code(&first);
            let line = format!("| {first} | {} |\n", cells[1..].join(" | "));
            (format!("| {} |\n|---|---|--:|--:|--:|---|\n", heading.join(" | ")), line)
        } else {
            let line = |[a, b, c, d, e, f]: [&str; 6]| {
                format!("{a:20} {b:15} {c:>13} {d:>7} {e:>9}  {f}").trim_end().to_owned() + "\n"
            };
            (line(heading), line(cells))
        };
        if self.rows == 1 { heading + &line } else { line }
    }

    /// Scripts depend on these fields. A method that failed has no object.
    fn object(&self, row: &Row, breakdown: Option<&Breakdown>) -> Option<Value> {
        let (measured, method) = (row.measured.as_ref().ok()?, row.method);
        let mut object = json!({"algorithm": method.algorithm(), "format": method.format(), "bytes": measured.bytes, "seconds": measured.seconds});
        object["old"] = row.old.to_string_lossy().into();
        object["new_bytes"] = row.new_len.into();
        if let Some((name, value)) = row.setting {
            object["parameter"] = name.into();
            object["value"] = match value {
                catalog::Value::Word(word) => word.into(),
                catalog::Value::Number(number) => number.into(),
            };
        }
        if let Method::Patch(recipe) = method {
            object["effort"] = recipe.effort().map(|effort| effort.name()).into();
            object["secondary"] = recipe.options.lzma.then_some("lzma").into();
        }
        if let Some(cost) = measured.exchange {
            add_exchange(&mut object, cost);
            object["payload_bits"] = (cost.payload_bits.new + cost.payload_bits.old).into();
        }
        if let Some(budget) = self.budget {
            (object["budget"], object["over_budget"]) = (budget.into(), (measured.bytes > budget).into());
        }
        breakdown.into_iter().for_each(|breakdown| add_groupings(&mut object, breakdown, self.top));
        Some(object)
    }
}
