//! The model by its definition: every shape of codon alignment, and every order of its events.

use strandline_model::{AMINO_ACIDS, Cigar, CodonModel, GeneticCode, Op, Score};

/// The codons that a gap skips: of the query if positive, and of the target if negative.
type Gap = isize;

/// A codon alignment: one gap, or three paired columns with a gap, perhaps empty, between each two.
#[derive(Clone, Copy)]
enum Shape {
    Whole(Gap),
    Paired(Gap, Gap),
}

impl Shape {
    /// The bases that each part takes from the query and from the target.
    fn parts(self) -> Vec<[usize; 2]> {
        let gap = |codons: Gap| [codons, -codons].map(|codons| 3 * codons.max(0) as usize);
        match self {
            Self::Whole(codons) => vec![gap(codons)],
            Self::Paired(first, second) => vec![[1, 1], gap(first), [1, 1], gap(second), [1, 1]],
        }
    }

    fn length(self, side: usize) -> usize {
        self.parts().iter().map(|part| part[side]).sum()
    }

    fn number(self) -> u8 {
        let way = |gap: Gap| (gap.signum() + 1) as usize;
        match self {
            Self::Whole(gap) => [3, 0, 2][way(gap)],
            Self::Paired(first, second) => {
                [[9, 5, 11], [7, 1, 6], [10, 4, 8]][way(first)][way(second)]
            }
        }
    }
}

pub struct BruteForce<'a> {
    model: &'a CodonModel,
    genes: [&'a [u8]; 2],
}

fn is_plain(codon: &[u8]) -> bool {
    codon.iter().all(|base| b"ACGT".contains(base))
}

impl<'a> BruteForce<'a> {
    pub fn new(model: &'a CodonModel, query: &'a str, target: &'a str) -> Self {
        Self { model, genes: [query.as_bytes(), target.as_bytes()] }
    }

    /// The least cost of any chain of codon alignments.
    pub fn distance(&self) -> Score {
        let [rows, cols] = self.genes.map(|gene| gene.len() / 3);
        let gaps = || -(cols as Gap)..=rows as Gap;
        let paired =
            gaps().flat_map(|first| gaps().map(move |second| Shape::Paired(first, second)));
        let shapes = gaps().filter(|&gap| gap != 0).map(Shape::Whole).chain(paired);
        let shapes: Vec<_> = shapes.map(|s| (s, s.length(0) / 3, s.length(1) / 3)).collect();
        let mut best = vec![vec![Score::MAX; cols + 1]; rows + 1];
        best[0][0] = 0;
        for (row, col) in (0..=rows).flat_map(|row| (0..=cols).map(move |col| (row, col))) {
            for &(shape, down, right) in &shapes {
                if row + down <= rows
                    && col + right <= cols
                    && let Some(cost) = self.cost(shape, [3 * row, 3 * col])
                {
                    best[row + down][col + right] =
                        best[row + down][col + right].min(best[row][col] + cost);
                }
            }
        }
        best[rows][cols]
    }

    /// The cost of an alignment and the types of its parts. Panics if the model excludes it.
    pub fn price(&self, cigar: &Cigar) -> (Score, Vec<u8>) {
        let columns: Vec<Op> = cigar.columns().collect();
        let (mut rest, mut at, mut total, mut types) = (&columns[..], [0, 0], 0, Vec::new());
        let take_gap = |rest: &mut &[Op]| {
            let run = |op| rest.iter().take_while(|&&column| column == op).count();
            let (down, right) = (run(Op::Insertion), run(Op::Deletion));
            assert_eq!((down + right) % 3, 0, "{cigar}");
            *rest = &rest[down + right..];
            (down as Gap - right as Gap) / 3
        };
        let take_pair = |rest: &mut &[Op]| {
            assert!(matches!(rest.split_off_first(), Some(Op::Match | Op::Mismatch)), "{cigar}");
        };
        while !rest.is_empty() {
            let shape = match take_gap(&mut rest) {
                0 => {
                    let [first, second] = [(); 2].map(|()| {
                        take_pair(&mut rest);
                        take_gap(&mut rest)
                    });
                    take_pair(&mut rest);
                    Shape::Paired(first, second)
                }
                gap => Shape::Whole(gap),
            };
            total += self.cost(shape, at).expect("the shape is allowed");
            types.push(shape.number());
            at = [0, 1].map(|side| at[side] + shape.length(side));
        }
        assert_eq!(at, self.genes.map(<[u8]>::len), "{cigar}");
        (total, types)
    }

