//! Telling fragments from the members that are whole.
//!
//! Short sequences may be fragments, or else a domain that the long proteins have too, and then they
//! align better among themselves. A sample is aligned in both ways to see.

use std::cmp::Reverse;

use strandline_model::{Alone, Alphabet, CODES, MultipleAlignment};
use strandline_primitives::slots::UNPLACED;
use strandline_progressive::{Placer, weights};

use crate::{Options, pick, spread};

/// A sequence is short if it has less than this percentage of the letters of a typical long one, in
/// DNA and in protein. Longer ones overlap each other, and in protein gain from being in the tree.
const SHORT_PERCENT: [usize; 2] = [60, 50];
/// The most long and short sequences of a trial, and about the most letters of either kind.
const TRIED: [usize; 2] = [12, 32];
const TRIED_LETTERS: usize = 30_000;

/// The ascending members of a family of letters that are no fragments.
pub(crate) fn backbone(sequences: &[&[u8]], options: &Options) -> Vec<usize> {
    let length = |index: usize| sequences[index].len();
    let mut order: Vec<usize> = (0..sequences.len()).collect();
    order.sort_by_key(|&index| Reverse(length(index)));
    // Each round accepts the longest of the rest, and asks about those that are short beside them.
    let percent =
        SHORT_PERCENT[usize::from(options.scheme.scoring.alphabet() == Alphabet::Protein)];
    let mut whole = 0;
    while whole < order.len() {
        let rest = &order[whole..];
        let long = rest.partition_point(|&index| 2 * length(index) >= length(rest[0]));
        let least = length(rest[long / 2]) * percent / 100;
        whole += rest.partition_point(|&index| length(index) >= least);
        let (long, short) = order.split_at(whole);
        if short.is_empty() || are_fragments(sequences, [long, short], options) {
            break;
        }
    }
    order.truncate(whole);
    order.sort_unstable();
    order
}

/// Whether a sample of the short sequences is better placed on the long ones than aligned with them.
fn are_fragments(sequences: &[&[u8]], kinds: [&[usize]; 2], options: &Options) -> bool {
    let [long, short] = [0, 1].map(|kind| {
        let fitting = TRIED_LETTERS / sequences[kinds[kind][0]].len().max(1);
        pick(sequences, &spread(kinds[kind], fitting.clamp(kind + 1, TRIED[kind])))
    });
    let (all, mut quick) = ([&long[..], &short].concat(), options.progressive());
    quick.refinements = Some(0);
    let (together, _) = strandline_progressive::align(&Alone, &all, &quick);
    let (mut placed, tree) = strandline_progressive::align(&Alone, &long, &quick);
    let placer = Placer::new(&long, &placed, &weights(&tree), &quick);
    let rows: Vec<_> = short.iter().map(|letters| placer.place(letters, 0..placed.width)).collect();

    let ends = rows.iter().filter_map(|row| {
        let mut columns = row.iter().copied().filter(|&column| column != UNPLACED);
        columns.clone().next().zip(columns.next_back())
    });
    let are_scattered = ends.clone().map(|own| own.0).max() > ends.map(|own| own.1).min();
    placed.columns.extend(rows);
    let [together, placed] = [together, placed].map(|own| merit(&own, &all, long.len(), options));
    // Where some do not overlap, a tree is apt to go wrong beyond the sample.
    let margin = if are_scattered { -1 } else { 5 };
    100 * (placed - together) >= margin * together.abs()
}

/// The substitution scores of all letters that share a column, but for those of two `long` rows.
fn merit(
    alignment: &MultipleAlignment,
    sequences: &[&[u8]],
    long: usize,
    options: &Options,
) -> i64 {
    let (scoring, mut total) = (&options.profile_scoring, 0);
    let mut counts = vec![[0u8; CODES]; alignment.width];
    for (index, (row, letters)) in alignment.columns.iter().zip(sequences).enumerate() {
        for (&column, &letter) in row.iter().zip(*letters).filter(|own| *own.0 != UNPLACED) {
            let code = scoring.alphabet().code(letter).expect("it was a code");
            let counts = &mut counts[column as usize];
            let score = |(other, &count)| i64::from(count) * i64::from(scoring.pair(code, other));
            total += if index < long { 0 } else { (0..).zip(&*counts).map(score).sum() };
            counts[usize::from(code)] += 1;
        }
    }
    total
}
