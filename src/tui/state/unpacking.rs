//! Swaps a pair of containers for their contents, while the run on screen is one that makes its patch from those.

use std::sync::Arc;

use super::context::Context;
use super::pair::{Pair, PairId};
use super::task::Task;
use crate::base::Progress;
use crate::catalog::Recipe;

type Key = (PairId, Recipe);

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
        let recipe = recipe.filter(Recipe::unpacks).map(|recipe| recipe.within(stored.route.limits));
        let key = recipe.map(|recipe| (stored.id(), recipe));
        match key.clone().filter(|key| self.known.as_ref().is_none_or(|known| known.0 != *key)) {
            Some(key) => {
                let (pair, recipe) = (stored.clone(), key.1.clone());
                let unpacked = self.task.poll(key.clone(), &context.events, move |progress| {
                    Ok(recipe
                        .unpack(pair.bytes(), progress)?
                        .map(|contents| Arc::new(Pair::of_contents(&pair, contents))))
                });
                self.known = unpacked.map(|unpacked| (key, unpacked));
            }
            None => self.task = Task::default(),
        }
        let unpacked =
            self.known.as_ref().filter(|known| Some(&known.0) == key.as_ref()).and_then(|known| known.1.clone());
        context.show(unpacked.unwrap_or(stored));
    }

    pub(crate) fn progress(&self) -> Option<Progress> {
        self.task.progress()
    }
}
