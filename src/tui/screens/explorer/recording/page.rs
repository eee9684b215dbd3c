//! Records runs, with a lesson's notes if there is one, for an HTML page.

use std::sync::Arc;

use ratatui::layout::Rect;

use super::Recorder;
use super::picture::Pictures;

use crate::base::{Progress, StepNumber, grouped};
use crate::delta::Halt;
use crate::lesson::Note;
use crate::print::page::{Frame, Page, Question, Run};
use crate::steps::Track;
use crate::steps::glossary::{GLOSSARY, Introductions, Term};
use crate::text::glyph::{printable, printable_path};
use crate::tui::dialogs::exportable::Exportable;
use crate::tui::screens::explorer::Launch;
use crate::tui::state::{Appearance, Context};
use crate::tui::theme::Themes;

/// Few enough cells to be read from the back of a room.
const SCREEN: Rect = Rect::new(0, 0, 96, 19);
/// Of a longer run, half are in a row and half are spread over its decisions.
const MOST_STEPS: usize = 1000;

/// What a page shows.
#[derive(Clone)]
pub(crate) struct Script {
    pub title: String,
    pub chapters: Vec<Chapter>,
}

/// One run.
#[derive(Clone)]
pub(crate) struct Chapter {
    pub launch: Launch,
    /// Of a long run, the steps from here on are kept.
    pub from: StepNumber,
    pub notes: Vec<Note>,
}

impl Script {
    pub(crate) fn of_run(launch: Launch, from: StepNumber) -> Script {
        let name = |index: usize| printable_path(launch.inputs[index].path.file_name().unwrap_or_default().as_ref());
        Script {
            title: format!("{} → {}", name(0), name(launch.inputs.len() - 1)),
            chapters: vec![Chapter { launch, from, notes: Vec::new() }],
        }
    }

    pub(crate) fn exportable(self, what: &str, context: &Context) -> Exportable {
        let appearance = context.appearance();
        let make = move |progress: &Progress| Ok(self.record(&appearance, progress)?);
        Exportable::other("html", &["html", "htm"], format!("{what}, as a page for any browser"), Arc::new(make))
    }

    pub(crate) fn record(&self, appearance: &Appearance, progress: &Progress) -> Result<Vec<u8>, Halt> {
        let [dark, light] = Themes::for_pages().map_err(|error| Halt::Failed(error.to_string()))?;
        let (mut pictures, mut introductions) = (Pictures::new(), Introductions::default());
        let (mut runs, mut frames) = (Vec::new(), Vec::new());
        for chapter in &self.chapters {
            progress.begin("running");
            let mut recorder = Recorder::new(chapter.launch.clone(), appearance.clone())?;
            (recorder.explorer.context.theme, recorder.explorer.context.is_bare) = (dark.by_role(), true);
            recorder.frame(StepNumber(0), SCREEN, progress)?;
            let track = recorder.explorer.lenses.front().track().ok_or(Halt::Stopped)?;
            let (steps, kept) = chapter.kept_steps(track);
            runs.push(Run { name: chapter.launch.algorithm.to_string(), steps: track.last.0 + 1, kept });
            progress.begin("recording");
            for (index, &step) in steps.iter().enumerate() {
                progress.advance(index, steps.len())?;
                let note = chapter.notes.iter().find(|note| note.step == step);
                let mut capture = |step: StepNumber, hides_future| {
                    recorder.explorer.context.hides_future = hides_future;
                    let rows = pictures.add(&recorder.frame(step, SCREEN, progress)?);
                    let (sentence, figures) = recorder.explorer.lenses.front().narration().ok_or(Halt::Stopped)?;
                    let (terms, run) = (introductions.of(&sentence).into_iter().map(entry).collect(), runs.len() - 1);
                    Ok::<_, Halt>(Frame {
                        run,
                        step: step.0 + 1,
                        rows,
                        sentence,
                        figures,
                        terms,
                        note: None,
                        question: None,
                    })
                };
                // As on the screen, a question is asked at the step before its note.
                if let Some(question) = note.and_then(|note| note.question.as_ref()) {
                    let (earlier, choices) = (
                        capture(StepNumber(step.0.saturating_sub(1)), true)?,
                        question.choices.iter().map(printable).collect(),
                    );
                    frames.pop_if(|plain: &mut Frame| plain.run == earlier.run && plain.note.is_none());
                    let question = Some(Question { text: printable(&question.text), choices, answer: question.answer });
                    frames.push(Frame { figures: String::new(), question, ..earlier });
                }
                frames.push(Frame { note: note.map(|note| printable(&note.text)), ..capture(step, false)? });
            }
        }
        let (styles, rows) = pictures.finish();
        let (dark, light, glossary) =
            (dark.css_variables(), light.css_variables(), GLOSSARY.iter().map(entry).collect());
        Ok(Page {
            title: printable(&self.title),
            columns: SCREEN.width,
            dark,
            light,
            styles,
            rows,
            runs,
            frames,
            glossary,
        }
        .to_html())
    }
}

fn entry(term: &Term) -> [&'static str; 2] {
    [term.name, term.meaning]
}

impl Chapter {
    /// In order. Unless they are all, a sentence says which.
    fn kept_steps(&self, track: Track) -> (Vec<StepNumber>, Option<String>) {
        let count = track.last.0 + 1;
        if count <= MOST_STEPS {
            return ((0..count).map(StepNumber).collect(), None);
        }
        let (half, first) = (MOST_STEPS / 2, self.from.0.min(count - MOST_STEPS / 2));
        let every = track.decisions.len().div_ceil(half).max(1);
        let noted = self.notes.iter().flat_map(|note| [StepNumber(note.step.0.saturating_sub(1)), note.step]);
        let decisions = track.decisions.iter().copied().step_by(every);
        let mut steps: Vec<_> =
            (first..first + half).map(StepNumber).chain(decisions).chain(noted).chain([track.last]).collect();
        steps.sort_unstable();
        steps.dedup();
        let spread = if every == 1 { "every decision".into() } else { format!("one decision in {}", grouped(every)) };
        let notes = if self.notes.is_empty() { "" } else { ", those with notes" };
        let (kept, all, row) =
            (grouped(steps.len()), grouped(count), format!("{} to {}", grouped(first + 1), grouped(first + half)));
        (steps, Some(format!("This page keeps {kept} of the run's {all} steps: {row}, {spread}{notes} and the last.")))
    }
}
