//! Picks the likely matches out of a tile. The product of a forward and a backward value can leave
//! the range of an `f32`, so lanes only compare logarithms, and the few that pass go through `f64`.

use strandline_simd::{Simd, lanes, lanes_mut};

use super::BATCH;
use super::floats::Floats;
use super::tile::Square;
use super::wide::Wide;
use crate::sparse::{Builder, CERTAIN, CUTOFF, Match, TILE, level};

/// Adds to each lane's matches those of the tile whose first row and column are `corner`.
#[inline(always)]
pub(super) fn collect<S: Simd>(
    simd: S,
    corner: [usize; 2],
    [forward, backward]: [&Square<S::Vector>; 2],
    totals: &[Wide; BATCH],
    found: &mut [Builder],
) {
    let (mut factors, mut bar) = ([0.0; BATCH], simd.zero());
    for (k, bar) in lanes_mut(&mut bar).iter_mut().enumerate() {
        factors[k] = totals[k].reciprocal(forward.scale[k] + backward.scale[k]);
        *bar = least_log(factors[k]);
    }

    // In each lane, a bit for each cell that passes.
    let (forward, backward) = (forward.cells.as_flattened(), backward.cells.as_flattened());
    let (mut passed, mut any) = ([simd.zero(); TILE * TILE / 32], simd.zero());
    for (index, word) in passed.iter_mut().enumerate() {
        for cell in (32 * index..32 * (index + 1)).rev() {
            let above = simd.greater::<i32>(log_product(simd, forward[cell], backward[cell]), bar);
            *word = simd.sub::<i32>(simd.add::<i32>(*word, *word), above);
        }
        any = simd.or(any, *word);
    }

    for (k, found) in found.iter_mut().enumerate().filter(|&(k, _)| lanes::<u32, _>(&any)[k] != 0) {
        let word = |index: usize| u64::from(lanes::<u32, _>(&passed[index])[k]);
        let words = std::array::from_fn(|pair| word(2 * pair) | word(2 * pair + 1) << 32);
        let matches = set_bits(words).map(|cell| {
            let product = f64::from(forward[cell].lane(k)) * f64::from(backward[cell].lane(k));
            let (row, column) = (corner[0] + cell / TILE, corner[1] + cell % TILE);
            Match { row, column, level: level(product * factors[k]) }
        });
        found.add_tile(corner[0], corner[1], matches);
    }
}

#[inline(always)]
fn set_bits(words: [u64; 4]) -> impl Iterator<Item = usize> {
    let (mut index, mut word) = (0, words[0]);
    std::iter::from_fn(move || {
        while word == 0 {
            index += 1;
            word = *words.get(index)?;
        }
        let bit = 64 * index + word.trailing_zeros() as usize;
        word &= word - 1;
        Some(bit)
    })
}

/// About `2^23 (log2(a b) - 2)`, since a float's bits are nearly its logarithm. It is at most 0.18
/// of a power too low.
#[inline(always)]
fn log_product<S: Simd>(simd: S, a: Floats<S::Vector>, b: Floats<S::Vector>) -> S::Vector {
    simd.xor(simd.add::<i32>(a.0, b.0), simd.splat::<i32>(i32::MIN.into()))
}

/// A [`log_product`] that is exceeded by every product which, times `factor`, reaches the cutoff.
#[inline(always)]
fn least_log(factor: f64) -> i32 {
    /// Below 2^-0.18.
    const SLACK: f64 = 0.85;
    let product = SLACK * (f64::from(CUTOFF) - 0.5) / f64::from(CERTAIN) / factor;
    let log = (product.to_bits() >> 29) as i64 - ((1023 + 2) << 23);
    log.clamp(i32::MIN.into(), i32::MAX.into()) as i32
}
