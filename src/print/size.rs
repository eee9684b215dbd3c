//! The report of `size`, as text, Markdown or JSON.

use std::path::Path;

use serde_json::{Value, json};

use super::cost::{
    add_exchange, add_groupings, applying_text, exchange_text, groupings_markdown, groupings_text, left_packed_lines,
    markdown_code, saving_text, total_text,
};
use crate::base::{counted, grouped, share};
use crate::catalog::{self, Setting};
use crate::format::{LeftPacked, PatchError};
use crate::size::{Breakdown, Findings, Measured, Method};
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
    new_len: usize,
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
            new_len: 0,
            objects: Vec::new(),
            details: String::new(),
            verdicts: Vec::new(),
        }
    }

    /// Returns what can be printed at once.
    pub(crate) fn add(&mut self, row: &Row, findings: &Findings) -> String {
        let breakdown = findings.breakdown.as_ref();
        let old = self.has_versions.then(|| printable_path(row.old));
        if let Some((breakdown, measured)) = breakdown.zip(row.measured.as_ref().ok()) {
            let title = format!("{}, {}{}", row.method.algorithm(), row.method.form(), from(old.clone()));
            let describe = if self.style == Style::Markdown { groupings_markdown } else { groupings_text };
            self.details += &describe(breakdown, &title, self.top);
            self.details += &self.remarks(measured, findings);
        }
        if let (Some(budget), Ok(measured)) = (self.budget, &row.measured) {
            self.judge(measured.bytes, budget, old, breakdown);
        }
        (self.rows, self.new_len) = (self.rows + 1, row.new_len);
        match (self.style, &row.measured) {
            (Style::Json, _) => {
                self.objects.extend(self.object(row, findings));
                String::new()
            }
            (Style::Text, Ok(measured)) if !self.is_table && !self.has_versions => {
                let total = total_text(measured.bytes, row.new_len, measured.seconds);
                let exchange = measured.exchange.map_or(String::new(), |cost| exchange_text(cost) + "\n");
                format!("{}, {}: {total}\n{exchange}", row.method.algorithm(), row.method.form())
            }
            _ => self.line(row),
        }
    }

    /// Returns the rest of the report, and a message for each patch that is over the budget.
    pub(crate) fn finish(self) -> (String, Vec<String>) {
        if self.style == Style::Json {
            return (format!("{:#}\n", Value::from(self.objects)), self.verdicts);
        }
        let download =
            self.has_versions.then(|| self.cells(["(full download)", "", &grouped(self.new_len), "100%", "", ""]));
        (download.unwrap_or_default() + &self.details, self.verdicts)
    }

    fn remarks(&self, measured: &Measured, findings: &Findings) -> String {
        let (is_markdown, mut text) = (self.style == Style::Markdown, String::new());
        let item = |line: String| if is_markdown { format!("- {line}\n") } else { format!("  {line}\n") };
        text.extend(findings.applying.map(|applying| format!("\n{}\n", applying_text(applying))));
        let quoted = |line: String| if is_markdown { markdown_code(&line) } else { line };
        let left_packed: String = left_packed_lines(&measured.left_packed).map(quoted).map(item).collect();
        let savings: String = findings.savings.iter().map(|saving| item(saving_text(saving, measured.bytes))).collect();
        for (heading, items) in
            [("What stayed packed:", left_packed), ("What would save the most, as measured:", savings)]
        {
            text.extend((!items.is_empty()).then(|| format!("\n{heading}\n{items}")));
        }
        text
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
        let rule = if self.style == Style::Markdown { "|---|---|--:|--:|--:|---|\n" } else { "" };
        let heading = (self.rows == 1).then(|| self.cells([title, "Format", "Bytes", "Of new", "Time", ""]) + rule);
        let first = if self.style == Style::Markdown { markdown_code(&first) } else { first };
        heading.unwrap_or_default() + &self.cells([&first, &row.method.form(), &bytes, &part, &time, &remark])
    }

    fn cells(&self, cells @ [a, b, c, d, e, f]: [&str; 6]) -> String {
        if self.style == Style::Markdown {
            format!("| {} |\n", cells.join(" | "))
        } else {
            format!("{a:20} {b:15} {c:>13} {d:>7} {e:>9}  {f}").trim_end().to_owned() + "\n"
        }
    }

    /// Scripts depend on these fields. A method that failed has no object.
    fn object(&self, row: &Row, findings: &Findings) -> Option<Value> {
        let (measured, method) = (row.measured.as_ref().ok()?, row.method);
        let mut object = json!({"algorithm": method.algorithm(), "format": method.format(), "bytes": measured.bytes, "seconds": measured.seconds});
        object["old"] = crate::text::json::path(row.old).into();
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
            let stream = |it: &LeftPacked| json!({"member": it.member, "kind": it.packer.name(), "bytes": it.len, "reason": it.reason.to_string()});
            object["left_packed"] = measured.left_packed.iter().map(stream).collect();
        }
        if let Some(cost) = measured.exchange {
            add_exchange(&mut object, cost);
            object["payload_bits"] = (cost.payload_bits.new + cost.payload_bits.old).into();
        }
        if let Some(budget) = self.budget {
            (object["budget"], object["over_budget"]) = (budget.into(), (measured.bytes > budget).into());
        }
        if let Some(applying) = findings.applying {
            (object["apply_seconds"], object["apply_memory"]) = (applying.seconds.into(), applying.memory.into());
            object["savings"] =
                findings.savings.iter().map(|it| json!({"measure": it.measure, "bytes": it.bytes})).collect();
        }
        findings.breakdown.iter().for_each(|breakdown| add_groupings(&mut object, breakdown, self.top));
        Some(object)
    }
}
