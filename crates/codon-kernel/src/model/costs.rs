//! A model's costs by codon.

use strandline_model::{AMINO_ACIDS, CodonModel};

use super::lookups::Lookups;
use super::side::{Cost, NEVER, Witnessed, bases, codon, slot};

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
        costs.lookups = Lookups::new(
            &costs.change,
            &costs.protein,
            [&costs.first, &costs.second],
            &costs.slot_amino_acid,
        );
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
