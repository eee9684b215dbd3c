//! The lessons that come with the program, in the order in which they build on each other.

/// Each name with its TOML.
pub(crate) const BUILT_IN: &[(&str, &str)] = &[
    ("copy-add", include_str!("../../assets/lessons/copy-add.toml")),
    ("one-pass", include_str!("../../assets/lessons/one-pass.toml")),
    ("corrections", include_str!("../../assets/lessons/corrections.toml")),
    ("checkpoints", include_str!("../../assets/lessons/checkpoints.toml")),
    ("suffix-arrays", include_str!("../../assets/lessons/suffix-arrays.toml")),
    ("approximate", include_str!("../../assets/lessons/approximate.toml")),
    ("vt-syndrome", include_str!("../../assets/lessons/vt-syndrome.toml")),
    ("anchors", include_str!("../../assets/lessons/anchors.toml")),
    ("bursts", include_str!("../../assets/lessons/bursts.toml")),
    ("chunking", include_str!("../../assets/lessons/chunking.toml")),
    ("shingles", include_str!("../../assets/lessons/shingles.toml")),
    ("normal-form", include_str!("../../assets/lessons/normal-form.toml")),
    ("three-sites", include_str!("../../assets/lessons/three-sites.toml")),
];
