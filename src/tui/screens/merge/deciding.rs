//! Settles conflicts without a preview: for a side or for both, one or all at once, or wherever a proposal is likely.

use super::MergeScreen;
use crate::base::{Progress, counted};
use crate::merge::{Conflict, Proposal, all_sides};

#[derive(Clone, Copy)]
pub(super) enum Decision {
    Side(usize),
    Both,
}

impl MergeScreen {
    fn text_for(&self, decision: Decision, conflict: &Conflict) -> String {
        match decision {
            Decision::Side(side) => conflict.sides[side].clone(),
            Decision::Both => all_sides(conflict, self.session.state.merged.inputs.markers.line_end),
        }
    }

    pub(super) fn decide(&mut self, decision: Decision) {
        if let Some(text) = self.session.state.conflict().map(|conflict| self.text_for(decision, conflict)) {
            self.session.settle(&text);
            self.go_on();
        }
    }

    pub(super) fn decide_all(&mut self, decision: Decision) {
        let texts = self
            .session
            .state
            .merged
            .inputs
            .merge
            .conflicts()
            .map(|conflict| Some(self.text_for(decision, conflict)))
            .collect();
        let settled = self.session.settle_all(texts);
        self.context.tell(format!("settled {}; u takes that back", counted(settled.len(), "conflict")));
        self.arrive();
    }

    /// They are then visited like open ones, until each is confirmed.
    pub(super) fn take_likely(&mut self) {
        let merged = &self.session.state.merged;
        let ranked = merged.ranker.rank_all(&merged.inputs, &Progress::default()).unwrap_or_default();
        let settled = self.session.settle_all(
            ranked
                .into_iter()
                .map(|own| own.into_iter().next().filter(Proposal::is_likely).map(|best| best.text))
                .collect(),
        );
        let Some(&first) = settled.first() else { return self.context.tell("no open conflict has a likely proposal") };
        self.context
            .tell(format!("took the likely proposal for {}; enter confirms each", counted(settled.len(), "conflict")));
        self.session.state.current = first;
        self.session.state.to_review.extend(settled);
        self.arrive();
    }

    /// To the next conflict that is open or awaits review, wrapping around.
    pub(super) fn go_on(&mut self) {
        let state = &mut self.session.state;
        state.to_review.remove(&state.current);
        match (state.current..state.count())
            .chain(0..state.current)
            .find(|&conflict| state.is_open(conflict) || state.to_review.contains(&conflict))
        {
            Some(next) => state.current = next,
            None if !self.session.is_saved() => self.context.tell("no conflict is left; w saves"),
            None => {}
        }
        self.arrive();
    }
}
