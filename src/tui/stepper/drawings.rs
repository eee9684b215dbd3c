//! What a family of algorithms gives the stepper: its steps, and a drawing of each.

use std::sync::Arc;

use ratatui::prelude::{Buffer, Rect};

use crate::base::{Progress, Sides, StepNumber};
use crate::catalog::Choice;
use crate::steps::Track;
use crate::tui::state::{Context, Cursor, Pair, Run};
use crate::tui::terminal::event::Events;
use crate::tui::theme::Role;
use crate::tui::widgets::FilePane;

pub(crate) trait Drawings {
    fn run(&self) -> &dyn Run;
    /// Takes over the run's latest result. Returns whether it is a new one.
    fn refresh(&mut self) -> bool;
    fn shown(&self) -> Option<(&Arc<Pair>, &Choice, Track<'_>)>;
    /// The step that settled the byte under the cursor.
    fn why(&self, context: &mut Context) -> Option<StepNumber>;
    /// Where a step happens in each file, or with a cursor, where to scroll to. `is_asked` is set after `why`.
    fn places(&self, step: StepNumber, cursor: Option<Cursor>, is_asked: bool) -> Option<Sides<Option<usize>>>;
    fn sentence(&self, step: StepNumber) -> Option<String>;
    /// All that is between the timeline and the sentence.
    fn draw(
        &mut self,
        buffer: &mut Buffer,
        area: Rect,
        panes: &mut Sides<FilePane>,
        step: StepNumber,
        context: &Context,
    );
    /// The first phrases of the status line.
    fn figures(&self, step: StepNumber) -> Option<Vec<(Role, String)>>;

    /// Prepares a step. A long run may have to be replayed for it, in the background.
    fn load(&mut self, _step: StepNumber, _events: &Events) {}
    fn has(&self, _step: StepNumber) -> bool {
        true
    }
    fn loading(&self) -> Option<Progress> {
        None
    }
    fn stop_loading(&mut self, _is_cancelled: bool) {}
}
