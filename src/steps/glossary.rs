//! The papers' terms, each explained in one line.

pub(crate) struct Term {
    pub name: &'static str,
    pub meaning: &'static str,
}

const fn term(name: &'static str, meaning: &'static str) -> Term {
    Term { name, meaning }
}

/// The steps cannot be followed without these, so each is also explained where it first appears.
const ESSENTIAL: usize = 6;

pub(crate) static GLOSSARY: [Term; 14] = [
    term("seed", "a few bytes that are looked up to find where a match starts"),
    term("footprint", "a seed's hash, which picks its slot in a table"),
    term("syndrome", "a short weighted sum that can locate one lost or extra symbol"),
    term("anchor", "a short stretch found in both files, at which they are split"),
    term("shingle", "a chunk's hash, paired with that of the chunk before it"),
    term("burst", "several neighbouring symbols, inserted or deleted together"),
    term("indel", "one insertion or deletion"),
    term("deficiency", "what the receiver's sum lacks to reach the sender's syndrome"),
    term("checkpoint", "a seed whose footprint lets it into a table that is too small for all"),
    term("suffix", "a file from some offset to its end"),
    term("chunk", "the bytes between two cuts"),
    term("fingerprint", "a short hash that stands for a block or a chunk"),
    term("digest", "a long hash of a whole file, which proves a result exact"),
    term("normal form", "the one shortest edit log with a given effect, from left to right"),
];

/// Remembers the sentence in which a reader first met each term.
#[derive(Default)]
pub(crate) struct Introductions([Option<String>; ESSENTIAL]);

impl Introductions {
    /// The terms to explain with this sentence. It keeps them when it is shown again.
    pub(crate) fn of(&mut self, sentence: &str) -> Vec<&'static Term> {
        // What stands in quotes comes from the files.
        let words = || sentence.split('"').step_by(2).flat_map(|part| part.split(|c: char| !c.is_alphabetic()));
        let is_introduced = |(term, first): &mut (&Term, &mut Option<String>)| {
            words().any(|word| word.strip_suffix('s').unwrap_or(word).eq_ignore_ascii_case(term.name))
                && first.get_or_insert_with(|| sentence.into()) == sentence
        };
        GLOSSARY.iter().zip(&mut self.0).filter_map(|mut entry| is_introduced(&mut entry).then_some(entry.0)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_term_is_explained_with_the_first_sentence_that_uses_it() {
        let mut seen = Introductions::default();
        let mut names = |sentence| seen.of(sentence).iter().map(|term| term.name).collect::<Vec<_>>();
        assert_eq!(names("\"anchor\" is added."), [""; 0]);
        assert_eq!(names("Two seeds share a footprint."), ["seed", "footprint"]);
        assert_eq!(names("The seed is an anchor."), ["anchor"]);
        assert_eq!(names("Two seeds share a footprint."), ["seed", "footprint"]);
    }
}
