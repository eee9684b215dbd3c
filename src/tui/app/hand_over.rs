//! Takes what the lens in front has selected to another lens, or to the export dialog.

use std::sync::Arc;

use super::App;
use crate::catalog::{self, Choice, Family, Recipe};
use crate::format::{Format, Options};
use crate::size::{GivenPatch, Method};
use crate::text::Side;
use crate::tui::action::Action;
use crate::tui::contender::Contender;
use crate::tui::offers;
use crate::tui::views::export::Export;

impl App {
    /// Shows the size lens's row in the lens of its algorithm.
    pub(super) fn open_row(&mut self) {
        let Some(row) = self.lenses.front().row() else { return };
        let (old, patch) = (row.old.id, row.measured().and_then(|measured| measured.patch.clone()));
        match (row.method.clone(), patch) {
            (Method::Patch(recipe), _) if recipe.format == Format::Unified => {
                self.lenses.open(Action::DiffLens, &mut self.shared)
            }
            (Method::Patch(recipe), _) if recipe.format.own_matcher().is_none() => self.open_choice(recipe.choice),
            (Method::Patch(recipe), Some(patch)) => {
                self.open_patch(Arc::new(GivenPatch { bytes: patch.to_vec(), format: recipe.format, has_old: true }));
            }
            (Method::Patch(_), None) => return self.shared.tell("that patch is not made yet"),
            (Method::Given(given), _) => self.open_patch(given),
            (Method::Sync(choice), _) => self.open_choice(choice),
            (Method::Alone, _) => return self.shared.tell("plain compression has no commands to show"),
        }
        let history = &mut self.workspace.history;
        history
            .select(Side::Old, history.versions().iter().position(|version| version.id == old).unwrap_or(usize::MAX));
        self.opener = Some(Action::SizeLens);
    }

    fn open_choice(&mut self, choice: Choice) {
        self.lenses.open_for(choice.algorithm.family(), &mut self.shared);
        *self.shared.choice_mut() = choice;
    }

    fn open_patch(&mut self, patch: Arc<GivenPatch>) {
        self.shared.pair.iter_mut().for_each(|pair| Arc::make_mut(pair).route.patch = Some(patch.clone()));
        self.lenses.open_for(Family::Delta, &mut self.shared);
        *self.shared.contender_mut() = Contender::new(Choice::new(&catalog::GIVEN));
    }

    pub(super) fn export(&mut self) -> Option<Export> {
        if self.workspace.lacks_old() {
            self.shared.warn("without --old, the files are not known, so nothing can be exported");
            return None;
        }
        let (shared, row) = (&self.shared, self.lenses.front().row());
        let (pair, choice) = (shared.pair.as_ref()?, &shared.contender().choice);
        let usual = |format| Recipe::hybrid(format, Options::default());
        let recipe = match (row.map(|row| &row.method), self.lens()) {
            (Some(Method::Patch(recipe)), _) => Recipe::clone(recipe),
            (_, Action::DiffLens) if !shared.shows_hex() => usual(Format::Unified),
            (_, Action::DiffLens | Action::SizeLens) => usual(Format::DEFAULT),
            _ if shared.subject != Family::Delta || choice.is_given() => usual(Format::DEFAULT),
            _ => Recipe::natural(choice.clone()),
        };
        let recording = self.steps().map(|steps| offers::recording(shared, pair, steps));
        let others = recording.into_iter().chain(offers::of_subject(shared)).collect();
        Some(Export::of_pair(pair, row.map_or(&pair.versions.old, |row| &row.old), &recipe, others))
    }
}
