//! Keeping users' names harmless wherever they are printed.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

/// `text` with control characters spelled out (`\t`, `\u{1b}`), so that it can neither break a
/// line or column nor steer a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_plain = text.bytes().fold(true, |all, byte| all & matches!(byte, b' '..=b'~'));
    if is_plain || !text.contains(char::is_control) {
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

pub(crate) fn warn_of_repeats<'a>(names: impl Iterator<Item = &'a str>) {
    let mut seen = HashSet::new();
    if let Some(name) = names.map(word).find(|name| !seen.insert(name.clone())) {
        tracing::warn!(
            "several records are named {name}, since a name ends at its first space; in text, \
             Clustal, Stockholm, PHYLIP and Newick, repeated names gain _2, _3 and so on"
        );
    }
}

/// The `given` names, of which repeated ones gain `_2`, `_3` and so on, passing over any that is taken.
pub(crate) fn distinct(given: impl Iterator<Item = String>) -> Vec<String> {
    let given: Vec<String> = given.collect();
    let (taken, mut last_numbers) = (given.iter().collect::<HashSet<_>>(), HashMap::new());
    let mut names = Vec::new();
    for name in &given {
        let (number, mut distinct) = (last_numbers.entry(name).or_insert(0), name.clone());
        *number += 1;
        while *number > 1 {
            distinct = format!("{name}_{number}");
            if !taken.contains(&distinct) {
                break;
            }
            *number += 1;
        }
        names.push(distinct);
    }
    names
}
