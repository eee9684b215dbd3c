//! The flags that move the limits, which every command takes.

use clap::Args;

use crate::base::{Limits, parse_size};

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
    pub(super) fn limits(&self) -> Limits {
        let usual = Limits::default();
        Limits {
            max_size: self.max_size.unwrap_or(usual.max_size),
            max_nesting: self.max_nesting.unwrap_or(usual.max_nesting),
            max_operations: self.max_operations.unwrap_or(usual.max_operations),
        }
    }
}
