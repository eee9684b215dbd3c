//! The sections and functions of a WebAssembly module.

use std::ops::Range;

use foldhash::HashMap;

use super::demangled;
use crate::base::reader::{ReadError, Reader};
use crate::size::Named;
use crate::text::glyph::printable;

const SECTIONS: [&str; 14] = [
    "",
    "type",
    "import",
    "function",
    "table",
    "memory",
    "global",
    "export",
    "start",
    "element",
    "code",
    "data",
    "data count",
    "tag",
];

pub(super) struct Module<'a> {
    pub sections: Vec<Named>,
    bodies: Vec<Range<usize>>,
    /// By function index, as they are stored.
    names: HashMap<usize, &'a [u8]>,
    imported: usize,
}

impl Module<'_> {
    /// Each has the name that the module keeps for it or exports it by, or its number.
    pub(super) fn functions(&self) -> Vec<Named> {
        let name = |index: usize| match self.names.get(&index) {
            Some(name) => demangled(&String::from_utf8_lossy(name)),
            None => format!("function {index}"),
        };
        (self.imported..).map(name).zip(self.bodies.iter().cloned()).collect()
    }
}

/// `None` for any other file.
pub(super) fn parse(file: &[u8]) -> Option<Module<'_>> {
    let mut reader = Reader(file.strip_prefix(b"\0asm\x01\0\0\0")?);
    let (mut sections, mut bodies, mut names, mut imported) = (Vec::new(), Vec::new(), HashMap::default(), 0);
    while !reader.is_empty() {
        let start = file.len() - reader.0.len();
        let (id, mut body) = (reader.byte().ok()?, Reader(reader.counted().ok()?));
        let end = file.len() - reader.0.len();
        let name = if id == 0 { printable(body.counted().ok()?) } else { (*SECTIONS.get(usize::from(id))?).into() };
        match (id, name.as_str()) {
            (2, _) => imported = imported_functions(body).unwrap_or(0),
            (7, _) => _ = read_exports(body, &mut names),
            (0, "name") => _ = read_names(body, &mut names),
            (10, _) => {
                for _ in 0..body.number().ok()? {
                    bodies.push(end - body.0.len()..body.counted().ok().map(|_| end - body.0.len())?);
                }
            }
            _ => {}
        }
        sections.push((name, start..end));
    }
    Some(Module { sections, bodies, names, imported })
}

/// They take the first numbers.
fn imported_functions(mut imports: Reader) -> Result<usize, ReadError> {
    let mut count = 0;
    for _ in 0..imports.number()? {
        let (_module, _name, kind) = (imports.counted()?, imports.counted()?, imports.byte()?);
        count += usize::from(kind == 0);
        // A table has a type and then limits, a memory has limits, and a global and a tag have two small fields.
        imports.take(usize::from(matches!(kind, 1 | 3 | 4)))?;
        let first = imports.number()?;
        for _ in 0..if matches!(kind, 1 | 2) { 1 + (first & 1) } else { 0 } {
            imports.number()?;
        }
    }
    Ok(count)
}

fn read_exports<'a>(mut exports: Reader<'a>, names: &mut HashMap<usize, &'a [u8]>) -> Result<(), ReadError> {
    for _ in 0..exports.number()? {
        let (name, kind, index) = (exports.counted()?, exports.byte()?, exports.number()?);
        names.extend((kind == 0).then_some((index, name)));
    }
    Ok(())
}

fn read_names<'a>(mut section: Reader<'a>, names: &mut HashMap<usize, &'a [u8]>) -> Result<(), ReadError> {
    const FUNCTIONS: u8 = 1;
    while section.byte()? != FUNCTIONS {
        section.counted()?;
    }
    let mut list = Reader(section.counted()?);
    for _ in 0..list.number()? {
        names.insert(list.number()?, list.counted()?);
    }
    Ok(())
}
