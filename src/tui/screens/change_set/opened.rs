//! One file of the two directories, open in the explorer.

use std::path::PathBuf;
use std::sync::Arc;

use crate::base::{Side, Sides};
use crate::files::{ChangedFile, Input, UserError, load};
use crate::tui::screens::event_loop::Program;
use crate::tui::screens::explorer::{ExplorerScreen, Launch};
use crate::tui::state::Context;
use crate::tui::terminal::event::Event;
use crate::watch::Change;

pub(super) struct Opened {
    pub app: ExplorerScreen,
    /// A side that is missing may still come to be.
    paths: Sides<PathBuf>,
}

impl Opened {
    pub(super) fn new(
        file: &ChangedFile,
        roots: &Sides<PathBuf>,
        launch: &Launch,
        context: &Context,
    ) -> Result<Opened, UserError> {
        let paths =
            Sides::from_fn(|side| roots[side].join(file.sides[side].as_ref().map_or(file.path(), |entry| &entry.path)));
        let input = |side: Side| {
            if file.sides[side].is_some() { load(&paths[side]) } else { Ok(Input::unsaved(&paths[side], Vec::new())) }
        };
        let launch = Launch { inputs: vec![input(Side::Old)?, input(Side::New)?], ..launch.clone() };
        let mut app = ExplorerScreen::new(launch, context.appearance(), context.events.clone())?;
        app.is_in_tree = true;
        Ok(Opened { app, paths })
    }

    /// Something in the directories has changed, and it may be this file.
    pub(super) fn read_again(&mut self) {
        for (input, path) in [&self.paths.old, &self.paths.new].into_iter().enumerate() {
            let read = if path.is_file() { load(path).map(|input| input.bytes) } else { Ok(Arc::default()) };
            self.app.handle(Event::File { input, change: read.map_or_else(Change::Failed, Change::Read) });
        }
    }
}
