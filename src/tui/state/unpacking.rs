//! Swaps a pair of containers for their contents, while the run on screen is one that makes its patch from those.

use std::sync::Arc;

use super::context::Context;
use super::pair::{Pair, PairId};
use super::task::Task;
use crate::base::Progress;
use crate::catalog::Recipe;

/// A pair, and the room that a recipe has to unpack it.
type Key = (PairId, usize);

#[derive(Default)]
pub(crate) struct Unpacking {
    task: Task<Key, Option<Arc<Pair>>>,
    /// `None` within, if there was nothing to unpack.
    known: Option<(Key, Option<Arc<Pair>>)>,
}

impl Unpacking {
    /// Without a recipe, the pair is shown as it is stored.
    pub(crate) fn update(&mut self, recipe: Option<Recipe>, context: &mut Context) {
        let Some(stored) = context.pair.as_ref().map(Pair::stored) else { return };
        let recipe = recipe.map(|recipe| recipe.within(stored.route.limits));
        let key = (stored.id(), recipe.as_ref().map_or(0, |recipe| recipe.room_to_unpack(stored.bytes())));
        match recipe.filter(|_| key.1 > 0 && self.known.as_ref().is_none_or(|known| known.0 != key)) {
            Some(recipe) => {
                let pair = stored.clone();
                let unpacked = self.task.poll(key, &context.events, move |progress| {
                    Ok(recipe
                        .unpack(pair.bytes(), progress)?
                        .map(|contents| Arc::new(Pair::of_contents(&pair, contents))))
                });
                self.known = unpacked.map(|unpacked| (key, unpacked));
            }
            None => self.task = Task::default(),
        }
        let unpacked = self.known.as_ref().filter(|known| known.0 == key).and_then(|known| known.1.clone());
        context.show(unpacked.unwrap_or(stored));
    }

    pub(crate) fn progress(&self) -> Option<Progress> {
        self.task.progress()
    }
}
