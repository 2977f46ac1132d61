//! What one cell hands to the next, and the numbering of codons that its slots go by.

use std::ops::Range;

pub(crate) type Cost = i32;

/// The cost of what cannot be reached. Real costs stay below half of it, by `Costs::max_codons`.
pub(crate) const NEVER: Cost = 1 << 30;

/// A cell has two *sides*: the query's goes down with the gaps that skip codons of the query, and
/// the target's goes right with the others. A side is a list of costs, at these places and at
/// those of [`Witnessed`]. Each but the first is that of a gap that has reached the cell.
pub(crate) mod slot {
    /// `D`: the cell's own cost.
    pub const BEST: usize = 0;
    /// `E`: a gap between codons.
    pub const WHOLE: usize = 1;
    /// `L[x]`: a first gap without a witness, after the base `x`.
    pub const FIRST: usize = 2;
    /// `R[z]`: a second gap with its witness paid, to be followed by the base `z`.
    pub const SECOND: usize = 6;
    /// The slots so far.
    pub const FIXED: usize = 10;
}

/// Slots for each base and amino acid that occur together in some codon.
pub(crate) struct Witnessed {
    /// The slot of each codon.
    pub slot_of: [usize; 64],
    /// The slots of each base.
    pub by_base: [Range<usize>; 4],
}

impl Witnessed {
    /// Appends to `slots` the amino acids that go with each base at `position`.
    pub fn new(position: usize, amino_acid: &[usize; 64], slots: &mut Vec<usize>) -> Self {
        let mut slot_of = [0; 64];
        let by_base = std::array::from_fn(|base| {
            let start = slots.len();
            for codon in (0..64).filter(|&codon| bases(codon)[position] == base) {
                let known = (start..slots.len()).find(|&slot| slots[slot] == amino_acid[codon]);
                slot_of[codon] = known.unwrap_or(slots.len());
                slots.extend(known.is_none().then_some(amino_acid[codon]));
            }
            start..slots.len()
        });
        Self { slot_of, by_base }
    }
}

/// The number of the codon with these bases.
pub(crate) const fn codon(first: usize, second: usize, third: usize) -> usize {
    16 * first + 4 * second + third
}

pub(crate) const fn bases(codon: usize) -> [usize; 3] {
    [codon / 16, codon / 4 % 4, codon % 4]
}
