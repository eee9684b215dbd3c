//! What would make the selected patch smaller. It is measured only once the causes are shown, since that takes further patches.

use std::sync::Arc;

use ratatui::prelude::{Buffer, Rect};

use super::table::Row;
use crate::base::Progress;
use crate::print::cost::saving_text;
use crate::size::{Breakdown, Trials, savings};
use crate::tui::state::{Context, Task};
use crate::tui::theme::Role;
use crate::tui::widgets::{LineWriter, panel, wrap};

#[derive(Default)]
pub(super) struct Savings {
    task: Task<(), Vec<String>>,
    sentences: Option<Vec<String>>,
}

impl Savings {
    pub(super) fn update(&mut self, row: &Row, breakdown: &Arc<Breakdown>, context: &Context) {
        let Some((pair, measured)) = context.pair.as_ref().zip(row.measured().cloned()) else { return };
        let (subject, method, breakdown) = (pair.subject_from(&row.old), row.method.clone(), breakdown.clone());
        let measure = move |progress: &Progress| {
            let sentences = match savings(&subject, (&method, &measured), &breakdown, Trials::All, progress) {
                Ok(found) if found.is_empty() => vec!["Nothing that was tried saves 2%.".into()],
                Ok(found) => found.iter().map(|saving| saving_text(saving, measured.bytes)).collect(),
                Err(error) => vec![error.to_string()],
            };
            progress.check().map(|()| sentences)
        };
        self.sentences = self.task.poll((), &context.events, measure).or(self.sentences.take());
    }

    pub(super) fn draw(&self, buffer: &mut Buffer, area: Rect, context: &Context) {
        let (inside, waiting) =
            (panel(buffer, area, "What would save the most", &context.theme), ["Making further patches…".into()]);
        let sentences = self.sentences.as_deref().unwrap_or(&waiting).iter();
        for (y, line) in
            sentences.flat_map(|sentence| wrap(sentence, usize::from(inside.width).saturating_sub(2))).enumerate()
        {
            LineWriter::new(buffer, inside, y).skip(1).write(&line, context.theme[Role::Text]);
        }
    }

    pub(super) fn pause(&mut self) {
        self.task.pause();
    }

    pub(super) fn progress(&self) -> Option<Progress> {
        self.task.progress()
    }
}
