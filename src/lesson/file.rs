//! A lesson as a teacher writes it, and the search for each note's step.

use serde::Deserialize;

use super::{Lesson, Material, Note, Question};
use crate::base::{Progress, Sides, Silent, StepNumber, size};
use crate::catalog::{Choice, Family};
use crate::files::toml_file::FormatVersion;
use crate::steps::narrate;
use crate::sync::run_locally;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct LessonFile {
    #[serde(rename = "version", default)]
    _version: FormatVersion,
    title: String,
    #[serde(default)]
    summary: String,
    algorithm: String,
    old: String,
    new: Option<String>,
    logs: Option<Vec<String>>,
    notes: Vec<NoteEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct NoteEntry {
    algorithm: Option<String>,
    kind: Option<String>,
    #[serde(default)]
    says: String,
    text: String,
    question: Option<String>,
    #[serde(default)]
    choices: Vec<String>,
    answer: Option<usize>,
}

fn choice(line: &str) -> Result<Choice, String> {
    let (mut words, edits) = (line.split_whitespace(), Family::Edits.usual());
    let name = words.next().unwrap_or_default();
    let named = Choice::named(name).or(Some(edits).filter(|edits| edits.algorithm.name == name));
    let mut choice =
        named.ok_or_else(|| format!("there is no algorithm \"{name}\"; deltaview algorithms lists them"))?;
    // Version 1 of the lesson format ties notes to the steps of `projective` with its gaps unfilled.
    if name == "projective" {
        choice.set("fill=off")?;
    }
    words.try_for_each(|setting| choice.set(setting)).map(|()| choice)
}

/// A teacher's line breaks are the editor's, not the screen's.
fn flowed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

impl NoteEntry {
    fn question(&self) -> Result<Option<Question>, String> {
        match (&self.question, self.answer) {
            (None, None) if self.choices.is_empty() => Ok(None),
            (Some(text), Some(answer))
                if (2..=4).contains(&self.choices.len()) && (1..=self.choices.len()).contains(&answer) =>
            {
                Ok(Some(Question { text: flowed(text), choices: self.choices.clone(), answer: answer - 1 }))
            }
            _ => Err("a question needs two to four choices, and the number of the right one as its answer".into()),
        }
    }

    /// The first step from `from` on that has its kind, and whose sentence holds its words.
    fn find(&self, steps: &[(&str, String)], from: usize) -> Result<usize, String> {
        // Stored lessons may quote the stepper with these other words.
        let says = self.says.replace("mending", "correcting").replace("MEND", "DIFF");
        let fits =
            |&at: &usize| self.kind.as_ref().is_none_or(|kind| kind == steps[at].0) && steps[at].1.contains(&says);
        (from..steps.len()).find(fits).ok_or_else(|| {
            let mut kinds: Vec<&str> = steps.iter().skip(from).map(|step| step.0).collect();
            kinds.sort_unstable();
            kinds.dedup();
            format!(
                "no step from number {} on fits its kind and says; the kinds left are [{}]",
                from + 1,
                kinds.join(", ")
            )
        })
    }
}

/// A lesson's files are so small that a sync can cost more than sending them, which needs a word.
fn cost_remark(choice: &Choice, files: Sides<&[u8]>) -> Option<String> {
    let cost = run_locally(choice.protocol()?, files, &mut Silent(&Progress::default())).ok()?.total_bytes();
    let (sync, file) = (size(cost), size(files.new.len()));
    (cost > files.new.len()).then(|| format!(" This sync costs {sync} for a file of {file}: at that size, digests, hashes and framing outweigh what it saves."))
}

pub(super) fn resolve(file: LessonFile) -> Result<Lesson, String> {
    let material = match (file.new, file.logs) {
        (Some(second), None) => Material { old: file.old, second, has_logs: false },
        (None, Some(logs)) => Material { old: file.old, second: logs.join("\n"), has_logs: true },
        _ => return Err("a lesson needs either new or logs".into()),
    };
    let (new, logs) = material.outcome()?;
    let start = |line: &str| {
        let choice = choice(line)?;
        let steps = narrate(&choice, Sides { old: &material.old, new: &new }, logs.as_ref())
            .map_err(|halt| format!("{line} {halt}"))?;
        Ok::<_, String>((choice, steps, 0))
    };
    let (mut run, mut notes) = (start(&file.algorithm)?, Vec::new());
    for (number, entry) in (1..).zip(&file.notes) {
        let in_note = |cause: String| format!("note {number}: {cause}");
        if let Some(line) = &entry.algorithm {
            run = start(line).map_err(in_note)?;
        }
        let (step, question) = (entry.find(&run.1, run.2).map_err(in_note)?, entry.question().map_err(in_note)?);
        notes.push(Note {
            choice: run.0.clone(),
            step: StepNumber(step),
            sentence: run.1[step].1.clone(),
            text: flowed(&entry.text),
            question,
        });
        run.2 = step + 1;
    }
    let files = Sides { old: material.old.as_bytes(), new: new.as_bytes() };
    for run in notes.chunk_by_mut(Note::is_followed_by) {
        let last = &mut run[run.len() - 1];
        last.text.extend(cost_remark(&last.choice, files));
    }
    if notes.is_empty() {
        return Err("a lesson needs at least one note".into());
    }
    Ok(Lesson { title: file.title, summary: file.summary, material, notes })
}
