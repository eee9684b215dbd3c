//! What the screens keep between frames: versions, cursor, search, settings and background work. It knows no lens.

pub(crate) mod background;
pub(crate) mod colouring;
pub(crate) mod config;
pub(crate) mod context;
pub(crate) mod finder;
pub(crate) mod pair;
pub(crate) mod task;
pub(crate) mod workspace;
