//! A text that could settle a conflict, and the ways in which it was made.

use crate::compare::Grain;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Recipe {
    Side,
    /// Edits that only touch are all applied.
    Apart(Grain),
    /// One after the other.
    Both,
    /// The same, with the lines that they start or end with only once.
    BothTrimmed,
    BothSpaced,
    /// Every line of either, in their common order, less those that one of them deleted.
    Union,
    Sorted,
    /// As `structure` merges them, with one side leading.
    Tokens,
    Keys,
    Sentences,
    /// Where edits overlap, the higher version number wins, or else one side.
    Newest,
    /// One side wins where edits overlap.
    Wins(Grain),
    /// Where edits overlap, both texts stay.
    Keeps(Grain),
}

pub(super) struct Candidate {
    pub text: String,
    /// Each recipe that gives this text, with the side that wins or comes first. The plainest is first.
    pub recipes: Vec<(Recipe, usize)>,
}

impl Candidate {
    pub(super) fn is_made_by(&self, recipe: Recipe) -> bool {
        self.recipes.iter().any(|made| made.0 == recipe)
    }
}
