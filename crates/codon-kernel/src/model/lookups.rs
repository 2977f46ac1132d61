//! Costs in tables of 16, which a vector looks up by shuffling bytes.

use strandline_simd::{BLOCK, Block};

use super::side::{Cost, Witnessed, codon};

/// A cost for each two bases, as low bytes and high bytes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Lookup(pub [Block; 2]);

impl Lookup {
    fn new(cost: impl Fn(usize, usize) -> Cost) -> Self {
        let bytes: [_; BLOCK] = std::array::from_fn(|key| cost(key / 4, key % 4).to_le_bytes());
        Self([0, 1].map(|byte| bytes.map(|bytes| bytes[byte])))
    }
}

/// A slot for the amino acid `A`, and the cost of a witness for it.
pub(crate) struct Slot {
    pub index: usize,
    pub amino_acid: usize,
    pub witness: Lookup,
}

/// The costs that depend on two bases of a lane, `x` and `y`.
#[derive(Default)]
pub(crate) struct Lookups {
    /// At `[l][r]`, for the three positions: `h*` from `[x y r]` to `[l y r]`, from `[l x r]` to
    /// `[l y r]`, and from `[l x y]` to `[l x r]`.
    pub substitutions: [[[Lookup; 4]; 4]; 3],
    /// The slots `F[l,A]` of each base, with `h([l x y], A)`.
    pub first: [Vec<Slot>; 4],
    /// The slots `T[r,A]` of each base, with `h([x y r], A)`.
    pub second: [Vec<Slot>; 4],
    bytes: usize,
}

impl Lookups {
    /// The arguments are the fields of `Costs` with the same names.
    pub fn new(
        change: &[[Cost; 64]; 64],
        protein: &[[Cost; 21]; 64],
        [first, second]: [&Witnessed; 2],
        slot_amino_acid: &[usize],
    ) -> Self {
        let substitution = |position, l, r| {
            Lookup::new(|x, y| match position {
                0 => change[codon(x, y, r)][codon(l, y, r)],
                1 => change[codon(l, x, r)][codon(l, y, r)],
                _ => change[codon(l, x, y)][codon(l, x, r)],
            })
        };
        let substitutions = [0, 1, 2].map(|position| {
            [0, 1, 2, 3].map(|l| [0, 1, 2, 3].map(|r| substitution(position, l, r)))
        });
        let slots = |slots: &Witnessed, witness: fn(usize, usize, usize) -> usize| {
            let slot = |base, index| Slot {
                index,
                amino_acid: slot_amino_acid[index],
                witness: Lookup::new(|x, y| protein[witness(base, x, y)][slot_amino_acid[index]]),
            };
            [0, 1, 2, 3].map(|base| slots.by_base[base].clone().map(|at| slot(base, at)).collect())
        };
        let first = slots(first, codon);
        let second = slots(second, |r, x, y| codon(x, y, r));
        let highest_witness = protein.as_flattened().iter().copied().max().unwrap_or(0);
        let mut all = substitutions.as_flattened().as_flattened().iter();
        let fit_a_byte = highest_witness < 256 && all.all(|Lookup([_, high])| *high == [0; BLOCK]);
        Self { substitutions, first, second, bytes: if fit_a_byte { 1 } else { 2 } }
    }

    /// The bytes that the highest of these costs needs.
    pub fn bytes(&self) -> usize {
        self.bytes
    }
}
