//! One file of the two directories, open in the explorer.

use std::path::PathBuf;
use std::sync::Arc;

use crate::files::tree::Difference;
use crate::files::{Change, Input, Trouble, load};
use crate::text::{Side, Sides};
use crate::tui::Launch;
use crate::tui::app::App;
use crate::tui::event::Event;
use crate::tui::program::Program;
use crate::tui::shared::Shared;

pub(super) struct Opened {
    pub app: App,
    /// A side that is missing may still come to be.
    paths: Sides<PathBuf>,
}

impl Opened {
    pub(super) fn new(
        file: &Difference,
        roots: &Sides<PathBuf>,
        launch: &Launch,
        shared: &Shared,
    ) -> Result<Opened, Trouble> {
        let paths =
            Sides::from_fn(|side| roots[side].join(file.0[side].as_ref().map_or(file.path(), |entry| &entry.path)));
        let input = |side: Side| {
            if file.0[side].is_some() { load(&paths[side]) } else { Ok(Input::unsaved(&paths[side], Vec::new())) }
        };
        let launch = Launch { inputs: vec![input(Side::Old)?, input(Side::New)?], ..launch.clone() };
        let mut app = App::new(launch, shared.appearance(), shared.events.clone())?;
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
