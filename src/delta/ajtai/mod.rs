//! The algorithms of Ajtai, Burns, Fagin, Long and Stockmeyer, "Compactly Encoding Unstructured
//! Inputs with Differential Compression" (2002). Their R is the old file and V the new one.

pub(crate) mod correcting_one_and_a_half_pass;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Settings {
    /// The paper's `p`.
    pub seed: usize,
    /// The most slots that a hash table may have.
    pub table: usize,
    /// The commands that the lookback buffer holds.
    pub buffer: usize,
}
