//! The sections and symbols of an ELF, PE, Mach-O or WebAssembly file.

mod wasm;

use std::path::Path;

use object::{Object, ObjectSection, ObjectSymbol, SymbolKind};

use super::Named;
use crate::base::reader::Reader;
use crate::text::glyph::printable;

/// Empty for any other file. It names no symbols, which is the slow part of `parts`.
pub(super) fn sections(file: &[u8]) -> Vec<Named> {
    match object::File::parse(file) {
        Ok(image) => stored_sections(&image).into_iter().map(|section| section.1).collect(),
        Err(_) => wasm::parse(file).map(|module| module.sections).unwrap_or_default(),
    }
}

/// The symbols are in order. With the file's `path`, those that were stripped are looked for beside it.
pub(crate) fn parts(file: &[u8], path: Option<&Path>) -> (Vec<Named>, Vec<Named>) {
    let Ok(image) = object::File::parse(file) else {
        let Some(module) = wasm::parse(file) else { return Default::default() };
        let functions = module.functions();
        return (module.sections, functions);
    };
    let (sections, linked) = (stored_sections(&image), path.and_then(|path| linked_file(&image, path)));
    let linked = linked.as_deref().and_then(|bytes| object::File::parse(bytes).ok());
    let mut symbols: Vec<Named> =
        [&image].into_iter().chain(&linked).flat_map(|own| placed_symbols(own, &sections)).collect();
    symbols.sort_by_key(|symbol| (symbol.1.start, symbol.1.end));
    let code = sections.iter().find(|section| section.1.0 == "__text").map_or(0..0, |section| section.1.1.clone());
    let unnamed = function_starts(file).unwrap_or_default().into_iter().filter(|start| code.contains(start));
    symbols.extend(unnamed.map(|start| (format!("the function at {start:#x}"), start..code.end)));
    symbols.sort_by_key(|symbol| symbol.1.start);
    symbols.dedup_by_key(|symbol| symbol.1.start);
    for index in 1..symbols.len() {
        symbols[index - 1].1.end = symbols[index - 1].1.end.min(symbols[index].1.start);
    }
    (sections.into_iter().map(|section| section.1).collect(), symbols)
}

/// Each after its index and its address.
type Section = ((usize, u64), Named);

fn stored_sections(image: &object::File) -> Vec<Section> {
    let stored = |section: object::Section| {
        let (start, len) = section.file_range().filter(|range| range.1 > 0)?;
        let name = printable(section.name_bytes().ok()?);
        Some(((section.index().0, section.address()), (name, start as usize..start.saturating_add(len) as usize)))
    };
    image.sections().filter_map(stored).collect()
}

/// `image` may be a file of debug information, whose sections have the same addresses as the stored ones but no bytes.
fn placed_symbols(image: &object::File, sections: &[Section]) -> Vec<Named> {
    let place = |symbol: object::Symbol| {
        let own = image.section_by_index(symbol.section_index()?).ok()?;
        // In an object file every section starts at 0.
        let is_it =
            |&&((index, address), _): &&Section| address == own.address() && (address > 0 || index == own.index().0);
        let ((_, address), (_, bytes)) =
            sections.iter().filter(is_it).find(|it| own.name_bytes().is_ok_and(|name| printable(name) == it.1.0))?;
        let start = bytes.start.checked_add(symbol.address().checked_sub(*address)? as usize)?;
        // Mach-O and PE give no sizes, so such a symbol reaches to the next.
        let end =
            if symbol.size() == 0 { bytes.end } else { bytes.end.min(start.saturating_add(symbol.size() as usize)) };
        let name = symbol.name().ok().filter(|name| start < end && !name.starts_with('$'))?;
        let is_prefixed = image.format() == object::BinaryFormat::MachO;
        Some((demangled(name.strip_prefix('_').filter(|_| is_prefixed).unwrap_or(name)), start..end))
    };
    let symbols = image.symbols().chain(image.dynamic_symbols());
    symbols.filter(|symbol| matches!(symbol.kind(), SymbolKind::Text | SymbolKind::Data)).filter_map(place).collect()
}

fn demangled(name: &str) -> String {
    let rust = rustc_demangle::try_demangle(name).ok().map(|name| format!("{name:#}"));
    let cpp = || cpp_demangle::Symbol::new(name).ok().filter(|_| name.starts_with("_Z"))?.demangle().ok();
    printable(rust.or_else(cpp).as_deref().unwrap_or(name))
}

/// The file that `.gnu_debuglink` names, in the places where gdb looks, if its checksum fits.
fn linked_file(image: &object::File, path: &Path) -> Option<Vec<u8>> {
    let (name, checksum) = image.gnu_debuglink().ok()??;
    let (name, real) = (Path::new(str::from_utf8(name).ok()?).file_name()?, path.canonicalize().ok()?);
    let folder = real.parent()?;
    let global = Path::new("/usr/lib/debug").join(folder.strip_prefix("/").unwrap_or(folder));
    let places = [folder.into(), folder.join(".debug"), global].map(|folder| folder.join(name));
    places.iter().filter(|place| place.is_file()).filter_map(|place| std::fs::read(place).ok()).find(|bytes| {
        let mut crc = flate2::Crc::new();
        crc.update(bytes);
        crc.sum() == checksum
    })
}

/// The offsets of a 64-bit Mach-O file's functions, which stay when its symbols are stripped.
fn function_starts(file: &[u8]) -> Option<Vec<usize>> {
    const FUNCTION_STARTS: usize = 0x26;
    let field = |at: usize| Reader(file.get(at..)?).little_endian(4).ok();
    file.strip_prefix(b"\xcf\xfa\xed\xfe")?;
    let commands = std::iter::successors(Some(32), |&at| Some(at + field(at + 4).filter(|&len| len > 0)?));
    let command = commands.take(field(16)?).find(|&at| field(at) == Some(FUNCTION_STARTS))?;
    let (mut steps, mut at) = (Reader(file.get(field(command + 8)?..)?.get(..field(command + 12)?)?), 0usize);
    let next = || {
        at = at.checked_add(steps.number().ok().filter(|&step| step > 0)?)?;
        Some(at)
    };
    Some(std::iter::from_fn(next).collect())
}
