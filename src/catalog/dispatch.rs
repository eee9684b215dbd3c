//! Turns a choice's values into the settings of its algorithm, and runs it.

use super::*;
use crate::base::{Observer, Sides};
use crate::compare::Grain;
use crate::delta::ajtai::{self, Correction};
use crate::delta::survey::Tolerance;
use crate::delta::{Delta, Effort, Event, Goal, Halt, in_place};
use crate::format::ajtai::codeword_len;

impl Choice {
    pub(crate) fn run(&self, files: Sides<&[u8]>, observer: &mut impl Observer<Event>) -> Result<Delta, Halt> {
        let delta = self.find(files, observer)?;
        Ok(if self.is_in_place() { in_place::break_cycles(&delta, observer)? } else { delta })
    }

    fn find(&self, files: Sides<&[u8]>, observer: &mut impl Observer<Event>) -> Result<Delta, Halt> {
        self.check_limit(files)?;
        let number = |parameter| self.number(parameter).unwrap_or(0);
        let (seed, table, work) = (self.seed(), number(&TABLE), number(&WORK));
        let tolerance = Tolerance { mismatches: number(&MISMATCHES), gap: number(&GAP), margin: number(&MARGIN) };
        let correction = match self.word(&CORRECTION) {
            Some("on") => Correction::General,
            Some("tail") => Correction::Tail,
            _ => Correction::Off,
        };
        let hashing = ajtai::Settings {
            seed,
            table,
            buffer: number(&BUFFER),
            correction,
            spacing: self.spacing(&CHECKPOINTING),
            price: codeword_len,
        };
        match self.algorithm.method {
            Method::Greedy => greedy::run(files, greedy::Settings { seed, table, work }, observer),
            Method::OnePass => one_pass::run(files, hashing, observer),
            Method::CorrectingOnePass => correcting_one_pass::run(files, hashing, observer),
            Method::CorrectingOneAndAHalfPass => correcting_one_and_a_half_pass::run(files, hashing, observer),
            Method::Myers => {
                let by_lines = self.word(&UNIT).filter(|&unit| unit != "auto").map(|unit| unit == "line");
                myers::run(files, myers::Settings { seed, by_lines, work }, observer)
            }
            Method::Dictionary => {
                let settings = dictionary::Settings {
                    seed,
                    table,
                    chain: number(&CHAIN),
                    replace: self.word(&POLICY) == Some("replace"),
                    window: self.number(&WINDOW),
                    sparse: self.spacing(&SPARSE),
                    repeats: self.word(&REPEATS) == Some("on"),
                    buffer: number(&BUFFER),
                };
                dictionary::run(files, settings, observer)
            }
            Method::Sync(_) | Method::EditLog => Err(Halt::Failed("makes no patch".into())),
            Method::Given => Err(Halt::Failed("holds commands but no steps; a picks an algorithm".into())),
            Method::Hybrid => {
                let (effort, goal, memory) = (self.effort(), self.goal(), self.memory());
                hybrid::run(files, hybrid::Settings { seed, effort, goal, memory }, observer)
            }
            Method::SuffixArray => suffix_array::run(files, seed, observer),
            Method::Approximate => approximate::run(files, seed, tolerance, observer),
            Method::Projective => {
                let (chunk, cycle, spikes) = (self.number(&CHUNK), number(&CYCLE), number(&SPIKES));
                let fills_gaps = self.word(&FILL) == Some("on");
                projective::run(
                    files,
                    projective::Settings { seed, chunk, cycle, spikes, work, tolerance, fills_gaps },
                    observer,
                )
            }
        }
    }

    pub(crate) fn outline(&self) -> Vec<(&'static str, &'static str)> {
        [self.algorithm.outline, if self.is_in_place() { in_place::OUTLINE } else { &[] }].concat()
    }

    pub(crate) fn is_in_place(&self) -> bool {
        self.word(&IN_PLACE) == Some("on")
    }

    pub(super) fn effort(&self) -> Effort {
        Effort::ALL.into_iter().find(|effort| self.word(&EFFORT) == Some(effort.name())).unwrap_or_default()
    }

    pub(super) fn goal(&self) -> Goal {
        Goal::ALL.into_iter().find(|goal| self.word(&GOAL) == Some(goal.name())).unwrap_or(Goal::Vcdiff)
    }

    /// In bytes.
    pub(super) fn memory(&self) -> usize {
        self.number(&MEMORY).map_or(usize::MAX, |mebibytes| mebibytes.saturating_mul(1 << 20))
    }

    /// People edit lines and words, so the lenses start with those.
    pub(crate) fn fit_to_text(&mut self) {
        self.suggest(&protocols::SYMBOL, Value::Word("text"));
        self.suggest(&GRANULARITY, Value::Word("word"));
    }

    pub(crate) fn grain(&self) -> Grain {
        match self.word(&GRANULARITY) {
            Some("line") => Grain::Line,
            Some("word") => Grain::Word,
            _ => Grain::Character,
        }
    }

    pub(crate) fn seed(&self) -> usize {
        self.number(&SEED).unwrap_or(1)
    }

    /// Whether its commands pass through a lookback buffer.
    pub(crate) fn has_buffer(&self) -> bool {
        self.number(&BUFFER).is_some()
    }

    /// `None` for `auto`.
    fn spacing(&self, parameter: &Parameter) -> Option<usize> {
        if self.word(parameter) == Some("off") { Some(1) } else { self.number(parameter) }
    }

    fn check_limit(&self, files: Sides<&[u8]>) -> Result<(), Halt> {
        match self.number(&LIMIT).filter(|&limit| files.old.len().max(files.new.len()) > limit << 20) {
            Some(limit) => Err(Halt::OverLimit(format!(
                "takes inputs of up to {limit} MiB; raise the parameter `limit`, or pick a linear algorithm"
            ))),
            None => Ok(()),
        }
    }
}
