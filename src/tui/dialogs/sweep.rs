//! The plot of size against one parameter. Every bar is a real patch or sync of the pair.

use std::sync::Arc;

use ratatui::prelude::{Buffer, Rect};

use crate::base::{Progress, grouped, size};
use crate::catalog::{Choice, Family, Value};
use crate::size::Method;
use crate::tui::state::{Context, Pair, PairId, Task};
use crate::tui::theme::Role;
use crate::tui::widgets::{LineWriter, gauge, notice};

/// The bars, one of them for the present value.
pub(super) const MOST_BARS: usize = 7;
/// Of both files together. Small values of some parameters make a run slow.
const LARGEST_PAIR: usize = 4 << 20;

type Key = (PairId, String);

#[derive(Default)]
pub(super) struct Sweep {
    /// `None` within, if the run failed.
    known: Vec<(Key, Option<usize>)>,
    measuring: Task<Key, Option<usize>>,
    /// The values of the parameter in question. The size is `None` until it is measured.
    bars: Vec<(Value, Option<Option<usize>>)>,
}

impl Sweep {
    pub(super) fn suits(choice: &Choice) -> bool {
        choice.algorithm.family() != Family::Edits
    }

    pub(super) fn progress(&self) -> Option<Progress> {
        self.measuring.progress()
    }

    /// Measures one value at a time.
    pub(super) fn update(&mut self, choice: &Choice, parameter: usize, context: &Context) {
        self.bars.clear();
        let fits = |pair: &Arc<Pair>| pair.bytes().old.len() + pair.bytes().new.len() <= LARGEST_PAIR;
        let Some(pair) = context.pair.as_ref().map(Pair::stored).filter(fits).filter(|_| Sweep::suits(choice)) else {
            return;
        };
        let length = pair.bytes().old.len().max(pair.bytes().new.len());
        let mut is_busy = false;
        for value in choice.algorithm.parameters[parameter].spread(choice.value(parameter), length, MOST_BARS) {
            let mut choice = choice.clone();
            choice.set_value(parameter, Some(value));
            let key = (pair.id(), choice.to_string());
            let mut size = self.known.iter().find(|known| known.0 == key).map(|known| known.1);
            if size.is_none() && !is_busy {
                let subject = pair.subject_from(&pair.versions.old);
                let measure = move |progress: &Progress| {
                    Ok(Method::natural(choice).measure(&subject, progress).ok().map(|measured| measured.bytes))
                };
                size = self.measuring.poll(key.clone(), &context.events, measure);
                self.known.extend(size.map(|size| (key, size)));
                is_busy = size.is_none();
            }
            self.bars.push((value, size));
        }
        if !is_busy {
            self.measuring = Task::default();
        }
    }

    /// A title, and a row for each bar.
    pub(super) fn draw(&self, buffer: &mut Buffer, area: Rect, choice: &Choice, parameter: usize, context: &Context) {
        let theme = &context.theme;
        if self.bars.is_empty() {
            let text = format!(
                "Pairs of up to {} are plotted here. For this one, use deltaview size --sweep.",
                size(LARGEST_PAIR)
            );
            return notice(buffer, area, &text, theme);
        }
        let title = format!(
            "{} bytes by {} ",
            Method::natural(choice.clone()).format(),
            choice.algorithm.parameters[parameter].name
        );
        LineWriter::new(buffer, area, 0).write_fitted(&title, theme[Role::Accent]).repeat(
            "─",
            usize::MAX,
            theme[Role::Border],
        );
        let sizes = || self.bars.iter().filter_map(|bar| bar.1?);
        let (least, most) = (sizes().min(), sizes().max().unwrap_or(0));
        let labels = self.bars.iter().map(|bar| bar.0.to_string().len()).max().unwrap_or(0);
        for (row, &(value, size)) in (1..).zip(&self.bars) {
            let (writer, is_current) = (&mut LineWriter::new(buffer, area, row), value == choice.value(parameter));
            let figure = size.map_or("…".into(), |size| size.map_or("fails".into(), grouped));
            writer
                .write(
                    &format!("{}{value:>labels$} ", if is_current { "▶" } else { " " }),
                    theme[if is_current { Role::Accent } else { Role::Text }],
                )
                .write_right(&format!(" {figure:>0$}", grouped(most).len().max(5)), theme[Role::Text]);
            let bar = gauge(size.flatten().unwrap_or(0), most, writer.room());
            writer.write(&bar, theme[if size.flatten() == least { Role::Success } else { Role::CopySign }]);
        }
    }
}
