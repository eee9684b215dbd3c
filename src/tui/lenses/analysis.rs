//! A family of algorithms as its lens offers it to the Overview, the stepper and the dialogs.

use std::any::Any;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use ratatui::style::Style;

use crate::base::Side;
use crate::catalog::{Choice, Family};
use crate::tui::dialogs::exportable::Exportable;
use crate::tui::state::{Context, Cursor, Pair, Run};
use crate::tui::stepper::Drawings;
use crate::tui::theme::{Role, Theme};
use crate::tui::widgets::list::Entry;
use crate::tui::widgets::maps::Cell;

pub(crate) trait Analysis: Any {
    fn run(&self) -> &dyn Run;
    fn summary(&self) -> Option<Arc<dyn Summary>>;
    /// The title of its pane in the Overview, and the signs on its maps.
    fn pane(&self) -> (&'static str, &'static [(Role, &'static str)]);
    fn drawings(self: Rc<Self>) -> Box<dyn Drawings>;
    /// Its result, unless that is a patch.
    fn exportable(&self) -> Option<Exportable> {
        None
    }
}

#[derive(Clone)]
pub(crate) struct Analyses {
    pub all: Vec<Rc<dyn Analysis>>,
    /// The one whose algorithm is picked, tuned and stepped.
    pub focus: Rc<std::cell::Cell<usize>>,
    /// The algorithm that the explorer was opened with.
    pub asked: Choice,
}

impl Analyses {
    pub(super) fn add<A: Analysis>(&mut self, family: Family, make: impl FnOnce(Choice) -> A) -> Rc<A> {
        let analysis =
            Rc::new(make(if self.asked.algorithm.family() == family { self.asked.clone() } else { family.usual() }));
        self.all.push(analysis.clone());
        analysis
    }

    pub(crate) fn focused(&self) -> &dyn Analysis {
        &*self.all[self.focus.get()]
    }
}

/// What a result looks like in one pane of the Overview.
pub(crate) trait Summary {
    fn pair(&self) -> &Arc<Pair>;
    /// The algorithm and its cost.
    fn headline(&self) -> String;
    fn cell(&self, side: Side, bytes: Range<usize>) -> Cell;
    fn style(&self, side: Side, bytes: Range<usize>, theme: &Theme) -> Style;
    /// Up to `count` things from the cursor on, and whether the cursor is on the first.
    fn entries(&self, count: usize, context: &Context) -> (Vec<Entry>, bool);
    /// The place in the old file that goes with the cursor.
    fn counterpart(&self, cursor: Cursor) -> Option<usize>;
    /// The next or previous difference.
    fn neighbour(&self, cursor: Cursor, forward: bool) -> Option<Cursor>;
}
