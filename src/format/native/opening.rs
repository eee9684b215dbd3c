//! Chooses the streams that a patch opens, level by level. One that both files have stays as it is, and is simply copied.

use std::borrow::Cow;
use std::ops::Range;

use foldhash::HashMap;
use rayon::prelude::*;

use super::layer::{LARGEST_ROOM, Layer, Member};
use super::left_packed::{LeftPacked, Reason};
use super::packing;
use crate::base::{Progress, Side, Sides, Silent, Stopped};
use crate::chunk::{Novelty, Sampler};
use crate::container::{self, Guide, Level, Opened, Packer, PlainStream, Search, Stream, opened_file};
use crate::delta::{Delta, Effort, Goal, Source, hybrid};
use crate::format::Options;
use crate::text::glyph::printable;

/// A shorter stream costs less than opening it does.
const SHORTEST_STREAM: usize = 48;

pub(super) struct Opening<'a> {
    /// The outermost first.
    pub layers: Vec<Layer>,
    pub inner: Sides<Cow<'a, [u8]>>,
    /// The new file at each level but the innermost, and its opened streams.
    outer: Vec<(Cow<'a, [u8]>, Vec<Opened>)>,
    left: Vec<Left>,
}

/// A stream that stays packed, after its level.
type Left = (usize, Packer, Range<usize>, Reason);

impl<'a> Opening<'a> {
    pub(super) fn closed(files: Sides<&'a [u8]>) -> Opening<'a> {
        Opening { layers: Vec::new(), inner: files.map(|&file| Cow::from(file)), outer: Vec::new(), left: Vec::new() }
    }

    pub(super) fn new(files: Sides<&'a [u8]>, options: &Options, progress: &Progress) -> Result<Opening<'a>, Stopped> {
        let (mut opening, room) = (Opening::closed(files), options.room_to_unpack.min(LARGEST_ROOM));
        let mut last: Option<Sides<Vec<Opened>>> = None;
        if options.in_place {
            return Ok(opening);
        }
        loop {
            progress.begin("looking for containers");
            let (files, level) = (opening.inner.map(|file| &file[..]), opening.layers.len());
            let room = files.map(|file| room.min(options.limits.max_size.saturating_sub(file.len())));
            let mut opener = Opener { files, level, room, options, progress, left: &mut opening.left };
            let Some((layer, inner, opened)) = opener.open(last.as_ref())? else { return Ok(opening) };
            let outer = std::mem::replace(&mut opening.inner, Sides { old: inner.old.into(), new: inner.new.into() });
            opening.layers.push(layer);
            opening.outer.push((outer.new, opened.new.clone()));
            last = Some(opened);
        }
    }

    /// About the least that the outermost opened streams would cost if they were compared packed.
    pub(super) fn packed_cost(&self, files: Sides<&[u8]>, progress: &Progress) -> Result<usize, Stopped> {
        let (delta, mut added) = (alignment(files, progress)?, Vec::new());
        for Opened { outer, .. } in self.outer.iter().take(1).flat_map(|level| &level.1) {
            let adds = delta.overlapping(outer.clone()).iter().filter(|command| command.source == Source::Add);
            adds.for_each(|add| added.extend_from_slice(&files.new[add.clipped(outer.clone()).range()]));
        }
        Ok(packing::estimate(&added))
    }

    /// The longest first. If the opening is not used, that is all of the outermost streams.
    pub(super) fn left_packed(&self, is_used: bool) -> Vec<LeftPacked> {
        let mut left: Vec<_> = self.left.iter().filter(|left| is_used || left.0 == 0).cloned().collect();
        let unused = self.outer.iter().take(usize::from(!is_used)).flat_map(|level| &level.1);
        left.extend(unused.map(|it| (0, it.packer, it.outer.clone(), Reason::NoGain)));
        left.sort_by_key(|left| std::cmp::Reverse(left.2.len()));
        let outer = self.outer.iter().map(|(file, opened)| Level { file, opened });
        let levels: Vec<Level> = outer.chain([Level { file: &self.inner.new, opened: &[] }]).collect();
        let root = std::cell::LazyCell::new(|| container::Member::root(&levels));
        let named = |(level, packer, range, reason): (_, _, Range<usize>, _)| {
            let member = printable(root.path_to(level, range.start).unwrap_or_default().join(&b'/'));
            LeftPacked { member, packer, len: range.len(), reason }
        };
        left.into_iter().map(named).collect()
    }
}

/// Quick copies, which tell where the new file's bytes were.
fn alignment(files: Sides<&[u8]>, progress: &Progress) -> Result<Delta, Stopped> {
    let settings = hybrid::Settings { seed: 8, effort: Effort::Fast, goal: Goal::Copies, memory: usize::MAX };
    hybrid::run(files, settings, &mut Silent(progress)).or(Err(Stopped))
}

/// The work on one level.
struct Opener<'a> {
    files: Sides<&'a [u8]>,
    level: usize,
    /// The bytes by which each file may still grow.
    room: Sides<usize>,
    options: &'a Options,
    progress: &'a Progress,
    left: &'a mut Vec<Left>,
}

/// A layer, the files inside it, and the streams that were opened to give them.
type Inside = (Layer, Sides<Vec<u8>>, Sides<Vec<Opened>>);

impl Opener<'_> {
    /// `last` is what the level before has opened.
    fn open(&mut self, last: Option<&Sides<Vec<Opened>>>) -> Result<Option<Inside>, Stopped> {
        let search = if self.options.effort == Effort::Fast { Search::Quick } else { Search::Thorough };
        let new = container::streams(self.files.new, last.map(|last| &last.new[..]), search, &mut self.room.new);
        if new.is_empty() {
            return Ok(None);
        }
        let old = container::streams(self.files.old, last.map(|last| &last.old[..]), search, &mut self.room.old);
        let (changed, mut twins) = part_twins(self.files, Sides { old, new });
        let (Sides { old: mut old_room, new: mut new_room }, this) = (self.room, &*self);
        let ((old, _), (new, left)) = rayon::join(
            || this.unpack(Side::Old, changed.old, &mut old_room),
            || this.unpack(Side::New, changed.new, &mut new_room),
        );
        self.left.extend(left);
        self.progress.check()?;
        if new.is_empty() {
            return Ok(None);
        }
        twins.retain(|twin| {
            self.options.version > 1 && search == Search::Thorough && self.refusal(twin.packer).is_none()
        });
        let sources = self.sources(twins, Sides { old: &old, new: &new }, &mut old_room);
        let (mut inner_old, mut old_opened) = opened_file(self.files.old, &old);
        for PlainStream { packer, range, plain } in &sources {
            old_opened.push(Opened {
                packer: *packer,
                outer: range.clone(),
                inner: inner_old.len()..inner_old.len() + plain.len(),
            });
            inner_old.extend(plain);
        }
        let recipes = self.recipes(&new, (&inner_old, &old_opened))?;
        let (new, recipes): (Vec<_>, Vec<_>) =
            new.into_iter().zip(recipes).filter_map(|(it, recipe)| self.kept(it, recipe)).unzip();
        if new.is_empty() {
            return Ok(None);
        }
        let (inner_new, opened) = opened_file(self.files.new, &new);
        let member = |((gap, packer), (stream, recipe)): (_, (&PlainStream, _))| Member {
            gap,
            plain_len: stream.plain.len(),
            packer,
            recipe,
        };
        let layer = Layer {
            inner_lengths: Sides { old: inner_old.len(), new: inner_new.len() },
            old_gaps: gaps(&old).collect(),
            sources: sources.iter().map(|source| (source.range.start, source.packer)).collect(),
            members: gaps(&new).zip(new.iter().zip(recipes)).map(member).collect(),
        };
        Ok(Some((layer, Sides { old: inner_old, new: inner_new }, Sides { old: old_opened, new: opened })))
    }

