//! `deltaview apply`

use std::path::PathBuf;

use clap::Args;

use super::SUCCESS;
use super::output::{deliver, say};
use crate::files::{Trouble, load_all};
use crate::format::{self, PatchError};
use crate::text::glyph::printable_path;

const EXAMPLES: &str = "\
Examples:
  deltaview apply app-1.0 update.vcdiff -o app-1.1
  deltaview apply main.c fix.patch -o main.c";

/// Apply a patch to OLD; the format is recognised from the patch's content
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Apply {
    /// The file that the patch was made from (- is stdin)
    old: PathBuf,
    /// The patch (- is stdin)
    patch: PathBuf,
    /// Where to write the result, which may be OLD itself (- is stdout)
    #[arg(short, long, value_name = "NEW")]
    output: PathBuf,
}

impl Apply {
    pub(super) fn run(self) -> Result<u8, Trouble> {
        let inputs = load_all(&[self.old.clone(), self.patch.clone()])?;
        let (old, patch) = (&inputs[0], &inputs[1]);
        let applied = format::apply(&old.bytes, &patch.bytes).map_err(|error| match error {
            PatchError::WrongOld(cause) => {
                Trouble::at(&self.old, format_args!("{} does not apply: {cause}", printable_path(&self.patch)))
                    .hint("either this is not the file that the patch was made from, or the patch is damaged")
            }
            PatchError::UnknownFormat => {
                Trouble::at(&self.patch, error).hint("the order is: deltaview apply OLD PATCH -o NEW")
            }
            _ => Trouble::at(&self.patch, error),
        })?;
        // A patched executable should still be one.
        deliver(&self.output, &applied.bytes, old.permissions.as_ref())?;
        applied.caveat.into_iter().for_each(say);
        Ok(SUCCESS)
    }
}
