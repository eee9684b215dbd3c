//! Keeps imports pointing one way. docs/architecture.md describes the layers.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// A module may import only from those after it.
const LAYERS: &str = "cli tui print lesson remote conflicts git watch syntax command_line api size steps files catalog merge compare \
    format container sync delta edit_log chunk text base";
const TUI_LAYERS: &str = "screens printed lenses stepper diff_view dialogs widgets state theme keys terminal";

type Module = Vec<String>;

struct File {
    /// The paths that it uses, and those that it passes on with `pub use`.
    uses: Vec<Module>,
    exports: Vec<Module>,
}

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

/// `a::{b, c::{d, e}}` as `a::b`, `a::c::d` and `a::c::e`.
fn expand(tree: &str) -> Vec<String> {
    let Some(close) = tree.find('}') else { return tree.split(',').map(|path| path.trim().into()).collect() };
    let open = tree[..close].rfind('{').unwrap();
    let start = tree[..open].rfind([',', '{']).map_or(0, |at| at + 1);
    let inner = tree[open + 1..close].split(',').map(|item| format!("{}{}", tree[start..open].trim(), item.trim()));
    expand(&format!("{}{}{}", &tree[..start], inner.collect::<Vec<_>>().join(","), &tree[close + 1..]))
}

fn absolute(path: &str, from: &Module) -> Module {
    let mut module = from.clone();
    for part in path.split(" as ").next().unwrap().split("::").filter(|part| !["self", ""].contains(part)) {
        match part {
            "crate" => module.clear(),
            "super" => _ = module.pop(),
            _ => module.push(part.into()),
        }
    }
    module
}

fn read(text: &str, module: &Module) -> File {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().split("#[cfg(all(test").next().unwrap();
    let code: String = code.lines().map(|line| line.split("//").next().unwrap().to_owned() + "\n").collect();
    let mut file = File { uses: Vec::new(), exports: Vec::new() };
    for (at, _) in code.match_indices("use ") {
        let before = code[..at].rsplit('\n').next().unwrap();
        let paths = match before {
            "" => &mut file.uses,
            _ if before.starts_with("pub") && before.ends_with(") ") => &mut file.exports,
            _ => continue,
        };
        paths.extend(expand(code[at + 4..].split(';').next().unwrap()).iter().map(|path| absolute(path, module)));
    }
    let words = code.split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':');
    let inline = words.filter(|word| word.starts_with("crate::") && !word.ends_with("::"));
    file.uses.extend(inline.filter(|word| !code.contains(&format!("in {word})"))).map(|word| absolute(word, module)));
    file
}

/// For each file, those that define what it uses.
fn imports() -> BTreeMap<Module, BTreeSet<Module>> {
    let (root, mut files) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), BTreeMap::new());
    for path in sources(&root).into_iter().filter(|path| path.extension().is_some_and(|end| end == "rs")) {
        let name = path.strip_prefix(&root).unwrap().with_extension("");
        let module: Module =
            name.iter().map(|part| part.to_str().unwrap().into()).filter(|part| part != "mod").collect();
        if !module.iter().any(|part| ["lib", "main", "bin", "tests", "testing", "fuzzing"].contains(&&**part)) {
            files.insert(module.clone(), read(&std::fs::read_to_string(&path).unwrap(), &module));
        }
    }
    fn definition(path: &Module, files: &BTreeMap<Module, File>) -> Option<Module> {
        let length = (1..=path.len()).rfind(|&length| files.contains_key(&path[..length]))?;
        let passed_on = files[&path[..length]].exports.iter().find(|export| export.last() == path.get(length));
        passed_on.and_then(|export| definition(export, files)).or(Some(path[..length].into()))
    }
    let targets = |file: &File| file.uses.iter().filter_map(|path| definition(path, &files)).collect();
    files.iter().map(|(module, file)| (module.clone(), targets(file))).collect()
}

#[test]
fn imports_point_down_the_layers() {
    let rank = |layers: &str, name: &String| {
        layers.split_whitespace().position(|layer| layer == name).unwrap_or_else(|| panic!("{name} is in no layer"))
    };
    let mut upward = Vec::new();
    for (from, targets) in imports() {
        for to in targets {
            let is_upward = match (&from[..], &to[..]) {
                ([top, own, ..], [other_top, other, ..]) if top == "tui" && other_top == "tui" => {
                    rank(TUI_LAYERS, other) < rank(TUI_LAYERS, own)
                }
                ([_, _, ..], [top]) if top == "tui" => from[0] != "cli",
                _ => rank(LAYERS, &to[0]) < rank(LAYERS, &from[0]),
            };
            upward.extend(is_upward.then(|| format!("{} imports {}", from.join("/"), to.join("/"))));
        }
    }
    assert!(upward.is_empty(), "\n{}", upward.join("\n"));
}

/// A `mod.rs` and the files of its own folder are parts of one module, and may use each other.
#[test]
fn no_files_import_each_other_in_a_circle() {
    let mut imports = imports();
    imports.iter_mut().for_each(|(from, targets)| targets.retain(|to| !from.starts_with(to)));
    let mut circles = Vec::new();
    for start in imports.keys() {
        let (mut routes, mut seen) = (std::collections::VecDeque::from([vec![start]]), BTreeSet::new());
        while let Some(route) = routes.pop_front() {
            let targets = &imports[route[route.len() - 1]];
            if targets.contains(start) {
                circles.push(route.iter().map(|module| module.join("/")).collect::<Vec<_>>().join(" → "));
                break;
            }
            routes.extend(
                targets.iter().filter(|&to| to > start && seen.insert(to)).map(|to| [&route[..], &[to]].concat()),
            );
        }
    }
    assert!(imports.len() > 300 && circles.is_empty(), "\n{}", circles.join("\n"));
}
