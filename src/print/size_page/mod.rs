//! The report of `size` as one HTML page that needs nothing else, and has no script.

mod treemap;

use std::path::Path;

use super::cost::{APPORTIONED, applying_text, left_packed_lines, saving_text, shown_groupings};
use super::html::escaped;
use super::size::Row;
use crate::base::{grouped, share};
use crate::size::{Findings, Grouping, Part};
use crate::text::glyph::printable_path;

const STYLE: &str = include_str!("page.css");
/// The parts that one grouping shows.
const MOST_PARTS: usize = 60;
/// The map's size in a wide window. It decides only which tiles have room for their own.
const MAP: (f64, f64) = (1150.0, 575.0);
const LABEL_HEIGHT: f64 = 18.0;

pub(crate) struct SizePage {
    title: String,
    budget: Option<usize>,
    new_len: usize,
    rows: String,
    sections: String,
}

impl SizePage {
    pub(crate) fn new(new: &Path, budget: Option<usize>) -> SizePage {
        let title = format!("Patches to {}", escaped(&printable_path(new)));
        SizePage { title, budget, new_len: 0, rows: String::new(), sections: String::new() }
    }

    pub(crate) fn add(&mut self, row: &Row, findings: &Findings) {
        let Ok(measured) = &row.measured else { return };
        let (old, total) = (escaped(&printable_path(row.old)), measured.bytes);
        let verdict = match self.budget {
            Some(budget) if total > budget => format!("<td class=\"over\">{} B over</td>", grouped(total - budget)),
            Some(budget) => format!("<td>{} B to spare</td>", grouped(budget - total)),
            None => String::new(),
        };
        self.new_len = row.new_len;
        self.rows += &format!(
            "<tr><td>{old}</td><td>{}</td><td>{}</td>{verdict}</tr>\n",
            grouped(total),
            share(total, row.new_len)
        );
        let made = format!("{} B by {}, as {}.", grouped(total), row.method.algorithm(), row.method.form());
        self.sections += &format!(
            "<h2>From {old}</h2>\n<p>{made} {}</p>\n",
            findings.applying.map(applying_text).unwrap_or_default()
        );
        let Some(breakdown) = &findings.breakdown else { return };
        self.sections.extend(
            breakdown.groupings.first().map(|it| format!("<div class=\"map\">{}</div>\n", tiles(it, MAP, None))),
        );
        self.list(
            "What would save the most, as measured",
            findings.savings.iter().map(|saving| saving_text(saving, total)),
        );
        self.list("What stayed packed", left_packed_lines(&measured.left_packed));
        for grouping in shown_groupings(breakdown) {
            self.sections +=
                &format!("<h3>By {}</h3>\n<div class=\"parts\">{}</div>\n", grouping.name, outline(grouping, total));
        }
        self.sections.extend(breakdown.is_apportioned().then(|| format!("<p class=\"note\">{APPORTIONED}</p>\n")));
    }

    fn list(&mut self, heading: &str, lines: impl Iterator<Item = String>) {
        let items: String = lines.map(|line| format!("<li>{}</li>", escaped(&line))).collect();
        self.sections.extend((!items.is_empty()).then(|| format!("<h3>{heading}</h3>\n<ul>{items}</ul>\n")));
    }

    pub(crate) fn finish(self) -> Vec<u8> {
        let SizePage { title, budget, new_len, rows, sections } = self;
        let budget = budget.map(|budget| format!("<th>Budget of {} B</th>", grouped(budget))).unwrap_or_default();
        let page = format!(
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
             <title>{title}</title>\n<style>\n{STYLE}</style>\n<h1>{title}</h1>\n\
             <table>\n<tr><th>From</th><th>Bytes</th><th>Of new</th>{budget}</tr>\n{rows}\
             <tr><td>(full download)</td><td>{}</td><td>100%</td></tr>\n</table>\n{sections}</html>\n",
            grouped(new_len)
        );
        page.into_bytes()
    }
}

/// Tiles keep the hue of the first part around them that does not fill its own parent.
fn tiles(grouping: &Grouping, (width, height): (f64, f64), hue: Option<usize>) -> String {
    let parts = Grouping::ranked(grouping.name, grouping.top(MOST_PARTS)).parts;
    let placed = treemap::tiles(&Vec::from_iter(parts.iter().map(|part| part.bytes)), width, height);
    let tile = |(index, (part, tile)): (usize, (&Part, treemap::Tile))| {
        let own_hue = hue.unwrap_or(210 + 47 * index);
        let room = (tile.width - 4.0, tile.height - LABEL_HEIGHT - 2.0);
        let inside = part.inside.as_ref().filter(|_| room.0 >= 3.0 * LABEL_HEIGHT && room.1 >= LABEL_HEIGHT);
        let kept_hue = hue.or((2 * part.bytes < grouping.total()).then_some(own_hue));
        let inside = inside.map(|inside| format!("<div>{}</div>", tiles(inside, room, kept_hue))).unwrap_or_default();
        let label = format!("{} · {} B", escaped(&part.name), grouped(part.bytes));
        let [left, top, across, down] =
            [tile.left / width, tile.top / height, tile.width / width, tile.height / height].map(|it| 100.0 * it);
        format!(
            "<div class=\"tile{}\" title=\"{label}\" style=\"--hue:{own_hue};left:{left:.3}%;top:{top:.3}%;width:{across:.3}%;height:{down:.3}%\">\
             <span>{label}</span>{inside}</div>\n",
            if part.place.is_none() && part.name.starts_with('(') { " rest" } else { "" }
        )
    };
    parts.iter().zip(placed).enumerate().map(tile).collect()
}

fn outline(grouping: &Grouping, total: usize) -> String {
    let line = |part: Part| {
        let (bytes, of_total) = (grouped(part.bytes), share(part.bytes, total));
        let text = format!(
            "<span class=\"bytes\">{bytes} B</span><span class=\"share\">{of_total}</span>{}",
            escaped(&part.name)
        );
        match &part.inside {
            Some(inside) => {
                format!("<details><summary>{text}</summary><div>{}</div></details>\n", outline(inside, total))
            }
            None => format!("<p>{text}</p>\n"),
        }
    };
    grouping.top(MOST_PARTS).into_iter().map(line).collect()
}
