//! A model's costs by codon, and the layout of what one cell hands to the next.

use std::ops::Range;

use strandline_model::{AMINO_ACIDS, CodonModel};

use crate::vector::Lookups;

pub(crate) type Cost = i32;

/// The cost of what cannot be reached. Real costs stay below half of it, by [`Costs::max_codons`].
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

/// The number of the codon with these bases.
pub(crate) const fn codon(first: usize, second: usize, third: usize) -> usize {
    16 * first + 4 * second + third
}

pub(crate) const fn bases(codon: usize) -> [usize; 3] {
    [codon / 16, codon / 4 % 4, codon % 4]
}

/// Everything that kernels look up, made once for a model.
pub struct Costs {
    /// `α`: opening a gap, at both levels.
    pub(crate) open: Cost,
    /// `β`: one codon of a gap, at both levels.
    pub(crate) extend: Cost,
    /// `αp`: what a witness inside a gap adds, as it cuts the protein's gap in two.
    pub(crate) reopen: Cost,
    pub(crate) splits_codons: bool,
    pub(crate) bases: [[Cost; 4]; 4],
    /// `h`: the protein part of turning a codon into an amino acid.
    pub(crate) protein: [[Cost; 21]; 64],
    /// The amino acid of each codon.
    pub(crate) amino_acid: [usize; 64],
    /// `h*`: turning one codon into another, in the best order of substitutions.
    pub(crate) change: [[Cost; 64]; 64],
    /// `F[x,A]`: a first gap after `x`, whose witness is paid if the remaining codon encodes `A`.
    pub(crate) first: Witnessed,
    /// `T[z,A]`: a second gap without a witness, whose remaining codon ends in `z` and encodes `A`.
    pub(crate) second: Witnessed,
    /// The `A` of each slot.
    pub(crate) slot_amino_acid: Vec<usize>,
    pub(crate) lookups: Lookups,
}

impl Costs {
    /// Tabulates `model`.
    pub fn new(model: &CodonModel) -> Self {
        let gaps = model.gaps();
        let amino_acid = model.code().amino_acids().map(|letter| {
            AMINO_ACIDS.iter().position(|&known| known == letter).expect("codes hold no other")
        });
        let mut slot_amino_acid = vec![0; slot::FIXED];
        let first = Witnessed::new(0, &amino_acid, &mut slot_amino_acid);
        let second = Witnessed::new(2, &amino_acid, &mut slot_amino_acid);
        let mut costs = Self {
            open: Cost::from(gaps.dna_open) + Cost::from(gaps.protein_open),
            extend: 3 * Cost::from(gaps.dna_extend) + Cost::from(gaps.protein_extend),
            reopen: gaps.protein_open.into(),
            splits_codons: !model.whole_codon_gaps(),
            bases: model.base_costs().map(|row| row.map(Cost::from)),
            protein: amino_acid.map(|amino| model.amino_acid_costs()[amino].map(Cost::from)),
            amino_acid,
            change: [[0; 64]; 64],
            first,
            second,
            slot_amino_acid,
            lookups: Lookups::default(),
        };
        costs.change = std::array::from_fn(|from| std::array::from_fn(|to| costs.best(from, to)));
        costs.lookups = Lookups::new(&costs);
        costs
    }

    /// The most codons that two sequences may have together, so that no total overflows.
    pub fn max_codons(&self) -> usize {
        ((NEVER / 2 - self.headroom()) / self.extend.max(1)) as usize
    }

    /// The length of a side.
    pub(crate) fn slots(&self) -> usize {
        if self.splits_codons { self.slot_amino_acid.len() } else { slot::FIRST }
    }

    /// `h` of two codons.
    pub(crate) fn witness(&self, witness: usize, remaining: usize) -> Cost {
        self.protein[witness][self.amino_acid[remaining]]
    }

    /// `h` of a codon and the amino acid of a slot.
    pub(crate) fn witness_for(&self, witness: usize, slot: usize) -> Cost {
        self.protein[witness][self.slot_amino_acid[slot]]
    }

    /// Apart from `β` for each codon, no cost that is computed in a rectangle exceeds its highest
    /// real input by more. A path ends the codon alignment that it entered in, crosses by two gaps,
    /// and begins another; a third is to spare for sums that are made and dropped.
    pub(crate) fn headroom(&self) -> Cost {
        let most = |costs: &[Cost]| costs.iter().copied().max().unwrap_or(0);
        let (protein, base) = (most(self.protein.as_flattened()), most(self.bases.as_flattened()));
        let codon_alignment = 2 * (self.open + self.reopen + protein) + 3 * (protein + base);
        2 * self.open + 3 * codon_alignment
    }

    /// `h*`, by trying each differing position as the first to change.
    fn best(&self, from: usize, to: usize) -> Cost {
        let (old, new) = (bases(from), bases(to));
        let starting_at = |position: usize| {
            let mut next = old;
            next[position] = new[position];
            let next = codon(next[0], next[1], next[2]);
            self.bases[old[position]][new[position]]
                + self.witness(from, next)
                + self.best(next, to)
        };
        (0..3)
            .filter(|&position| old[position] != new[position])
            .map(starting_at)
            .min()
            .unwrap_or(0)
    }
}

impl Witnessed {
    /// Appends to `slots` the amino acids that go with each base at `position`.
    fn new(position: usize, amino_acid: &[usize; 64], slots: &mut Vec<usize>) -> Self {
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
