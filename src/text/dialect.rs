//! What a file's name tells about how to read it.

use std::path::Path;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dialect {
    Prose,
    /// Spacing has meaning only inside quotes.
    Code,
    /// The indentation has meaning too.
    Indented,
    /// Spaces part arguments and line breaks part commands, so it matters whether there is one.
    Commands,
    Json,
    Notebook,
    /// With the byte between its cells.
    Table(u8),
}

/// The name's last extension that does not mark a copy, as `orig` does. Without one, it is the name.
pub(crate) fn file_kind(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let is_copy =
        |part: &&str| ["orig", "bak", "old", "new", "in", "tmp"].contains(part) || part.parse::<u64>().is_ok();
    match name.trim_end_matches('~').rsplit('.').find(|part| !is_copy(part)).unwrap_or_default() {
        kind if name.starts_with("requirements") && (kind == "txt" || name.starts_with(kind)) => "requirements",
        "txt" if name.starts_with("cmakelists.") => "cmake",
        kind => kind,
    }
    .into()
}

impl Dialect {
    pub(crate) fn of(kind: &str) -> Dialect {
        match kind {
            "json" | "geojson" | "webmanifest" | "avsc" => Dialect::Json,
            "ipynb" => Dialect::Notebook,
            "csv" => Dialect::Table(b','),
            "tsv" | "tab" => Dialect::Table(b'\t'),
            "py" | "pyi" | "pyw" | "pyx" | "python" | "bzl" | "star" | "yaml" | "yml" | "hs" | "elm" | "nim" | "fs"
            | "coffee" | "sass" | "pug" | "haml" | "gd" => Dialect::Indented,
            "sh" | "bash" | "zsh" | "ksh" | "fish" | "ps1" | "bat" | "cmd" | "tcl" | "mk" | "mak" | "make" | "am"
            | "makefile" | "gnumakefile" | "cmake" | "dockerfile" | "containerfile" | "gitignore" | "dockerignore"
            | "gitattributes" | "codeowners" | "conf" | "env" | "requirements" => Dialect::Commands,
            "" | "txt" | "text" | "md" | "markdown" | "mdx" | "rst" | "adoc" | "asciidoc" | "org" | "tex"
            | "readme" | "license" | "copying" | "changelog" | "changes" | "news" => Dialect::Prose,
            _ => Dialect::Code,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_tells_the_kind_only_where_its_extension_does_not() {
        let names = ["requirements-dev.txt", "requirements.in", "requirements.py", "CMakeLists.txt.orig", "a.rs.orig"];
        assert_eq!(names.map(|name| file_kind(name.as_ref())), ["requirements", "requirements", "py", "cmake", "rs"]);
    }
}