    /// The cost of `shape` from the bases `at` on, if it is allowed there.
    fn cost(&self, shape: Shape, mut at: [usize; 2]) -> Option<Score> {
        let starts = at;
        let cut = |lengths: [usize; 2]| {
            let part = [0, 1].map(|side| &self.genes[side][at[side]..][..lengths[side]]);
            at = [at[0] + lengths[0], at[1] + lengths[1]];
            part
        };
        let parts: Vec<[&[u8]; 2]> = shape.parts().into_iter().map(cut).collect();
        match shape {
            Shape::Whole(_) => Some(self.cheapest_order(&parts)),
            Shape::Paired(0, 0) => {
                let readings = |side: usize| {
                    let spell = |codon: usize| [4, 2, 0].map(|bits| b"ACGT"[codon >> bits & 3]);
                    GeneticCode::readings(&self.genes[side][starts[side]..]).map(spell)
                };
                let pairs = readings(0).flat_map(|a| readings(1).map(move |b| [a, b]));
                pairs
                    .map(|[a, b]| self.cheapest_order(&[0, 1, 2].map(|k| [&a[k..=k], &b[k..=k]])))
                    .min()
            }
            Shape::Paired(..) => {
                // The codons that hold a paired column are the ones that are split.
                let splits_only_plain = (0..2).all(|side| {
                    [0, 2, 4].into_iter().all(|column| {
                        let before: usize =
                            parts[..column].iter().map(|part| part[side].len()).sum();
                        is_plain(&self.genes[side][starts[side] + before / 3 * 3..][..3])
                    })
                });
                let is_allowed = splits_only_plain && !self.model.whole_codon_gaps();
                is_allowed.then(|| self.cheapest_order(&parts))
            }
        }
    }

    /// Turns each part's first form into its second, in every order.
    fn cheapest_order(&self, parts: &[[&[u8]; 2]]) -> Score {
        let now = |parts: &[[&[u8]; 2]]| parts.iter().flat_map(|part| part[0]).copied().collect();
        let starting_with = |index: usize| {
            let mut next = parts.to_vec();
            next[index][0] = next[index][1];
            let at = parts[..index].iter().map(|part| part[0].len()).sum();
            self.event(now(parts), now(&next), at) + self.cheapest_order(&next)
        };
        let pending = (0..parts.len()).filter(|&index| parts[index][0] != parts[index][1]);
        pending.map(starting_with).min().unwrap_or(0)
    }

    fn event(&self, before: Vec<u8>, after: Vec<u8>, at: usize) -> Score {
        let (model, start) = (self.model, at / 3 * 3);
        let place = |letters: &[u8], letter| letters.iter().position(|&l| l == letter).unwrap();
        let amino_acid = |codon: &[u8]| place(AMINO_ACIDS, model.code().translate(codon));
        let protein = |a, b| Score::from(model.amino_acid_costs()[amino_acid(a)][amino_acid(b)]);
        if before.len() == after.len() {
            let dna = model.base_costs()[place(b"ACGT", before[at])][place(b"ACGT", after[at])];
            return Score::from(dna) + protein(&before[start..], &after[start..]);
        }
        let (short, long) =
            if before.len() < after.len() { (&before, &after) } else { (&after, &before) };
        let (gaps, codons) = (model.gaps(), (long.len() - short.len()) / 3);
        let each = 3 * Score::from(gaps.dna_extend) + Score::from(gaps.protein_extend);
        let gap = Score::from(gaps.dna_open + gaps.protein_open) + each * codons as Score;
        if at == start {
            return gap;
        }
        let affected = long[start..].chunks(3).take(codons + 1).enumerate();
        let witnesses = affected.filter(|(_, codon)| is_plain(codon)).map(|(index, codon)| {
            let cut = if index == 0 || index == codons { 0 } else { gaps.protein_open };
            protein(codon, &short[start..]) + Score::from(cut)
        });
        gap + witnesses.min().expect("the split codons are plain")
    }
}
