//! Whether a family fits, judged from its lengths alone.

use crate::consistency::WITNESSES;
use crate::sparse::TILE;
use crate::{Error, Options, pair};

/// The longest sequence. Tiles and the letters of witnesses are numbered in 16 and 24 bits.
const MAX_LENGTH: usize = 250_000;
/// The likely matches of a letter in another sequence. Distant relatives have this many, and near
/// ones fewer.
const MATCHES: u64 = 6;

pub(crate) fn check(input: &[&[u8]], distinct: &[Vec<u8>], options: &Options) -> Result<(), Error> {
    if let Some(index) = input.iter().position(|letters| letters.len() > MAX_LENGTH) {
        return Err(Error::TooLong {
            record: index + 1,
            length: input[index].len(),
            most: MAX_LENGTH,
        });
    }
    let lengths: Vec<usize> = distinct.iter().map(Vec::len).collect();
    let (sequences, longest) = (lengths.len(), lengths.last().copied().unwrap_or(0));
    let needed = needed(&lengths, options.threads);
    if needed > options.memory {
        return Err(Error::Memory { sequences, longest, needed, budget: options.memory });
    }
    Ok(())
}

/// The bytes that a rank needs for sequences of these ascending lengths, on any instruction set.
fn needed(lengths: &[usize], threads: usize) -> u64 {
    let (count, longest) = (lengths.len() as u64, lengths.last().copied().unwrap_or(0));
    let pairs = count * count.saturating_sub(1) / 2;
    let letters = lengths.iter().sum::<usize>() as u64;
    let witnesses = count.min(WITNESSES as u64);

    // A step holds the library that it reads, the one that it makes, and that one in transit.
    let shorter_letters: u64 =
        (0..count).rev().zip(lengths).map(|(later, &length)| later * length as u64).sum();
    let libraries = 3 * (shorter_letters * MATCHES * 2 + pairs * 48);
    let per_letter = 300 + witnesses * MATCHES * 4;

    // An alignment is taken to be at most twice as wide as its longest sequence.
    let join = (2 * longest as u64).pow(2) * 4;
    let table = witnesses * (longest * TILE * 4) as u64;
    let per_thread = pair::scratch_bytes(longest).max(join).max(table);
    libraries + letters * per_letter + per_thread * pairs.min(threads as u64)
}
