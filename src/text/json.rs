//! JSON that is safe to print: serde_json leaves DEL and the C1 control codes as they are.

use serde_json::Value;

pub(crate) fn string(text: &str) -> String {
    printable(&text.into())
}

pub(crate) fn printable(value: &Value) -> String {
    let json = value.to_string();
    if !json.contains(char::is_control) {
        return json;
    }
    json.chars().map(|c| if c.is_control() { format!("\\u{:04x}", u32::from(c)) } else { c.into() }).collect()
}

/// A path as the text of a field.
pub(crate) fn path(path: &std::path::Path) -> String {
    String::from_utf8_lossy(&super::glyph::with_slashes(path)).into()
}
