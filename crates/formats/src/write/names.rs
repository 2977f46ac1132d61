//! Keeping users' names harmless wherever they are printed.

use std::borrow::Cow;

/// `text` with control characters spelled out (`\t`, `\u{1b}`), so that it can neither break a
/// line or column nor steer a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) || !text.contains(char::is_control) {
        return text.into();
    }
    let mut shown = String::new();
    for symbol in text.chars() {
        if symbol.is_control() {
            shown.extend(symbol.escape_default());
        } else {
            shown.push(symbol);
        }
    }
    shown.into()
}

/// [`printable`] text for a cell of a table. If a spreadsheet would take it for a formula or a
/// quotation, it gains a leading apostrophe; dropping one leading apostrophe always undoes that.
pub fn spreadsheet_text(text: &str) -> Cow<'_, str> {
    match printable(text) {
        text if text.starts_with(['=', '+', '-', '@', '"', '\'']) => format!("'{text}").into(),
        text => text,
    }
}

/// A [`printable`] name as exactly one word, for formats in which white space ends it.
pub(crate) fn word(name: &str) -> String {
    if name.is_empty() {
        "unnamed".to_owned()
    } else {
        printable(name).replace(char::is_whitespace, "_")
    }
}
