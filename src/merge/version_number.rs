//! Version numbers, which two branches of a project often conflict over.

/// The dotted numbers, such as 2.10.1.
pub(super) fn versions(text: &str) -> impl Iterator<Item = Vec<u64>> {
    let numbers = text
        .split(|c: char| !c.is_ascii_digit() && c != '.')
        .map(|dotted| dotted.split('.').map_while(|part| part.parse().ok()).collect::<Vec<u64>>());
    numbers.filter(|parts| parts.len() > 1)
}

pub(super) fn version(text: &str) -> Option<Vec<u64>> {
    versions(text).next()
}
