//! The steps of any algorithm's run as they happen, without keeping them.

use std::sync::Arc;

use super::exchange::Narration;
use super::glossary::Introductions;
use super::{Step, StepBuilder, command_text};
use crate::base::{Narrator, Progress, Recorder, Sides, StepNumber, Stopped};
use crate::catalog::{Choice, Recipe};
use crate::delta::{Command, Halt};
use crate::sync::{Event, run_locally};

/// One step of a run. It is put into words only if you ask.
pub struct TracedStep<'a> {
    number: StepNumber,
    files: Sides<&'a [u8]>,
    content: Content,
}

enum Content {
    Delta(Step),
    Sync(Event),
}

impl TracedStep<'_> {
    /// Counted from 1.
    pub fn number(&self) -> usize {
        self.number.0 + 1
    }

    /// Its name, such as `seed` or `encode`. These names do not change between releases.
    pub fn kind(&self) -> &'static str {
        match &self.content {
            Content::Delta(step) => step.kind_name(),
            Content::Sync(event) => Narration { event, files: self.files }.kind_name(),
        }
    }

    /// What the stepper says about it. The wording may change between releases.
    pub fn sentence(&self) -> String {
        match &self.content {
            Content::Delta(step) => step.sentence(self.files),
            Content::Sync(event) => Narration { event, files: self.files }.sentence(),
        }
    }

    /// The object that `deltaview trace --json` prints for it.
    pub fn json(&self) -> String {
        match &self.content {
            Content::Delta(step) => step.to_json(self.number, self.files).to_string(),
            Content::Sync(event) => Narration { event, files: self.files }.to_json(self.number).to_string(),
        }
    }

    pub(crate) fn line(&self, introductions: &mut Introductions) -> String {
        let sentence = self.sentence();
        let terms: String =
            introductions.of(&sentence).iter().map(|term| format!(" ({}: {})", term.name, term.meaning)).collect();
        let line = format!("{:>5} {:18} {sentence}{terms}", self.number(), self.kind());
        let Content::Delta(step) = &self.content else { return line };
        let Some(edit) = step.event.kind.edit().filter(|edit| !edit.after.is_empty()) else { return line };
        let listed =
            |commands: &[Command]| commands.iter().map(|&command| command_text(command)).collect::<Vec<_>>().join(", ");
        let before = if edit.before.is_empty() { String::new() } else { format!("{} → ", listed(&edit.before)) };
        format!("{line} [{before}{}; {} B]", listed(&edit.after), step.patch_size)
    }
}

/// A sync's events already stand alone.
#[derive(Clone)]
struct Verbatim;

impl Narrator for Verbatim {
    type Event = Event;
    type Step = Event;

    fn narrate(&mut self, event: Event) -> Event {
        event
    }
}

/// Runs a delta algorithm or a sync protocol. It ends early, and without an error, if `observe` stops it.
///
/// It is the run that makes the patch, so for a native one it is about the contents of containers.
pub(crate) fn trace(
    choice: &Choice,
    contents: Sides<Arc<Vec<u8>>>,
    progress: &Progress,
    mut observe: impl FnMut(&TracedStep) -> Result<(), Stopped>,
) -> Result<(), Halt> {
    let recipe = choice.protocol().is_none().then(|| Recipe::natural(choice.clone()));
    let unpacked = recipe.map(|recipe| recipe.unpack(contents.map(|bytes| bytes.as_slice()), progress)).transpose()?;
    let contents = unpacked.flatten().map_or(contents, |Sides { old, new }| Sides { old: old.into(), new: new.into() });
    let files = contents.map(|bytes| bytes.as_slice());
    let outcome = match choice.protocol() {
        Some(protocol) => {
            let mut sink =
                |number, event, _: &Verbatim| observe(&TracedStep { number, files, content: Content::Sync(event) });
            run_locally(protocol, files, &mut Recorder::new(Verbatim, progress, &mut sink))
                .map(drop)
                .map_err(Halt::from)
        }
        None => {
            let mut sink =
                |number, step, _: &StepBuilder| observe(&TracedStep { number, files, content: Content::Delta(step) });
            choice.run(files, &mut Recorder::new(StepBuilder::new(contents.clone()), progress, &mut sink)).map(drop)
        }
    };
    outcome.or_else(|halt| if matches!(halt, Halt::Stopped) { Ok(()) } else { Err(halt) })
}
