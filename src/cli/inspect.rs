//! `deltaview inspect`

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use serde_json::{Value, json};

use super::SUCCESS;
use super::appearance_flags::AppearanceFlags;

use crate::base::{Limits, counted, grouped};
use crate::delta::{Command, Source};
use crate::files::applying::{Failure, read_for, wrong_kind};
use crate::files::tree::Archive;
use crate::files::{Input, UserError, load_all};
use crate::format::{self, Examined, Format, PatchError};
use crate::print::cost::{add_groupings, groupings_text};
use crate::print::output::{has_screen, print, say};
use crate::print::progress::with_progress;
use crate::size::{Breakdown, GivenPatch};
use crate::text::glyph::printable_path;
use crate::tui;
use crate::tui::Launch;

const EXAMPLES: &str = "\
Examples:
  deltaview inspect update.bsdiff --old app-1.0   open it in the lenses
  deltaview inspect update.vcdiff | less          a summary, without the old file
  deltaview inspect update.dv --json | jq '.commands | length'";

const TOP: usize = 10;

/// Show a patch's commands, and what each part of its result costs
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Inspect {
    /// The patch (- is stdin)
    patch: PathBuf,
    /// The file that it applies to; without it, copied bytes are unknown
    #[arg(long)]
    old: Option<PathBuf>,
    /// Print a JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    appearance: AppearanceFlags,
}

impl Inspect {
    pub(super) fn run(self, limits: Limits) -> Result<u8, UserError> {
        let (file, mut old) = self.load()?;
        let patch = format::unwrapped(&file.bytes, limits).map_err(|error| UserError::at(&self.patch, error))?;
        if let Some(folder) = self.old.as_deref().filter(|old| old.is_dir()) {
            if !format::native::is_for_tree(&patch) {
                return Err(wrong_kind(folder, &self.patch).hint("inspect takes a directory only with a native patch"));
            }
            let read = read_for(&patch, folder, limits, &mut Default::default());
            old = Some(Input::unsaved(folder, read.map_err(|failure| failure.explain(folder, &self.patch))?.1.bytes));
        }
        let examined = with_progress(true, |progress| {
            format::examine(old.as_ref().map(|old| &old.bytes[..]), &patch, limits, progress)
        });
        let mut examined = examined.map_err(|error| match (error, &self.old) {
            (error @ PatchError::UnknownFormat, _) | (error, None) => UserError::at(&self.patch, error),
            (error, Some(old)) => Failure::Patch(error).explain(old, &self.patch),
        })?;
        if self.json || !has_screen() {
            return self.describe(examined).map(|()| SUCCESS);
        }
        let given = GivenPatch { bytes: patch.to_vec(), format: examined.format, has_old: old.is_some() };
        let old = old.unwrap_or_else(|| Input::unsaved("(unknown)", examined.stand_in.take().unwrap_or_default()));
        // With the old file's name at its end, it gets the same syntax colours.
        let name =
            self.old.as_deref().and_then(|old| old.file_name()).map_or("(result)".into(), |name| self.patch.join(name));
        let inputs = vec![Input { permissions: None, ..old }, Input::unsaved(name, examined.new)];
        tui::explore(Launch { limits, ..Launch::of_patch(inputs, Arc::new(given)) }, self.appearance.resolve()?)
    }

    /// What is read of a directory depends on the patch.
    fn load(&self) -> Result<(Input, Option<Input>), UserError> {
        let paths: Vec<PathBuf> =
            [&self.patch].into_iter().chain(self.old.iter().filter(|old| !old.is_dir())).cloned().collect();
        let mut inputs = load_all(&paths)?;
        Ok((inputs.remove(0), inputs.pop()))
    }

    fn describe(&self, examined: Examined) -> Result<(), UserError> {
        let (format, new_len, patch_len) = (examined.format, examined.new.len(), examined.costs.total);
        let is_unpacked = examined.is_unpacked;
        if self.old.is_none() && matches!(format, Format::Unified | Format::Zstd) {
            say(format_args!(
                "a {} patch does not state offsets in the old file; --old makes them exact",
                format.name()
            ));
        }
        examined.caveat.iter().filter(|_| self.old.is_some() || format == Format::Native).for_each(say);
        let members = self.old.as_ref().filter(|old| old.is_dir()).and_then(|_| Archive::members_of(&examined.new));
        let (breakdown, delta) = Breakdown::of(examined, members.as_deref(), None);
        if self.json {
            let mut object =
                json!({"format": format.name(), "bytes": patch_len, "new_bytes": new_len, "unpacked": is_unpacked});
            add_groupings(&mut object, &breakdown, TOP);
            // A value for each of a million commands would take gigabytes.
            let commands: Vec<String> =
                delta.commands().iter().map(|command| command_json(command).to_string()).collect();
            let head = object.to_string();
            return print(
                format!("{},\"commands\":[\n{}\n]}}\n", &head[..head.len() - 1], commands.join(",\n")).as_bytes(),
            );
        }
        let mut text = format!(
            "{}: {} B of {}, for a file of {} B\n",
            printable_path(&self.patch),
            grouped(patch_len),
            format.name(),
            grouped(new_len)
        );
        for name in ["copy", "mend", "repeat", "add"] {
            let lengths =
                || delta.commands().iter().filter(|command| command.source.name() == name).map(|command| command.len);
            if lengths().count() > 0 {
                text += &format!(
                    "{:>13} B from {}\n",
                    grouped(lengths().sum()),
                    counted(lengths().count(), if name == "mend" { "diff" } else { name })
                );
            }
        }
        print((text + &groupings_text(&breakdown, format.name(), TOP)).as_bytes())
    }
}

/// Scripts depend on these fields. `op` says whether the old file is read, and `kind` says more.
fn command_json(&Command { at, len, source }: &Command) -> Value {
    match source {
        Source::Add => json!({"op": "add", "len": len, "at": at}),
        Source::Copy(from) => json!({"op": "copy", "from": from, "len": len, "at": at}),
        Source::Diff(from) => json!({"op": "copy", "from": from, "len": len, "at": at, "kind": source.name()}),
        Source::Repeat(from) => json!({"op": "add", "len": len, "at": at, "kind": source.name(), "repeats": from}),
    }
}
