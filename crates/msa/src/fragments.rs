//! Telling fragments from the members that are whole.
//!
//! Short sequences may be fragments, or else a domain that the long proteins have too, and then they
//! align better among themselves. A sample is aligned in both ways to see.

use std::cmp::Reverse;

use strandline_model::{Alone, Alphabet, CODES, GuideTree, MultipleAlignment};
use strandline_primitives::slots::UNPLACED;
use strandline_progressive::{Placer, weights};

use crate::nearest::Candidates;
use crate::options::TREE_CLUSTERS;
use crate::partial::{Reach, least_whole, spans_in_sites};
use crate::{Options, pick, spread};

/// A sequence is short if it has less than this percentage of the letters of a typical long one, in
/// DNA and in protein. Longer ones mostly overlap, and in protein gain from being in the tree.
const SHORT_PERCENT: [usize; 2] = [60, 50];
/// The most long and short sequences of a trial, and about the most letters of either kind.
const TRIED: [usize; 2] = [12, 32];
const TRIED_LETTERS: usize = 30_000;
/// Sequences hardly overlap if their core is under this percentage of their extent.
const SCATTERED_PERCENT: usize = 20;
/// The profiles of clusters say too little about a shorter fragment, which needs its nearest rows.
const REJOINED_LETTERS: usize = 50;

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
        let at_least = |least: usize| rest.partition_point(|&index| length(index) >= least);
        let (longest, median) = (length(rest[0]), rest.len() / 2);
        let typical = length(rest[at_least(longest.div_ceil(2)) / 2]);
        let (top, long) = (at_least(least_whole(longest)), at_least(typical * percent / 100));
        // Long fragments pass for typical if they are most members, and a tree may stack them.
        if (top..long).contains(&median)
            && let Some(extent) =
                scattered_extent(sequences, order.split_at(whole + top).into(), options)
        {
            whole += at_least(least_whole(extent)).max(top);
            break;
        }
        whole += long;
        let (long, short) = order.split_at(whole);
        if short.is_empty() || are_fragments(sequences, [long, short], options) {
            break;
        }
    }
    order.truncate(whole);
    order.sort_unstable();
    order
}

/// The ascending members whose joins are redone: the ascending `backbone`, and the long fragments if
/// they are few.
pub(crate) fn rejoined(sequences: &[&[u8]], backbone: &[usize]) -> Vec<usize> {
    let takes_part =
        |at: &usize| sequences[*at].len() >= REJOINED_LETTERS || backbone.binary_search(at).is_ok();
    let members = Vec::from_iter((0..sequences.len()).filter(takes_part));
    if members.len() - backbone.len() <= TREE_CLUSTERS { members } else { backbone.into() }
}

/// The letters of some long and some short sequences.
fn sample<'a>(sequences: &[&'a [u8]], kinds: [&[usize]; 2]) -> [Vec<&'a [u8]>; 2] {
    [0, 1].map(|kind| {
        let fitting = TRIED_LETTERS / sequences[kinds[kind][0]].len().max(1);
        pick(sequences, &spread(kinds[kind], fitting.clamp(kind + 1, TRIED[kind])))
    })
}

fn quickly_aligned(sequences: &[&[u8]], options: &Options) -> (MultipleAlignment, GuideTree) {
    let mut quick = options.progressive();
    quick.refinements = Some(0);
    strandline_progressive::align(&Alone, sequences, &quick)
}

/// An alignment of the `long` sequences, and after them the `short` ones, whose inserted letters are
/// [`UNPLACED`].
fn placed_on(long: &[&[u8]], short: &[&[u8]], options: &Options) -> MultipleAlignment {
    let (mut placed, tree) = quickly_aligned(long, options);
    let placer = Placer::new(long, &placed, &weights(&tree), &options.progressive());
    let candidates = Candidates::among(long, options);
    let nearest = candidates.search();
    let place = |letters: &&[u8]| placer.place(letters, 0..placed.width, &nearest(letters));
    let rows: Vec<_> = short.iter().map(place).collect();
    placed.columns.extend(rows);
    placed
}

/// The extent that a sample of the short sequences has on the long ones, if they hardly overlap.
fn scattered_extent(sequences: &[&[u8]], kinds: [&[usize]; 2], options: &Options) -> Option<usize> {
    let [long, short] = sample(sequences, kinds);
    let mut placed = placed_on(&long, &short, options);
    placed.columns.drain(..long.len());
    placed.columns.iter_mut().for_each(|row| row.retain(|&column| column != UNPLACED));
    let Reach { extent, core } = Reach::of(&spans_in_sites(&placed));
    (100 * core.len() < SCATTERED_PERCENT * extent.len()).then_some(extent.len())
}

/// Whether a sample of the short sequences is better placed on the long ones than aligned with them.
fn are_fragments(sequences: &[&[u8]], kinds: [&[usize]; 2], options: &Options) -> bool {
    let [long, short] = sample(sequences, kinds);
    let (all, placed) = ([&long[..], &short].concat(), placed_on(&long, &short, options));
    let (together, _) = quickly_aligned(&all, options);

    let ends = placed.columns[long.len()..].iter().filter_map(|row| {
        let mut columns = row.iter().copied().filter(|&column| column != UNPLACED);
        columns.clone().next().zip(columns.next_back())
    });
    let are_scattered = ends.clone().map(|own| own.0).max() > ends.map(|own| own.1).min();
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
