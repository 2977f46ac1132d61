//! SEG (Wootton and Federhen, "Statistics of local complexity in amino acid sequences and sequence
//! databases").
//!
//! A window of low entropy *triggers* a segment, which takes in the neighbouring windows of somewhat
//! higher entropy. The segment is then trimmed to its part of the least probable composition.
//! Logarithms are whole numbers here, so that every machine masks the same letters.

use std::ops::Range;
use std::sync::LazyLock;

const WINDOW: usize = 12;
/// The most bits of entropy of a window that triggers a segment, and of one that extends it.
const TRIGGER: f64 = 2.2;
const EXTENSION: f64 = 2.5;
/// The most letters that a segment loses.
const MOST_TRIMMED: usize = 50;
/// The standard residues have the first codes. Any other letter counts as unlike all.
const RESIDUES: usize = 20;
const BIT: f64 = (1 << 20) as f64;

fn log(number: usize) -> i64 {
    static SMALL: LazyLock<Vec<i64>> = LazyLock::new(|| (0..4096).map(computed).collect());
    fn computed(number: usize) -> i64 {
        (libm::log2(number.max(1) as f64) * BIT).round() as i64
    }
    SMALL.get(number).copied().unwrap_or_else(|| computed(number))
}

pub(super) fn stretches(codes: &[u8]) -> Vec<Range<usize>> {
    let (kinds, mut found) = (windows(codes), Vec::new());
    // Each is a stretch of letters that may still hold segments.
    let mut pending = Vec::from_iter(Some(0..codes.len()));
    while let Some(Range { start, end }) = pending.pop() {
        let Some(own) = kinds.get(start..(end + 1).saturating_sub(WINDOW)) else { continue };
        let Some(trigger) = own.iter().position(|&kind| kind == Kind::Trigger) else { continue };
        let is_high = |kind: &Kind| *kind == Kind::High;
        let first = own[..trigger].iter().rposition(is_high).map_or(0, |high| high + 1);
        let last = own[trigger..].iter().position(is_high).map_or(own.len(), |high| trigger + high);
        let raw = start + first..start + last - 1 + WINDOW;
        let kept = least_probable(&codes[raw.clone()]);
        let kept = raw.start + kept.start..raw.start + kept.end;
        pending.extend([kept.end..end, raw.start..kept.start]);
        found.push(kept);
    }
    found
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Trigger,
    Extension,
    High,
}

/// The kind of the window that starts at each letter. Its entropy is `log W - Σ c log c / W`.
fn windows(codes: &[u8]) -> Vec<Kind> {
    let weighted = |count: usize| count as i64 * log(count);
    let gain: [i64; WINDOW] = std::array::from_fn(|count| weighted(count + 1) - weighted(count));
    let [trigger, extension] =
        [TRIGGER, EXTENSION].map(|bits| weighted(WINDOW) - (bits * BIT) as i64 * WINDOW as i64);
    let (mut counts, mut sum, mut kinds) = ([0; RESIDUES], 0, Vec::with_capacity(codes.len()));
    for (at, &code) in codes.iter().enumerate() {
        if let Some(count) = counts.get_mut(usize::from(code)) {
            (sum, *count) = (sum + gain[*count], *count + 1);
        }
        let Some(first) = (at + 1).checked_sub(WINDOW) else { continue };
        kinds.push(match sum {
            _ if sum >= trigger => Kind::Trigger,
            _ if sum >= extension => Kind::Extension,
            _ => Kind::High,
        });
        if let Some(count) = counts.get_mut(usize::from(codes[first])) {
            (sum, *count) = (sum - gain[*count - 1], *count - 1);
        }
    }
    kinds
}

/// The letters of some part, and the logarithm of the chance of its sorted counts among uniform ones:
/// `L! / Π c! × 20! / Π r! / 20^L`, where `r` residues have each count.
#[derive(Clone)]
struct Composition {
    counts: [usize; RESIDUES],
    with_count: Vec<usize>,
    length: usize,
    log_chance: i64,
}

impl Composition {
    fn add(&mut self, code: u8) {
        let Some(count) = self.counts.get_mut(usize::from(code)) else { return };
        (self.length, *count) = (self.length + 1, *count + 1);
        self.with_count.resize(self.with_count.len().max(*count + 1), 0);
        self.with_count[*count] += 1;
        self.log_chance += log(self.length) - log(*count) - log(RESIDUES)
            + log(self.with_count[*count - 1])
            - log(self.with_count[*count]);
        self.with_count[*count - 1] -= 1;
    }
}

/// The part of a segment whose composition is least probable; of equal ones, the longest and first.
fn least_probable(codes: &[u8]) -> Range<usize> {
    let shortest = codes.len().saturating_sub(MOST_TRIMMED).max(2);
    // All parts of a long segment share its middle.
    let middle = (codes.len() - shortest).min(shortest)..shortest;
    let mut shared =
        Composition { counts: [0; RESIDUES], with_count: vec![RESIDUES], length: 0, log_chance: 0 };
    codes[middle.clone()].iter().for_each(|&code| shared.add(code));
    let (mut own, mut best) = (shared.clone(), (0, 0, 0));
    for start in 0..=codes.len() - shortest {
        own.clone_from(&shared);
        for at in (start..middle.start).chain(middle.end.max(start)..codes.len()) {
            own.add(codes[at]);
            if at + 1 - start >= shortest {
                best = best.min((own.log_chance, codes.len() - (at + 1 - start), start));
            }
        }
    }
    best.2..best.2 + codes.len() - best.1
}

#[cfg(test)]
mod tests {
    use strandline_model::Alphabet;

    use super::*;

    fn masked(letters: &str) -> String {
        let mut shown = letters.to_owned();
        for own in stretches(&Alphabet::Protein.encode(letters.as_bytes()).unwrap()) {
            shown[own].make_ascii_lowercase();
        }
        shown
    }

    #[test]
    fn repeats_are_masked_to_their_ends_and_nothing_else() {
        let (before, after) = ("MKWVTFISLHEGDNCYRP", "AHKEVDRFCYLGNWIMTP");
        for repeat in ["QQQQQQQQ".to_owned(), "SQ".repeat(9), "SQ".repeat(200), "Q".repeat(5000)] {
            let expected = format!("{before}{}{after}", repeat.to_lowercase());
            assert_eq!(masked(&expected.to_uppercase()), expected);
        }
        for plain in ["", "QQQQQ", "XXXXXXXXXXXXXXXXXXXX", &before.repeat(9)] {
            assert_eq!(masked(plain), plain);
        }
    }
}
