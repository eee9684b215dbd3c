//! Everything that decides a patch's bytes: an algorithm, a format, and the format's options.

use std::borrow::Borrow;

use super::{Choice, EFFORT, GOAL, HYBRID, IN_PLACE, MEMORY, Value};
use crate::base::{Limits, Progress, Sides, Silent, Stopped, size};
use crate::delta::{Delta, Effort, Goal, Halt};
use crate::format::{self, Format, Made, ObjectFormat, Options, PatchError, unified};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Recipe {
    pub choice: Choice,
    pub format: Format,
    pub options: Options,
}

impl Recipe {
    /// The algorithm's parameters and the options are brought into line, unless the user has set them.
    pub(crate) fn new(mut choice: Choice, format: Format, mut options: Options) -> Recipe {
        let goal = match format {
            Format::Native | Format::Zstd | Format::Unified => Goal::Native,
            Format::Vcdiff if options.lzma => Goal::VcdiffLzma,
            Format::Vcdiff => Goal::Vcdiff,
            Format::Bsdiff => Goal::Bsdiff,
            Format::Git | Format::Rdiff | Format::Ajtai => Goal::Copies,
        };
        choice.suggest(&GOAL, Value::Word(goal.name()));
        choice.suggest(&EFFORT, Value::Word(options.effort.name()));
        if options.in_place {
            choice.suggest(&IN_PLACE, Value::Word("on"));
        }
        if choice.word(&EFFORT).is_some() {
            options.effort = choice.effort();
        }
        options.in_place = choice.is_in_place() && format == Format::Native;
        Recipe { choice, format, options }
    }

    pub(crate) fn hybrid(format: Format, options: Options) -> Recipe {
        Recipe::new(Choice::named(HYBRID).unwrap_or_else(|| super::Family::Delta.usual()), format, options)
    }

    /// In the format that shows an algorithm's own commands best.
    pub(crate) fn natural(choice: Choice) -> Recipe {
        let format = match choice.goal() {
            _ if choice.is_in_place() => Format::Native,
            Goal::Native => Format::Native,
            Goal::Bsdiff => Format::Bsdiff,
            Goal::Vcdiff | Goal::VcdiffLzma => Format::Vcdiff,
            Goal::Copies => Format::Rdiff,
        };
        let options = Options { lzma: choice.goal() == Goal::VcdiffLzma, ..Options::default() };
        Recipe::new(choice, format, options)
    }

    /// The same algorithm and effort, aimed at another format.
    pub(crate) fn in_format(&self, format: Format) -> Recipe {
        if format == self.format {
            return self.clone();
        }
        Recipe::new(self.choice.without(&GOAL), format, Options { lzma: false, ..self.options.clone() })
    }

    /// What an in-place patch is weighed against.
    pub(crate) fn out_of_place(&self) -> Recipe {
        Recipe::new(self.choice.without(&IN_PLACE), self.format, Options { in_place: false, ..self.options.clone() })
    }

    pub(crate) fn within(&self, limits: Limits) -> Recipe {
        Recipe { options: Options { limits, ..self.options.clone() }, ..self.clone() }
    }

    pub(crate) fn headed(mut self, header: unified::Header) -> Recipe {
        self.options.unified.header = header;
        self
    }

    /// `ask` is called only if the format has git's ids.
    pub(crate) fn with_ids(mut self, ask: impl FnOnce() -> ObjectFormat) -> Recipe {
        if self.format == Format::Git {
            self.options.object_format = ask();
        }
        self
    }

    pub(crate) fn with_memory(mut self, bytes: usize) -> Recipe {
        self.choice.suggest(&MEMORY, Value::Number((bytes >> 20).clamp(1, 1 << 30)));
        self
    }

    pub(crate) fn algorithm_name(&self) -> &'static str {
        self.format.own_matcher().unwrap_or(self.choice.algorithm.name)
    }

    /// Whether the effort changes the patch.
    pub(crate) fn effort(&self) -> Option<Effort> {
        let matters = matches!(self.format, Format::Native | Format::Zstd) || self.algorithm_name() == HYBRID;
        matters.then_some(self.options.effort)
    }

    /// What is not told by the names of its algorithm and format, as in `max lzma`.
    pub(crate) fn variant(&self) -> String {
        let Options { lzma, plain, in_place, .. } = self.options;
        let effort = self.effort().filter(|&effort| effort != Effort::default()).map(Effort::name);
        let flags =
            [(lzma, "lzma"), (plain, "plain"), (in_place, "in-place")].map(|(is_on, name)| is_on.then_some(name));
        effort.into_iter().chain(flags.into_iter().flatten()).collect::<Vec<_>>().join(" ")
    }

    /// Says so if files of these lengths leave no room for the dense indexes.
    pub(crate) fn fallback(&self, lengths: Sides<usize>) -> Option<String> {
        let (needed, memory) = (self.options.effort.memory_needed(self.choice.goal(), lengths), self.choice.memory());
        let remedy = match needed {
            usize::MAX => "they take files of up to 2 GiB".into(),
            _ => format!("--memory {}MB would allow them", needed.div_ceil(1_000_000) + 2),
        };
        (needed > memory && self.algorithm_name() == HYBRID).then(|| {
            format!("the dense indexes do not fit in {}, so only sparse matching is used; {remedy}", size(memory))
        })
    }

    /// Whether it looks inside containers.
    pub(crate) fn unpacks(&self) -> bool {
        self.format == Format::Native && !self.options.in_place
    }

    fn options_for(&self, files: Sides<&[u8]>) -> Options {
        let most = if self.fallback(files.map(|file| file.len())).is_some() { Effort::Balanced } else { Effort::Max };
        let room = (self.choice.memory() / 8).saturating_sub(files.new.len() / 4);
        Options {
            effort: self.options.effort.min(most),
            room_to_unpack: room.min(self.options.room_to_unpack),
            ..self.options.clone()
        }
    }

    /// What the algorithm runs on, unless that is the files themselves. Where no patch can be made, it is those.
    pub(crate) fn unpack(&self, files: Sides<&[u8]>, progress: &Progress) -> Result<Option<Sides<Vec<u8>>>, Stopped> {
        let find = |files: Sides<&[u8]>| self.choice.run(files, &mut Silent(progress));
        let unpacked = self.unpacks().then(|| format::unpack(files, find, &self.options_for(files), progress));
        progress.check().map(|()| unpacked.and_then(Result::ok).flatten())
    }

    pub(crate) fn make(&self, files: Sides<&[u8]>, progress: &Progress) -> Result<Vec<u8>, PatchError> {
        self.make_and_tell(files, progress).map(|made| made.patch)
    }

    /// Also tells what stayed packed.
    pub(crate) fn make_and_tell(&self, files: Sides<&[u8]>, progress: &Progress) -> Result<Made, PatchError> {
        self.make_with(files, |files| self.choice.run(files, &mut Silent(progress)), progress)
    }

    /// For a caller that may have the algorithm's result already.
    pub(crate) fn make_with<D: Borrow<Delta>>(
        &self,
        files: Sides<&[u8]>,
        find: impl FnMut(Sides<&[u8]>) -> Result<D, Halt>,
        progress: &Progress,
    ) -> Result<Made, PatchError> {
        self.format.encode(files, find, &self.options_for(files), progress)
    }
}
