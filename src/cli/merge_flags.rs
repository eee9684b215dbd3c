//! The flags that say how to merge, and which conflicts to settle unasked.

use std::path::Path;

use clap::{Args, ValueEnum};

use super::values::granularity;
use crate::compare::Grain;
use crate::files::UserError;
use crate::merge::{Inputs, Method, Proposal, Ranker, Settings};
use crate::print::progress::with_progress;
use crate::syntax::check_for;

#[derive(Args)]
#[command(about = None, long_about = None, next_help_heading = "Settling conflicts")]
pub(super) struct MergeFlags {
    /// Changes conflict if they overlap or touch at this unit [default: line, and word with --converge]
    #[arg(long, value_name = "UNIT", value_parser = granularity())]
    granularity: Option<Grain>,
    /// Keep every insertion and deletion of every side, so that nothing conflicts
    #[arg(long)]
    pub converge: bool,
    /// Settle every conflict for one side; for binary files, take that side's file
    #[arg(long, value_name = "SIDE", conflicts_with = "converge")]
    pub take: Option<Take>,
    /// Settle each conflict whose first proposal is likely, and leave markers for the rest; implies --batch
    #[arg(long, conflicts_with = "converge")]
    pub auto: bool,
    /// Show the base between the markers
    #[arg(long)]
    diff3: bool,
    /// The length of a marker; they are longer if the text has lines like them [default: 7]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    marker_size: Option<u16>,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Take {
    Ours,
    Theirs,
}

impl MergeFlags {
    /// Without labels.
    pub(super) fn settings(&self) -> Settings {
        let method = match self.converge {
            true => Method::Converge(self.granularity.unwrap_or(Grain::Word)),
            false => Method::Careful(self.granularity.unwrap_or(Grain::Line)),
        };
        Settings {
            method,
            marker_size: self.marker_size.map(usize::from),
            shows_base: self.diff3,
            ..Settings::default()
        }
    }

    /// Whether any conflict is to be settled without a screen.
    pub(super) fn settles(&self) -> bool {
        self.auto || self.take.is_some()
    }

    /// `path` tells the kind of file. Returns how many conflicts were settled for being likely.
    pub(super) fn settle(&self, inputs: &mut Inputs, path: &Path) -> Result<usize, UserError> {
        let ranked = if self.auto { proposals(inputs, path)? } else { Vec::new() };
        let likely = Vec::from_iter(ranked.into_iter().map(|own| own.into_iter().next().filter(Proposal::is_likely)));
        let (count, mut likely) = (likely.iter().flatten().count(), likely.into_iter());
        let merge = std::mem::take(&mut inputs.merge).settling(|_| Some(likely.next()??.text));
        inputs.merge = if let Some(side) = self.take { merge.taking(side as usize) } else { merge };
        Ok(count)
    }
}

pub(super) fn proposals(inputs: &Inputs, path: &Path) -> Result<Vec<Vec<Proposal>>, UserError> {
    with_progress(true, |progress| Ranker::new(inputs, check_for(path)).rank_all(inputs, progress))
        .map_err(|_| UserError::new("merge", "cancelled"))
}
