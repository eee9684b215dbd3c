//! What the screens keep between frames: versions, cursor, search, settings and background work. It knows no lens.

mod background;
mod colouring;
mod config;
mod context;
mod finder;
mod pair;
mod task;
mod unpacking;
mod workspace;

pub(crate) use background::{BackgroundRun, Computed, Run, SharedChoice};
pub(crate) use config::{Config, Layout};
pub(crate) use context::{Appearance, Context, Cursor, Search, Seek};
pub(crate) use finder::Finder;
pub(crate) use pair::{Pair, PairId, Route, subject_between};
pub(crate) use task::Task;
pub(crate) use unpacking::Unpacking;
pub(crate) use workspace::Workspace;
