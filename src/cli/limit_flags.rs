//! The flags that move the limits, which every command takes.

use clap::Args;

use crate::limits;
use crate::text::quantity::parse_size;

#[derive(Args)]
#[command(about = None, long_about = None, next_help_heading = "Limits")]
pub(super) struct LimitFlags {
    /// The largest file that a patch or a sync peer may declare [default: 16GB]
    #[arg(long, global = true, hide_short_help = true, value_name = "SIZE", value_parser = parse_size)]
    max_size: Option<usize>,
    /// How many containers within each other are opened [default: 3]
    #[arg(long, global = true, hide_short_help = true, value_name = "DEPTH")]
    max_nesting: Option<usize>,
    /// The most operations in an edit log [default: 10000000]
    #[arg(long, global = true, hide_short_help = true, value_name = "COUNT")]
    max_operations: Option<usize>,
}

impl LimitFlags {
    pub(super) fn enforce(&self) {
        limits::SIZE.set(self.max_size);
        limits::NESTING.set(self.max_nesting);
        limits::OPERATIONS.set(self.max_operations);
    }
}