    fn refusal(&self, packer: Packer) -> Option<Reason> {
        match () {
            () if self.level >= self.options.limits.max_nesting => Some(Reason::TooDeep),
            () if self.options.version == 1 && packer != Packer::Deflate => Some(Reason::FirstVersion),
            () if self.options.effort == Effort::Fast && packer.is_slow() => Some(Reason::TooSlow),
            () => None,
        }
    }

    fn unpack(&self, side: Side, streams: Vec<Stream>, room: &mut usize) -> (Vec<PlainStream>, Vec<Left>) {
        let (mut unpacked, mut left) = (Vec::new(), Vec::new());
        for mut stream in streams.into_iter().take_while(|_| self.progress.check().is_ok()) {
            let refusal = self.refusal(stream.packer);
            match refusal.map_or_else(|| stream.unpack(self.files[side], room).map_err(Reason::Unpacking), Err) {
                Ok(plain) => unpacked.push(PlainStream { packer: stream.packer, range: stream.range, plain }),
                Err(reason) => left.push((self.level, stream.packer, stream.range, reason)),
            }
        }
        (unpacked, left)
    }

    /// The unchanged streams that hold text which the changed ones have gained.
    fn sources(&self, twins: Vec<Stream>, changed: Sides<&[PlainStream]>, room: &mut usize) -> Vec<PlainStream> {
        let plains = |side: Side| changed[side].iter().filter(|_| !twins.is_empty()).map(|stream| &stream.plain[..]);
        let (mut novelty, mut sampler, mut sources) =
            (Novelty::new(plains(Side::Old), plains(Side::New)), Sampler::default(), Vec::new());
        for mut twin in twins {
            if !novelty.is_worth_a_search() || self.progress.check().is_err() {
                break;
            }
            let (Ok(plain), mut found) = (twin.unpack(self.files.old, room), Vec::new()) else { continue };
            novelty.search(&mut sampler, &plain, &mut found);
            if novelty.claim(found, plain.len()) {
                sources.push(PlainStream { packer: twin.packer, range: twin.range, plain });
            }
        }
        sources
    }

