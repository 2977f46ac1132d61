//! The one way by which text enters HTML or SVG.

use std::fmt::{self, Display, Write};

use strandline_formats::printable;

/// Appends formatted markup to a `String`.
macro_rules! put {
    ($markup:expr, $($format:tt)*) => {
        $markup.push_str(&format!($($format)*))
    };
}
pub(crate) use put;

/// Displays as text that is inert in an element or a quoted attribute, and valid in XML.
pub struct Text<'a>(pub &'a str);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        printable(self.0).chars().try_for_each(|symbol| match symbol {
            '&' | '<' | '>' | '"' | '\'' => write!(f, "&#{};", u32::from(symbol)),
            // Two code points that XML forbids, and those that reorder the text after them.
            '\u{fffe}' | '\u{ffff}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
                symbol.escape_unicode().fmt(f)
            }
            _ => f.write_char(symbol),
        })
    }
}

/// At most `most` characters of `text`. Its middle gives way, since names differ at either end.
pub fn shorten(text: &str, most: usize) -> String {
    let length = text.chars().count();
    if length <= most {
        return text.to_owned();
    }
    let (head, tail) = (most / 2, (most - 1) / 2);
    text.chars().take(head).chain(['…']).chain(text.chars().skip(length - tail)).collect()
}

/// About the pixels that `text` takes as a label.
pub fn label_width(text: &str) -> f64 {
    let width = |symbol| match symbol {
        'f' | 'i' | 'j' | 'l' | 'r' | 't' | 'I' | ' ' | ',' | '.' | ':' | '/' | '|' => 3.6,
        'm' | 'w' | 'M' | 'W' | '%' | '@' | '\u{2000}'.. => 12.0,
        'A'..='Z' | '&' => 8.6,
        _ => 6.8,
    };
    printable(text).chars().map(width).sum()
}

/// `text`, [shortened](shorten) to a label of at most `room` pixels.
pub fn label(text: &str, room: f64) -> String {
    let lengths = (2..=(room / 3.0) as usize).rev();
    let mut shortened = lengths.map(|most| shorten(text, most));
    shortened.find(|label| label_width(label) <= room).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_and_control_characters_become_plain() {
        let shown = Text("<a b='c'>&\"\u{1}\u{202e}é").to_string();
        assert_eq!(shown, r"&#60;a b=&#39;c&#39;&#62;&#38;&#34;\u{1}\u{202e}é");
    }

    #[test]
    fn long_names_keep_both_ends() {
        assert_eq!([shorten("größe_12", 8), shorten("größe_123", 6)], ["größe_12", "grö…23"]);
    }
}
