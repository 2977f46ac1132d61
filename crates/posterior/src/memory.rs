//! Whether a family fits, judged from its lengths alone.

use strandline_model::Alphabet;

use crate::consistency::{CLUSTER_WITNESSES, WITNESSES};
use crate::distinct::Distinct;
use crate::refine::may_refine;
use crate::sparse::TILE;
use crate::{Error, Options, pair};

/// The longest sequence. Tiles and the letters of witnesses are numbered in 16 and 24 bits.
const MAX_LENGTH: usize = 250_000;
/// The likely matches of a letter in another sequence. Distant relatives have this many, and near
/// ones fewer.
const MATCHES: u64 = 6;

pub(crate) fn check_lengths(input: &[&[u8]]) -> Result<(), Error> {
    if let Some(index) = input.iter().position(|letters| letters.len() > MAX_LENGTH) {
        return Err(Error::TooLong {
            record: index + 1,
            length: input[index].len(),
            most: MAX_LENGTH,
        });
    }
    Ok(())
}

/// The bytes that a rank of so many `threads` needs to [`align`](crate::align) the `sequences`.
pub fn memory(sequences: &[&[u8]], alphabet: Alphabet, threads: usize) -> Result<u64, Error> {
    memory_on_ranks(sequences, &Options::new(alphabet), [1, threads])
}

/// The same for each of so many ranks and threads, if they take tasks in turn.
pub fn memory_on_ranks(
    sequences: &[&[u8]],
    options: &Options,
    [ranks, threads]: [usize; 2],
) -> Result<u64, Error> {
    check_lengths(sequences)?;
    let distinct = Distinct::new(options.alphabet, sequences);
    let lengths: Vec<_> = distinct.codes.iter().map(Vec::len).collect();
    let sharing = if may_refine(options, &lengths) { 1 } else { ranks };
    Ok(needed(&lengths, WITNESSES, [sharing, threads]))
}

/// The bytes that each of so many ranks and threads needs to [`rejoin`](crate::rejoin) so many `clusters` of
/// sequences with these `lengths`.
pub fn memory_to_rejoin(mut lengths: Vec<usize>, clusters: usize, workers: [usize; 2]) -> u64 {
    lengths.sort_unstable();
    let mut longest = lengths.split_off(lengths.len().saturating_sub(clusters));
    // The whole family is one more.
    longest.push(longest.last().copied().unwrap_or(0));
    needed(&longest, CLUSTER_WITNESSES + 1, workers)
}

/// The bytes that a rank needs for sequences of these ascending lengths, on any instruction set.
fn needed(lengths: &[usize], most_witnesses: usize, [ranks, threads]: [usize; 2]) -> u64 {
    let (count, longest) = (lengths.len() as u64, lengths.last().copied().unwrap_or(0));
    let pairs = count * count.saturating_sub(1) / 2;
    let letters = lengths.iter().sum::<usize>() as u64;
    let witnesses = count.min(most_witnesses as u64);

    // The consistency step holds a rank's share of the library, of the pairs with witnesses, and of
    // the library that it makes. Later, the joins of one rank may read half of all pairs.
    let shorter_letters: u64 =
        (0..count).rev().zip(lengths).map(|(later, &length)| later * length as u64).sum();
    let (library, ranks) = (shorter_letters * MATCHES * 2 + pairs * 48, ranks.max(1) as u64);
    let libraries = (3 * library / ranks).max(library / ranks + library / 2);
    let per_letter = 300 + witnesses * MATCHES * 4;

    // An alignment is taken to be at most twice as wide as its longest sequence.
    let join = (2 * longest as u64).pow(2) * 4;
    let table = witnesses * (longest * TILE * 4) as u64;
    let per_thread = pair::scratch_bytes(longest).max(join).max(table);
    libraries + letters * per_letter + per_thread * pairs.min(threads as u64)
}
