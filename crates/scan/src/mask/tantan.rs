//! Simple repeats in protein, after Frith, "A new repeat-masking method enables specific detection
//! of homologous sequences".
//!
//! A hidden Markov model is in the background, or in a repeat of some period `p`, where each letter
//! resembles the one `p` before it. With `odds` from BLOSUM62, the forward sums are
//!
//! ```text
//! background[i] = background[i-1] (1 - ENTER) + LEAVE Σ_p repeat[i-1,p]
//! repeat[i,p]   = (background[i-1] entry(p) + repeat[i-1,p] (1 - LEAVE)) odds(i, i-p)
//! ```
//!
//! and the backward sums mirror them. Floats are added in one order, so every machine masks alike.

use std::array::from_fn;
use std::ops::Range;
use std::sync::LazyLock;

use strandline_model::{Alphabet, CODES, Mode, SchemeOptions};
use strandline_simd::{Isa, Simd, VectorJob};

const PERIODS: usize = 48;
/// The chances, at each letter, that a repeat starts and that it ends.
const ENTER: f32 = 0.005;
const LEAVE: f32 = 0.05;
/// Each period is this many times as likely as the next shorter one.
const DECAY: f32 = 0.9;
/// The nats of a point of BLOSUM62.
const LAMBDA: f32 = 0.3176;
/// A letter is masked if it is at least this likely to be in a repeat.
const LEAST_PROBABILITY: f32 = 0.7;
/// Sums are scaled back to 1 after so many letters, which cannot raise them by more than 2^81.
const SCALED_EVERY: usize = 16;
/// Long sequences are judged a block at a time, with a margin on either side.
const BLOCK: usize = 4096;
const MARGIN: usize = 256;

/// A value for each period, from the longest to 1, which is the order of the letters referred to.
type ByPeriod = [f32; PERIODS];

struct Model {
    odds: [[f32; CODES]; CODES],
    entry: ByPeriod,
}

static MODEL: LazyLock<Model> = LazyLock::new(|| {
    let scheme = SchemeOptions::default().resolve(Alphabet::Protein, Mode::Local);
    let blosum62 = scheme.expect("the defaults are valid").scoring;
    let odds = |a: usize, b: usize| libm::expf(LAMBDA * blosum62.pair(a as u8, b as u8) as f32);
    let shares: ByPeriod = from_fn(|at| libm::powf(DECAY, (PERIODS - at) as f32));
    let entry = shares.map(|share| ENTER * share / sum(&shares));
    Model { odds: from_fn(|a| from_fn(|b| odds(a, b))), entry }
});

/// Unlike [`from_fn`], this is always inlined, and so gets its caller's instruction set.
#[inline(always)]
fn by_period(value: impl Fn(usize) -> f32) -> ByPeriod {
    let mut values = [0.0; PERIODS];
    for (period, own) in values.iter_mut().enumerate() {
        *own = value(period);
    }
    values
}

/// In eight running sums, which the compiler keeps in vectors.
#[inline(always)]
fn sum(values: &ByPeriod) -> f32 {
    let add = |sums: [f32; 8], more: &[f32; 8]| from_fn(|lane| sums[lane] + more[lane]);
    let [a, b, c, d, e, f, g, h] = values.as_chunks().0.iter().fold([0.0; 8], add);
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

pub(super) fn stretches(isa: Isa, codes: &[u8]) -> Vec<Range<usize>> {
    let mut found: Vec<Range<usize>> = Vec::new();
    for start in (0..codes.len()).step_by(BLOCK) {
        let seen = start.saturating_sub(MARGIN)..codes.len().min(start + BLOCK + MARGIN);
        let own = Background(&codes[seen.clone()]).on(isa).into_iter().zip(seen);
        let own = own.skip_while(|&(_, at)| at < start).take(BLOCK);
        for (_, at) in own.filter(|&(background, _)| 1.0 - background >= LEAST_PROBABILITY) {
            match found.last_mut() {
                Some(last) if last.end == at => last.end += 1,
                _ => found.push(at..at + 1),
            }
        }
    }
    found
}

/// [`background_probabilities`] of some codes, as the compiler vectorises it for an instruction set.
#[derive(Clone, Copy)]
struct Background<'a>(&'a [u8]);

impl Background<'_> {
    fn on(self, isa: Isa) -> Vec<f32> {
        isa.run(self).unwrap_or_else(|| background_probabilities(self.0))
    }
}

impl VectorJob for Background<'_> {
    type Output = Vec<f32>;

    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> Vec<f32> {
        background_probabilities(self.0)
    }
}

