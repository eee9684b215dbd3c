//! What a lens's result looks like in one pane of the Overview.

use std::ops::Range;
use std::sync::Arc;

use ratatui::style::Style;

use crate::text::Side;
use crate::tui::pair::Pair;
use crate::tui::shared::{Cursor, Shared};
use crate::tui::theme::Theme;
use crate::tui::widgets::list::Entry;
use crate::tui::widgets::maps::Cell;

pub(super) trait Glance {
    fn pair(&self) -> &Arc<Pair>;
    /// The algorithm and its cost.
    fn headline(&self) -> String;
    fn cell(&self, side: Side, bytes: Range<usize>) -> Cell;
    fn style(&self, side: Side, bytes: Range<usize>, theme: &Theme) -> Style;
    /// Up to `count` things from the cursor on, and whether the cursor is on the first.
    fn entries(&self, count: usize, shared: &Shared) -> (Vec<Entry>, bool);
    /// The place in the old file that goes with the cursor.
    fn counterpart(&self, cursor: Cursor) -> Option<usize>;
    /// The next or previous difference.
    fn neighbour(&self, cursor: Cursor, forward: bool) -> Option<Cursor>;
}
