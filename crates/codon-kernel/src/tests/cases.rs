//! Models and genes to test on.

use std::ops::Range;

use proptest::collection::vec;
use proptest::prelude::*;
use strandline_model::{AMINO_ACIDS, CodonGaps, CodonModel, CodonOptions, GeneticCode, Matrix};

pub fn default_model() -> CodonModel {
    CodonOptions::default().resolve().unwrap()
}

/// Dear substitutions and cheap openings, under which two gaps in one codon often win.
pub fn gap_loving_model() -> CodonModel {
    let mut options = CodonOptions::default();
    (options.transition, options.transversion) = (40, 60);
    options.gaps = CodonGaps { dna_open: 0, dna_extend: 0, protein_open: 2, protein_extend: 30 };
    options.resolve().unwrap()
}

/// Symmetric costs that obey no other rule.
fn cost_matrix(letters: &[u8], costs: &[u16]) -> Matrix {
    let mut text: String = letters.iter().flat_map(|&letter| [letter.into(), ' ']).collect();
    for (i, &letter) in letters.iter().enumerate() {
        let cost = |j: usize| if i == j { 0 } else { costs[i.max(j) * letters.len() + i.min(j)] };
        text += &format!("\n{}", char::from(letter));
        text.extend((0..letters.len()).map(|j| format!(" {}", cost(j))));
    }
    Matrix::parse("random", &text).unwrap()
}

/// The two fixed models, or any code with costs that tie often, fill 16 bits, or need 32.
pub fn any_model() -> impl Strategy<Value = CodonModel> {
    let random = prop::sample::select(&[2u16, 30, 127, 10_000][..]).prop_flat_map(|most| {
        let code = prop::sample::select(GeneticCode::all().collect::<Vec<_>>());
        let gaps = (0..=most / 4, 0..=most / 12, 0..=most / 4, 0..=most / 2);
        (code, gaps, vec(0..=most, 16), vec(0..=most, 441), prop::bool::weighted(0.2))
    });
    let random = random.prop_map(|(code, gaps, bases, amino_acids, whole_codon_gaps)| {
        let (mut options, (dna_open, dna_extend, protein_open, protein_extend)) =
            (CodonOptions::default(), gaps);
        (options.code, options.whole_codon_gaps) = (code, whole_codon_gaps);
        options.gaps = CodonGaps { dna_open, dna_extend, protein_open, protein_extend };
        options.dna_costs = Some(cost_matrix(b"ACGT", &bases));
        options.protein_costs = Some(cost_matrix(AMINO_ACIDS, &amino_acids));
        options.resolve().unwrap()
    });
    prop_oneof![1 => Just(default_model()), 1 => Just(gap_loving_model()), 4 => random]
}

/// Bases drawn evenly from `letters`.
fn bases(letters: &'static str, count: usize) -> impl Strategy<Value = String> {
    let base = prop::sample::select(letters.as_bytes());
    vec(base, count).prop_map(|bases| String::from_utf8(bases).unwrap())
}

/// Two unrelated genes of up to `codons` codons.
pub fn genes(letters: &'static str, codons: usize) -> impl Strategy<Value = [String; 2]> {
    let gene = move || (0..=codons).prop_flat_map(move |codons| bases(letters, 3 * codons));
    [gene(), gene()]
}

/// Two descendants of one gene, with substitutions, unknown bases, and deletions in every phase.
pub fn relatives(
    letters: &'static str,
    codons: Range<usize>,
) -> impl Strategy<Value = [String; 2]> {
    codons.prop_flat_map(move |codons| {
        let descent = || {
            let change = (0..3 * codons, prop::sample::select(&b"ACGTACGTACGTN"[..]));
            let loss = (0..3 * codons, prop_oneof![9 => 1..4usize, 1 => 4..70usize]);
            (vec(change, 0..=codons / 2), vec(loss, 0..=codons / 60 + 1))
        };
        (bases(letters, 3 * codons), [descent(), descent()]).prop_map(|(ancestor, descents)| {
            descents.map(|(changes, losses)| {
                let mut gene = ancestor.clone().into_bytes();
                changes.into_iter().for_each(|(at, base)| gene[at] = base);
                for (at, codons) in losses {
                    if at + 3 * codons < gene.len() {
                        gene.drain(at..at + 3 * codons);
                    }
                }
                String::from_utf8(gene).unwrap()
            })
        })
    })
}