    /// `old` is the inner old file and its opened streams.
    fn recipes(&self, new: &[PlainStream], old: (&[u8], &[Opened])) -> Result<Vec<Option<Vec<u8>>>, Stopped> {
        let (progress, total) = (self.progress, new.iter().map(|stream| stream.plain.len()).sum());
        let packed = |stream: &PlainStream| &self.files.new[stream.range.clone()];
        let takes_guide = |stream: &PlainStream| self.options.version > 1 && stream.packer.takes_guide();
        let most = |stream: &PlainStream, part: usize| 32 + stream.range.len() / part;
        let alone = |it: &PlainStream| {
            it.packer.recipe(packed(it), &it.plain, most(it, if takes_guide(it) { 16 } else { 2 }), progress)
        };
        progress.begin_steps("finding how the streams were packed", total);
        let mut recipes: Vec<_> = new.par_iter().map(alone).collect();
        let wants_guide = |stream: &PlainStream, recipe: &Option<Vec<u8>>| {
            takes_guide(stream) && recipe.as_ref().is_none_or(|recipe| recipe.len() > most(stream, 1000))
        };
        if new.iter().zip(&recipes).any(|(stream, recipe)| wants_guide(stream, recipe)) {
            let (inner, opened) = opened_file(self.files.new, new);
            let (delta, guides) = (
                alignment(Sides { old: old.0, new: &inner }, progress)?,
                container::old_streams(self.files.old, old.1),
            );
            progress.begin_steps("following the old streams' choices", total);
            let unsettled =
                recipes.par_iter_mut().zip(new).zip(opened).filter(|((recipe, it), _)| wants_guide(it, recipe));
            unsettled.for_each(|((recipe, stream), Opened { inner, .. })| {
                let guide = Guide::new(&guides, delta.overlapping(inner.clone()), inner);
                let most = recipe.as_ref().map_or(most(stream, 2), |recipe| recipe.len() - 1);
                let guided = stream.packer.guided_recipe((packed(stream), &stream.plain), &guide, most, progress);
                *recipe = guided.or(recipe.take());
            });
        }
        progress.check().map(|()| recipes)
    }

    fn kept(&mut self, stream: PlainStream, recipe: Option<Vec<u8>>) -> Option<(PlainStream, Vec<u8>)> {
        let reason = if self.options.version == 1 { Reason::FirstVersion } else { Reason::NotRebuilt };
        self.left.extend(recipe.is_none().then(|| (self.level, stream.packer, stream.range.clone(), reason)));
        Some((stream, recipe?))
    }
}

/// The streams that only one file has, and the old ones that the new file has too.
fn part_twins(files: Sides<&[u8]>, streams: Sides<Vec<Stream>>) -> (Sides<Vec<Stream>>, Vec<Stream>) {
    let mut counts = HashMap::<&[u8], Sides<usize>>::default();
    for side in Side::BOTH {
        streams[side]
            .iter()
            .for_each(|stream| counts.entry(&files[side][stream.range.clone()]).or_default()[side] += 1);
    }
    let Sides { old, mut new } = streams;
    let is_long = |stream: &Stream| stream.range.len() >= SHORTEST_STREAM;
    new.retain(|stream| is_long(stream) && counts[&files.new[stream.range.clone()]].old == 0);
    // Of an old stream's twins, those that the new file lacks may have become something else.
    let is_twin = |stream: &Stream| {
        let count = &mut counts.entry(&files.old[stream.range.clone()]).or_default().new;
        count.checked_sub(1).map(|rest| *count = rest).is_some()
    };
    let (twins, old) = old.into_iter().filter(is_long).partition(is_twin);
    (Sides { old, new }, twins)
}

fn gaps(streams: &[PlainStream]) -> impl Iterator<Item = (usize, Packer)> {
    streams.iter().scan(0, |done, it| Some((it.range.start - std::mem::replace(done, it.range.end), it.packer)))
}
