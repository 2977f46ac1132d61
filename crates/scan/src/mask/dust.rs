//! Symmetric DUST (Morgulis and others, "A fast and symmetric DUST implementation to mask
//! low-complexity DNA sequences"), with BLAST's settings.
//!
//! An interval of `l` triplets scores its pairs of equal triplets over `l - 1`. It is masked if that
//! is above the threshold and it is *perfect*: no interval within it scores more.

use std::ops::Range;

/// The most triplets of an interval, which then has 64 bases.
const WINDOW: usize = 62;
const THRESHOLD: u32 = 2;

/// A numerator and a denominator.
type Ratio = [u32; 2];

fn exceeds(a: Ratio, b: Ratio) -> bool {
    a[0] * b[1] > b[0] * a[1]
}

pub(super) fn stretches(codes: &[u8]) -> Vec<Range<usize>> {
    let (mut found, mut start) = (Vec::new(), 0);
    for bases in codes.split(|&code| code > 3) {
        perfect_intervals(bases, |own| match found.last_mut() {
            Some(Range { start: from, end }) if start + own.start <= *end => {
                (*from, *end) = ((start + own.start).min(*from), start + own.end);
            }
            _ => found.push(start + own.start..start + own.end),
        });
        start += bases.len() + 1;
    }
    found
}

/// Shows `visit` the bases of the longest perfect interval that ends at each place, if any does.
fn perfect_intervals(bases: &[u8], mut visit: impl FnMut(Range<usize>)) {
    let triplet = |at: usize| usize::from(bases[at] << 4 | bases[at + 1] << 2 | bases[at + 2]) % 64;
    // By the triplet that they start at: the highest score of the perfect intervals so far.
    let (mut best, mut in_window) = ([[0, 1]; 64], [0; 64]);
    for last in 0..bases.len().saturating_sub(2) {
        best[last % 64] = [0, 1];
        last.checked_sub(WINDOW).inspect(|&gone| in_window[triplet(gone)] -= 1);
        in_window[triplet(last)] += 1;
        // The last triplet of a perfect interval does not lower its score, so it adds more pairs
        // than the threshold.
        if in_window[triplet(last)] <= THRESHOLD + 1 {
            continue;
        }
        let (mut counts, mut pairs, mut within, mut longest) = ([0; 64], 0, [0, 1], None);
        for first in ((last + 1).saturating_sub(WINDOW)..=last).rev() {
            pairs += counts[triplet(first)];
            counts[triplet(first)] += 1;
            let score = [pairs, (last - first) as u32];
            if exceeds(score, [THRESHOLD, 1]) || best[first % 64][0] > 0 {
                within = if exceeds(best[first % 64], within) { best[first % 64] } else { within };
                if exceeds(score, [THRESHOLD, 1]) && !exceeds(within, score) {
                    (best[first % 64], within, longest) = (score, score, Some(first));
                }
            }
        }
        longest.inspect(|&first| visit(first..last + 3));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn score(bases: &[u8]) -> f64 {
        let triplets: Vec<_> = bases.windows(3).collect();
        let equal = |at: usize| triplets[..at].iter().filter(|&&own| own == triplets[at]).count();
        (0..triplets.len()).map(equal).sum::<usize>() as f64 / (triplets.len() - 1).max(1) as f64
    }

    #[test]
    fn the_masked_bases_are_those_of_the_definition() {
        let mut masked_in_all = 0;
        for seed in 0..40u64 {
            let bits = |at: u64| xxhash_rust::xxh3::xxh3_64_with_seed(&at.to_le_bytes(), seed);
            let mut codes: Vec<u8> = (0..120).map(|at| (bits(at) % (2 + seed % 3)) as u8).collect();
            (50..55 + seed as usize).for_each(|at| codes[at] = codes[at - 1 - seed as usize % 5]);
            codes[(bits(999) % 120) as usize] = 14;
            // The highest score within each interval, by its start and its length.
            let (mut highest, mut expected) = (vec![[0.0f64; 65]; 121], vec![false; 120]);
            for (length, start) in (3..=64).flat_map(|own| (0..=120 - own).map(move |at| (own, at)))
            {
                let bases = &codes[start..start + length];
                let within = highest[start][length - 1].max(highest[start + 1][length - 1]);
                highest[start][length] = within.max(score(bases));
                if !bases.contains(&14) && score(bases) > 2.0 && score(bases) >= within {
                    expected[start..start + length].fill(true);
                }
            }
            let mut found = vec![false; 120];
            stretches(&codes).into_iter().for_each(|own| found[own].fill(true));
            assert_eq!(found, expected, "seed {seed}");
            masked_in_all += found.iter().filter(|&&own| own).count();
        }
        assert!((1000..4000).contains(&masked_in_all), "{masked_in_all}");
    }
}
