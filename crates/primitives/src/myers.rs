//! One word of one column of an edit-distance matrix (Myers, "A fast bit-vector algorithm for
//! approximate string matching based on dynamic programming"). Bit `k` is the word's row `k`.

use strandline_simd::Simd;

use crate::Word;

/// Where a cell is 1 more than its neighbour, and where 1 less.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "the fields are those two")]
pub struct Steps<V> {
    pub rises: V,
    pub falls: V,
}

/// Moves the word `down` one column on. `carries` compares the row above the word with the column
/// before, and is left doing so for the word's last row. Returns where the new cells are 1 more
/// than their neighbours: diagonally before, above, and to the left.
///
/// A cell equals the one diagonally before it if its letters match, if its left neighbour is 1 less
/// than that one, or if its upper neighbour is. The last case runs down the word from a match,
/// through rows that rise, just as the carry of a sum does.
#[inline(always)]
pub fn step<S: Simd, T: Word>(
    simd: S,
    mismatches: S::Vector,
    down: &mut Steps<S::Vector>,
    carries: &mut Steps<S::Vector>,
) -> [S::Vector; 3] {
    let sources = simd.and_not(down.rises, mismatches);
    let sum = T::carry_in(simd, simd.add::<T>(sources, down.rises), carries.falls);
    let reached = simd.xor(sum, down.rises);
    let unaided = simd.and_not(mismatches, down.falls);
    let diagonal_rises = simd.and_not(unaided, reached);
    let across = Steps {
        rises: simd.or(down.falls, simd.and_not(diagonal_rises, down.rises)),
        falls: simd.and_not(down.rises, diagonal_rises),
    };
    // `across` of the row above each row. Its falls are the carries within the sum.
    let above = Steps {
        rises: T::carry_in(simd, simd.add::<T>(across.rises, across.rises), carries.rises),
        falls: simd.xor(reached, sources),
    };
    *carries =
        Steps { rises: T::carry_out(simd, across.rises), falls: T::carry_out(simd, across.falls) };
    *down = Steps {
        rises: simd.or(above.falls, simd.and_not(unaided, above.rises)),
        falls: simd.and_not(above.rises, unaided),
    };
    [diagonal_rises, down.rises, across.rises]
}
