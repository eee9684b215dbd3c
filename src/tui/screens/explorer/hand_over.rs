//! Takes what the lens in front has selected to another lens, or to the export dialog.

use std::sync::Arc;

use super::{DIFF, ExplorerScreen, SIZE, VERSIONS, recording};
use crate::base::Side;
use crate::catalog::{self, Choice, Family, Recipe};
use crate::format::{Format, Options};
use crate::size::{GivenPatch, Method};
use crate::tui::dialogs::export::Export;
use crate::tui::dialogs::exportable::Exportable;
use crate::tui::state::Pair;

impl ExplorerScreen {
    /// Shows the size lens's row in the lens of its algorithm.
    pub(super) fn open_row(&mut self) {
        let Some((method, old, measured)) = self.lenses.front().selected_method() else { return };
        match (method, measured.and_then(|measured| measured.patch.clone())) {
            (Method::Patch(recipe), _) if recipe.format == Format::Unified => self.lenses.open(DIFF),
            (Method::Patch(recipe), _) if recipe.format.own_matcher().is_none() => self.open_choice(recipe.choice),
            (Method::Patch(recipe), Some(patch)) => {
                self.open_patch(Arc::new(GivenPatch { bytes: patch.to_vec(), format: recipe.format, has_old: true }));
            }
            (Method::Patch(_), None) => return self.context.tell("that patch is not made yet"),
            (Method::Given(given), _) => self.open_patch(given),
            (Method::Sync(choice), _) => self.open_choice(choice),
            (Method::Alone, _) => return self.context.tell("plain compression has no commands to show"),
        }
        self.workspace.history.select_version(Side::Old, old.id);
        self.opener = Some(SIZE);
    }

    fn open_choice(&mut self, choice: Choice) {
        self.lenses.open_for(choice.algorithm.family());
        self.choice().replace(choice);
    }

    fn open_patch(&mut self, patch: Arc<GivenPatch>) {
        self.context.pair.iter_mut().for_each(|pair| Arc::make_mut(pair).route.patch = Some(patch.clone()));
        self.open_choice(Choice::new(&catalog::GIVEN));
        self.lenses.analyses.focused().run().restart();
    }

    /// `lesson` takes the place of the page of the run in front.
    pub(crate) fn export(&mut self, lesson: Option<Exportable>) {
        if self.workspace.lacks_old() {
            return self.context.warn("without --old, the files are not known, so nothing can be exported");
        }
        let (context, row, choice) =
            (&self.context, self.lenses.front().selected_method(), self.choice().borrow().clone());
        let Some(pair) = &context.pair.as_ref().map(Pair::stored) else { return };
        let usual = |format| Recipe::hybrid(format, Options::default());
        let recipe = match (row.as_ref().map(|row| &row.0), self.lens()) {
            (Some(Method::Patch(recipe)), _) => Recipe::clone(recipe),
            (_, DIFF) if !context.shows_hex() => usual(Format::Unified),
            (_, DIFF | SIZE | VERSIONS) => usual(Format::default()),
            _ if choice.algorithm.family() != Family::Delta || choice.is_given() => usual(Format::default()),
            _ => Recipe::natural(choice.clone()),
        };
        let recordings =
            self.steps().into_iter().flat_map(|steps| recording::exportables(context, pair, choice.clone(), steps));
        let mut others: Vec<_> =
            lesson.into_iter().chain(recordings).chain(self.lenses.analyses.focused().exportable()).collect();
        others.dedup_by_key(|exportable| exportable.name);
        let old = row.as_ref().map_or(&pair.versions.old, |row| &row.1);
        self.dialog = Some(Box::new(Export::of_pair(pair, old, &recipe, others)));
    }
}
