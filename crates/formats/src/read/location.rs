//! Feature locations, such as `complement(join(<1..20,41..>90))`.

use std::ops::Range;

use strandline_model::Strand;

/// Real locations nest two deep; the bound keeps a damaged one from exhausting the stack.
const MAX_DEPTH: usize = 8;

/// A 0-based span of the record, and the strand on which to read it.
pub type Part = (Range<usize>, Strand);

/// The parts of `location` in reading order, if all are exact spans of this record. In a
/// `circle` of so many letters, a span may pass the origin, as `13..6` does.
pub fn parse(location: &str, circle: Option<usize>) -> Option<Vec<Part>> {
    let mut parts = Vec::new();
    parse_into(&mut parts, location, circle, 0)?.is_empty().then_some(parts)
}

/// Appends the parts of the location that starts `text`, and returns what follows it.
fn parse_into<'a>(
    parts: &mut Vec<Part>,
    text: &'a str,
    circle: Option<usize>,
    depth: usize,
) -> Option<&'a str> {
    if depth > MAX_DEPTH {
        return None;
    }
    if let Some(inner) = text.strip_prefix("complement(") {
        let first = parts.len();
        let rest = parse_into(parts, inner, circle, depth + 1)?;
        parts[first..].reverse();
        for (_, strand) in &mut parts[first..] {
            *strand = if *strand == Strand::Forward { Strand::Reverse } else { Strand::Forward };
        }
        return rest.strip_prefix(')');
    }
    if let Some(inner) = text.strip_prefix("join(").or_else(|| text.strip_prefix("order(")) {
        let mut rest = parse_into(parts, inner, circle, depth + 1)?;
        while let Some(next) = rest.strip_prefix(',') {
            rest = parse_into(parts, next, circle, depth + 1)?;
        }
        return rest.strip_prefix(')');
    }
    let (span, rest) = text.split_at(text.find([',', ')']).unwrap_or(text.len()));
    let (first, last) = span.split_once("..").unwrap_or((span, span));
    let position = |text: &str| text.trim_start_matches(['<', '>']).parse::<usize>().ok();
    let (start, end) = (position(first)?.checked_sub(1)?, position(last)?);
    match circle {
        _ if start < end => parts.push((start..end, Strand::Forward)),
        Some(length) if start < length && end > 0 => {
            parts.extend([start..length, 0..end].map(|span| (span, Strand::Forward)));
        }
        _ => return None,
    }
    Some(rest)
}

/// How many letters of `parts` are read before the one at `position`, if they have it.
pub fn offset_of(parts: &[Part], position: usize) -> Option<usize> {
    let index = parts.iter().position(|(span, _)| span.contains(&position))?;
    let before: usize = parts[..index].iter().map(|(span, _)| span.len()).sum();
    Some(match &parts[index] {
        (span, Strand::Forward) => before + position - span.start,
        (span, Strand::Reverse) => before + span.end - 1 - position,
    })
}
