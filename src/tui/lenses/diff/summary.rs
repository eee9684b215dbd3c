//! What the status line and the footer say in the diff lens.

use super::controls::slots;
use super::page::Page;
use crate::base::{counted, grouped};
use crate::text::LineEnds;
use crate::tui::diff_view::{By, act_hints, view_phrases};
use crate::tui::keys::{Action, Hint};
use crate::tui::lenses::lens::next_hints;
use crate::tui::state::Context;
use crate::tui::theme::Role;
use crate::tui::widgets::bars::hex_hint;

pub(super) fn status(page: &Page) -> Vec<(Role, String)> {
    let comparison = &page.layout.comparison;
    let (total, here) =
        (page.layout.alignment().changes().len(), page.layout.changes_in(page.layout.extent(page.cursor.row)));
    let mut phrases = vec![match total {
        0 if comparison.pair.is_identical => (Role::Success, "identical".into()),
        0 if comparison.request.matching.leniency.all_space => (Role::Text, "no changes but whitespace".into()),
        0 if comparison.request.matching.leniency != Default::default() => {
            (Role::Text, "no changes but those ignored".into())
        }
        0 => (Role::Text, "the text is the same".into()),
        _ if here.is_empty() => (Role::Text, counted(total, "change")),
        _ => (Role::Text, format!("change {}/{}", grouped(here.start + 1), grouped(total))),
    }];
    let (changed, unit) = match &comparison.by {
        By::Lines(diff) => (diff.changed_lines, ""),
        By::Bytes(diff) => (diff.changed_bytes, " B"),
    };
    if total > 0 {
        phrases.push((Role::RemovedSign, format!("-{}{unit}", grouped(changed.old))));
        phrases.push((Role::AddedSign, format!("+{}{unit}", grouped(changed.new))));
    }
    let Some(diff) = comparison.lines() else { return phrases };
    if let Some(edits) = &page.layout.edits {
        let has_edits = !edits.changed.old.is_empty() || !edits.changed.new.is_empty();
        phrases.extend(
            (total > 0 && !has_edits && diff.moves().is_empty() && !diff.matching.is_plain)
                .then(|| (Role::Success, "layout only".into())),
        );
        phrases.extend(edits.fallback.iter().map(|cause| (Role::Warning, format!("by words: {cause}"))));
    }
    if !diff.moves().is_empty() {
        phrases.push((Role::MovedSign, counted(diff.moves().len(), "move")));
    }
    phrases.extend(view_phrases(diff.matching));
    if page.scroll > 0 {
        phrases.push((Role::Text, format!("from column {}", page.scroll + 1)));
    }
    let charset = comparison.pair.documents.new.charset().map_or("binary".into(), |charset| charset.to_string());
    let ends = if let LineEnds::All(end) = diff.line_ends.new { end.name() } else { "" };
    phrases.push((Role::Faint, format!("{charset} {ends}")));
    phrases
}

pub(super) fn hints(page: &Page, context: &Context) -> Vec<Hint> {
    let (shape, mut hints) = (page.layout.shape, next_hints(context, "change"));
    if page.layout.other_end(page.cursor.row).is_some() {
        hints.push(Hint::new(&[Action::FollowMove], "other end"));
    }
    if page.layout.folds.at(page.cursor.row).is_some() {
        hints.push(Hint::new(&[Action::Confirm], "unfold"));
    }
    hints.push(Hint::new(&[Action::Search], "search"));
    hints.push(Hint::new(&[Action::ToggleLayout], if shape.unified { "split" } else { "unified" }));
    hints.push(Hint::new(&[Action::Export], "export"));
    hints.extend(act_hints(&slots(page, context), false, context));
    hints.push(hex_hint(context));
    hints.push(Hint::new(&[Action::ToggleFolds], if page.layout.all_open { "fold" } else { "unfold all" }));
    if shape.hex.is_none() {
        hints.push(Hint::new(&[Action::ToggleWrap], if shape.wrap { "no wrap" } else { "wrap" }));
        hints.extend((!shape.wrap).then(|| Hint::new(&[Action::Left, Action::Right], "sideways")));
        hints.push(Hint::new(&[Action::ToggleWhitespace], "whitespace"));
        hints.push(Hint::new(&[Action::TogglePlain], if context.config.is_plain { "tokens" } else { "plain lines" }));
    }
    hints
}