#[inline(always)]
fn background_probabilities(codes: &[u8]) -> Vec<f32> {
    let Model { odds, entry } = &*MODEL;
    // For each code, its odds against every letter, after zeros for those before the first.
    let mut against: [Vec<f32>; CODES] = Default::default();
    for &code in codes {
        let (row, odds) = (&mut against[usize::from(code)], &odds[usize::from(code)]);
        if row.is_empty() {
            row.reserve(PERIODS + codes.len());
            row.resize(PERIODS, 0.0);
            row.extend(codes.iter().map(|&other| odds[usize::from(other) % CODES]));
        }
    }
    let odds_at = |at: usize| -> &ByPeriod {
        against[usize::from(codes[at])][at..].first_chunk().expect("the rows are padded")
    };

    let (mut forward, mut scales) = (Vec::with_capacity(codes.len()), Vec::new());
    let (mut background, mut repeats) = (1.0, [0.0; PERIODS]);
    for at in 0..codes.len() {
        if at % SCALED_EVERY == 0 {
            let scale = 1.0 / background;
            (background, repeats) = (1.0, by_period(|p| repeats[p] * scale));
            scales.push(scale);
        }
        let (odds, leaving) = (odds_at(at), LEAVE * sum(&repeats));
        repeats = by_period(|p| (background * entry[p] + repeats[p] * (1.0 - LEAVE)) * odds[p]);
        background = background * (1.0 - ENTER) + leaving;
        forward.push(background);
    }

    let total = background * (1.0 - ENTER) + LEAVE * sum(&repeats);
    (background, repeats) = ((1.0 - ENTER) / total, [LEAVE / total; PERIODS]);
    for at in (0..codes.len()).rev() {
        forward[at] *= background;
        let odds = odds_at(at);
        let emitted = by_period(|p| repeats[p] * odds[p]);
        repeats = by_period(|p| emitted[p] * (1.0 - LEAVE) + background * LEAVE);
        background = background * (1.0 - ENTER) + sum(&by_period(|p| emitted[p] * entry[p]));
        if at % SCALED_EVERY == 0 {
            let scale = scales[at / SCALED_EVERY];
            (background, repeats) = (background * scale, by_period(|p| repeats[p] * scale));
        }
    }
    forward
}

#[cfg(test)]
mod tests {
    use super::*;

    const BEFORE: &str = "MKWVTFISLHEGDNCYRP";
    const AFTER: &str = "AHKEVDRFCYLGNWIMTP";

    fn encode(letters: &str) -> Vec<u8> {
        Alphabet::Protein.encode(letters.as_bytes()).unwrap()
    }

    #[test]
    fn a_repeat_of_any_length_is_masked_after_its_first_copy_and_nothing_else_is() {
        for (unit, copies) in [("Q", 12), ("SQ", 9), ("GPA", 200), ("W", 3 * BLOCK)] {
            let found =
                stretches(Isa::best(), &encode(&format!("{BEFORE}{}{AFTER}", unit.repeat(copies))));
            let [only] = &found[..] else { panic!("{unit}: {found:?}") };
            let expected = [BEFORE.len() + unit.len(), BEFORE.len() + unit.len() * copies];
            let is_near = |at: usize, side: usize| at.abs_diff(expected[side]) <= 2;
            assert!(is_near(only.start, 0) && is_near(only.end, 1), "{unit}: {only:?}");
        }
        for plain in ["", "QQQ", "XXXXXXXXXXXXXXXXXXXX", &format!("{BEFORE}{AFTER}")] {
            assert_eq!(stretches(Isa::best(), &encode(plain)), []);
        }
    }

    /// The odds of all paths through `codes`, in the background at `pinned` if that is given.
    fn odds_of_paths(codes: &[u8], pinned: Option<usize>) -> f64 {
        let ([enter, leave], Model { odds, entry }) = ([ENTER, LEAVE].map(f64::from), &*MODEL);
        let (mut background, mut repeats) = (1.0, [0.0; PERIODS]);
        for (at, &code) in codes.iter().enumerate() {
            let leaving = leave * repeats.iter().sum::<f64>();
            for (period, repeat) in (1..=at).zip(&mut repeats) {
                let reached =
                    background * f64::from(entry[PERIODS - period]) + *repeat * (1.0 - leave);
                let odds = f64::from(odds[usize::from(code)][usize::from(codes[at - period])]);
                *repeat = if pinned == Some(at) { 0.0 } else { reached * odds };
            }
            background = background * (1.0 - enter) + leaving;
        }
        background * (1.0 - enter) + leave * repeats.iter().sum::<f64>()
    }

    #[test]
    fn probabilities_are_shares_of_the_odds_of_all_paths() {
        let codes = encode(&format!("{BEFORE}SSTSSASSTSSNSS{AFTER}KEKEEKKE{AFTER}"));
        for (at, found) in background_probabilities(&codes).into_iter().enumerate() {
            let expected = odds_of_paths(&codes, Some(at)) / odds_of_paths(&codes, None);
            assert!((f64::from(found) - expected).abs() < 1e-4, "{at}: {found} {expected}");
        }
        for isa in Isa::available() {
            assert_eq!(Background(&codes).on(isa), background_probabilities(&codes), "{isa}");
        }
    }
}
