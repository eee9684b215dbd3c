//! One file of a change set, open in the explorer.

use crate::base::Side;
use crate::files::{ChangedFile, Input, Stored, UserError};
use crate::tui::screens::event_loop::Program;
use crate::tui::screens::explorer::{ExplorerScreen, Launch};
use crate::tui::state::Context;
use crate::tui::terminal::event::Event;
use crate::watch::Change;

pub(super) fn open(file: &ChangedFile, launch: &Launch, context: &Context) -> Result<ExplorerScreen, UserError> {
    let contents = file.read()?;
    let input = |side: Side| {
        let path = match (&file.sides[side], &file.slots.sides[side]) {
            (Some(version), _) if !matches!(version.stored, Stored::File(_)) => &version.path,
            (_, Some(slot)) => slot.path(),
            _ => file.path(),
        };
        Input::unsaved(
            path.strip_prefix(std::env::current_dir().unwrap_or_default()).unwrap_or(path),
            contents[side].clone(),
        )
    };
    let launch = Launch { inputs: Side::BOTH.map(input).into(), ..launch.clone() };
    let mut explorer = ExplorerScreen::new(launch, context.appearance(), context.events.clone())?;
    (explorer.is_in_change_set, explorer.context.slots) =
        (true, Side::BOTH.map(|side| file.slots.sides[side].clone()).into());
    Ok(explorer)
}

/// Something that is watched has changed, and it may be this file. A side that is missing may have come to be.
pub(super) fn read_again(explorer: &mut ExplorerScreen) {
    for (input, slot) in explorer.context.slots.clone().into_iter().enumerate() {
        let Some(read) = slot.map(|slot| slot.read()) else { continue };
        let change =
            read.map_or_else(Change::Failed, |held| Change::Read(held.map(|held| held.bytes).unwrap_or_default()));
        explorer.handle(Event::File { input, change });
    }
}
