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

/// `name` with `%XX` for each byte that is not visible ASCII, or is forbidden at its index.
pub(super) fn percent_encoded(
    name: &str,
    is_forbidden: impl Fn(usize, u8) -> bool,
) -> Cow<'_, str> {
    let is_kept =
        |(index, byte): (usize, u8)| byte.is_ascii_graphic() && !is_forbidden(index, byte);
    let spelled = |(index, byte)| match is_kept((index, byte)) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    match name {
        "" => "unnamed".into(),
        "*" => "%2A".into(),
        _ if name.bytes().enumerate().all(is_kept) => name.into(),
        _ => name.bytes().enumerate().map(spelled).collect(),
    }
}

/// Turns a name that recurs into `name#2`, `name#3` and so on, if the mark is `#`.
#[derive(Default)]
pub(super) struct Numbering {
    /// Each name that is taken, and the number of its last copy.
    copies: HashMap<String, usize>,
}

impl Numbering {
    pub fn next(&mut self, name: &str, mark: char) -> String {
        let mut copy = self.copies.get(name).map_or(1, |last| last + 1);
        let mut distinct = name.to_owned();
        if copy > 1 {
            while self.copies.contains_key(&format!("{name}{mark}{copy}")) {
                copy += 1;
            }
            distinct = format!("{name}{mark}{copy}");
            self.copies.insert(distinct.clone(), 1);
        }
        self.copies.insert(name.to_owned(), copy);
        distinct
    }
}

/// Numbers the copies among `names`. A name that occurs once never changes.
pub(super) fn make_distinct(names: Vec<&mut String>, mark: char) {
    let copies = names.iter().map(|name| (String::clone(name), 0)).collect();
    let mut numbering = Numbering { copies };
    names.into_iter().for_each(|name| *name = numbering.next(name, mark));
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
    let mut names: Vec<String> = given.collect();
    make_distinct(names.iter_mut().collect(), '_');
    names
}
