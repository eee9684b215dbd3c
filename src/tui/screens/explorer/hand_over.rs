//! Takes what the lens in front has selected to another lens, or to the export dialog.

use std::sync::Arc;

use super::{DIFF, ExplorerScreen, SIZE, cast};
use crate::base::Side;
use crate::catalog::{self, Choice, Family, Recipe};
use crate::format::{Format, Options};
use crate::size::{GivenPatch, Method};
use crate::tui::dialogs::export::Export;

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
        let history = &mut self.workspace.history;
        history.select(
            Side::Old,
            history.versions().iter().position(|version| version.id == old.id).unwrap_or(usize::MAX),
        );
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

    pub(super) fn export(&mut self) -> Option<Export> {
        if self.workspace.lacks_old() {
            self.context.warn("without --old, the files are not known, so nothing can be exported");
            return None;
        }
        let (context, row) = (&self.context, self.lenses.front().selected_method());
        let (pair, choice) = (context.pair.as_ref()?, self.choice().borrow().clone());
        let usual = |format| Recipe::hybrid(format, Options::default());
        let recipe = match (row.as_ref().map(|row| &row.0), self.lens()) {
            (Some(Method::Patch(recipe)), _) => Recipe::clone(recipe),
            (_, DIFF) if !context.shows_hex() => usual(Format::Unified),
            (_, DIFF | SIZE) => usual(Format::default()),
            _ if choice.algorithm.family() != Family::Delta || choice.is_given() => usual(Format::default()),
            _ => Recipe::natural(choice.clone()),
        };
        let recording = self.steps().map(|steps| cast::exportable(context, pair, choice, steps));
        let others = recording.into_iter().chain(self.lenses.analyses.focused().exportable()).collect();
        Some(Export::of_pair(pair, row.as_ref().map_or(&pair.versions.old, |row| &row.1), &recipe, others))
    }
}
