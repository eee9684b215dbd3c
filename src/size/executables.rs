//! The sections and symbols of an ELF, PE or Mach-O file.

use object::{Object, ObjectSection, ObjectSymbol, SymbolKind};

use super::Named;
use crate::text::glyph::printable;

/// Both are empty for any other file.
pub(super) fn parts(file: &[u8]) -> (Vec<Named>, Vec<Named>) {
    let Ok(image) = object::File::parse(file) else { return Default::default() };
    let stored = |section: object::Section| {
        let (start, len) = section.file_range().filter(|range| range.1 > 0)?;
        let name = printable(section.name_bytes().ok()?);
        Some((section.index(), section.address(), (name, start as usize..start.saturating_add(len) as usize)))
    };
    let sections: Vec<_> = image.sections().filter_map(stored).collect();
    let defined = image
        .symbols()
        .chain(image.dynamic_symbols())
        .filter(|symbol| matches!(symbol.kind(), SymbolKind::Text | SymbolKind::Data));
    let place = |symbol: object::Symbol| {
        let (_, address, (_, bytes)) = sections.iter().find(|section| Some(section.0) == symbol.section_index())?;
        let start = bytes.start.checked_add(symbol.address().checked_sub(*address)? as usize)?;
        // Mach-O and PE give no sizes, so such a symbol reaches to the next.
        let end =
            if symbol.size() == 0 { bytes.end } else { bytes.end.min(start.saturating_add(symbol.size() as usize)) };
        let name = printable(format!("{:#}", rustc_demangle::demangle(symbol.name().ok()?)));
        (start < end && !name.starts_with('$')).then_some((name, start..end))
    };
    let mut symbols: Vec<Named> = defined.filter_map(place).collect();
    symbols.sort_by_key(|symbol| (symbol.1.start, symbol.1.end));
    symbols.dedup_by_key(|symbol| symbol.1.start);
    for index in 1..symbols.len() {
        symbols[index - 1].1.end = symbols[index - 1].1.end.min(symbols[index].1.start);
    }
    (sections.into_iter().map(|section| section.2).collect(), symbols)
}
