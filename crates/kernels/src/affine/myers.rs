//! Edit distance, two bits a cell, on the borders that the other kernels use. There a step is 0, 1
//! or 2 where the distance rises, stays or falls.

use strandline_model::{Alphabet, Mode, Scheme, Substitution};
use strandline_primitives::myers::{self, Steps};
use strandline_simd::{Chain, Simd, VectorJob, lanes, lanes_mut};

use super::Patch;
use super::bits::{COLS, Letters, MAX_WORDS, Matches, join, pack, unpack};
use crate::Isa;

const WORD_ROWS: usize = 64;
const RISE: u8 = 0;
const FALL: u8 = 2;

/// Whether the score of `scheme` is minus the number of edits.
pub(super) fn suits(Scheme { mode, scoring, .. }: &Scheme) -> bool {
    *mode != Mode::Local
        && matches!(scoring.substitution(), Substitution::Uniform { .. })
        && scoring.ambiguity().is_none()
        && scoring.gap_pieces().len() == 1
        && [scoring.pair(0, 0), scoring.pair(0, 1)] == [0, -1]
        && [scoring.gap_open(), scoring.gap_extend()] == [0, 1]
}

/// Sweeps as many rows of a patch as fill whole words of all lanes, and returns their number.
pub(super) fn sweep(isa: Isa, alphabet: Alphabet, patch: &mut Patch) -> usize {
    isa.run(Myers { alphabet, patch }).unwrap_or(0)
}

struct Myers<'a, 'p> {
    alphabet: Alphabet,
    patch: &'a mut Patch<'p>,
}

impl VectorJob for Myers<'_, '_> {
    type Output = usize;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> usize {
        let Patch { query, target, top, left } = self.patch;
        let rows = query.len() - query.len() % (S::BYTES / size_of::<u64>() * WORD_ROWS);
        if rows == 0 {
            return 0;
        }
        let letters = Letters::new::<S>(self.alphabet, [&query[..rows], target], WORD_ROWS);
        top.cells.resize(letters.steps * COLS, 0);
        for words in letters.strips() {
            let mismatches = Matches::new(simd, &letters, words, |rows| !rows);
            sweep_strip(simd, &mismatches, target.len(), &mut top.cells, &mut left.cells);
        }
        top.cells.truncate(target.len());
        rows
    }
}

/// Turns the steps of a strip's top and left borders into those of its bottom and right ones.
#[inline(always)]
fn sweep_strip<S: Simd>(simd: S, table: &Matches, cols: usize, top: &mut [u8], left: &mut [u8]) {
    let (words, level) = (table.words, Steps { rises: simd.zero(), falls: simd.zero() });
    let down = &mut [level; MAX_WORDS][..words.each];
    for (word, down) in down.iter_mut().enumerate() {
        for (bits, step) in [(&mut down.rises, RISE), (&mut down.falls, FALL)] {
            for (lane, bits) in lanes_mut(bits).iter_mut().enumerate() {
                *bits = pack(simd, &left[words.first_row(lane, word)..], step);
            }
        }
    }

    let (chain, lag) = (Chain::new::<i64>(simd, words.lanes), words.lanes - 1);
    let mut carries = [level; COLS];
    for step in 0..top.len() / COLS {
        let lines = table.of_step::<S>(step);
        for (carry, &entering) in carries.iter_mut().zip(&top[step * COLS..][..COLS]) {
            carry.rises = chain.pass::<i64>(carry.rises, (entering == RISE).into());
            carry.falls = chain.pass::<i64>(carry.falls, (entering == FALL).into());
        }
        if lag <= step && (step + 1) * COLS <= cols {
            for (word, down) in down.iter_mut().enumerate() {
                for (carry, lines) in carries.iter_mut().zip(&lines) {
                    myers::step::<S, i64>(simd, join(simd, lines, word), down, carry);
                }
            }
        } else {
            // A lane that has not started or has finished keeps its column.
            for (col, (carry, lines)) in carries.iter_mut().zip(&lines).enumerate() {
                let mut inside = simd.zero();
                for (lane, inside) in lanes_mut::<i64, _>(&mut inside).iter_mut().enumerate() {
                    let own = ((step + lane) * COLS + col).wrapping_sub(lag * COLS);
                    *inside = -i64::from(own < cols);
                }
                for (word, down) in down.iter_mut().enumerate() {
                    let mut next = *down;
                    myers::step::<S, i64>(simd, join(simd, lines, word), &mut next, carry);
                    down.rises = simd.select(inside, next.rises, down.rises);
                    down.falls = simd.select(inside, next.falls, down.falls);
                }
            }
        }
        if step >= lag {
            for (leaving, carry) in top[(step - lag) * COLS..][..COLS].iter_mut().zip(carries) {
                *leaving = 1 + lanes::<u8, _>(&carry.falls)[0] - lanes::<u8, _>(&carry.rises)[0];
            }
        }
    }

    for (word, Steps { rises, falls }) in down.iter().enumerate() {
        for (lane, (&rises, &falls)) in lanes(rises).iter().zip(lanes(falls)).enumerate() {
            let rows = &mut left[words.first_row(lane, word)..][..WORD_ROWS];
            for ((step, rises), falls) in rows.iter_mut().zip(unpack(rises)).zip(unpack(falls)) {
                *step = 1 + falls - rises;
            }
        }
    }
}
