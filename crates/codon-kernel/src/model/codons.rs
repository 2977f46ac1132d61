//! Two genes as codons, with the cost of pairing any two of those.

use std::collections::HashMap;

use strandline_model::{Alphabet, GeneticCode};

use super::costs::Costs;
use super::side::{Cost, bases, codon};

/// A plain codon's number, or from [`PLAIN`] up, one of the ambiguous codons that occur.
pub(crate) type Symbol = u16;

/// The codons without an ambiguous base. Only these can be split by a gap, or be a witness.
pub(crate) const PLAIN: Symbol = 64;

pub(crate) struct Codons {
    pub query: Vec<Symbol>,
    pub target: Vec<Symbol>,
    /// For each symbol, its cost against each: the least `h*` of any of their readings.
    pairs: Vec<Vec<u16>>,
}

impl Codons {
    /// Reads the letter codes of DNA, three at a time.
    pub fn new(costs: &Costs, query: &[u8], target: &[u8]) -> Self {
        let plain = (0..usize::from(PLAIN)).map(|codon| bases(codon).map(|base| base as u8));
        let (mut spellings, mut ambiguous) = (plain.collect::<Vec<_>>(), HashMap::new());
        let mut symbol = |&codes: &[u8; 3]| match codes.map(usize::from) {
            [x @ 0..4, y @ 0..4, z @ 0..4] => codon(x, y, z) as Symbol,
            _ => *ambiguous.entry(codes).or_insert_with(|| {
                spellings.push(codes);
                (spellings.len() - 1) as Symbol
            }),
        };
        let [query, target] =
            [query, target].map(|codes| codes.as_chunks().0.iter().map(&mut symbol).collect());

        let letter = |code: u8| Alphabet::Dna.letters()[usize::from(code)];
        let readings: Vec<Vec<usize>> = spellings
            .iter()
            .map(|codes| GeneticCode::readings(&codes.map(letter)).collect())
            .collect();
        let least = |readings: &[usize], costs: &[Cost; 64]| {
            readings.iter().map(|&codon| costs[codon]).min().expect("a letter stands for a base")
        };
        let against_all = |own: &Vec<usize>| {
            let against_plain = costs.change.each_ref().map(|costs| least(own, costs));
            readings.iter().map(|other| least(other, &against_plain) as u16).collect()
        };
        Self { query, target, pairs: readings.iter().map(against_all).collect() }
    }

    /// The cost of pairing `symbol` with each symbol.
    pub fn against(&self, symbol: Symbol) -> &[u16] {
        &self.pairs[usize::from(symbol)]
    }

    pub fn pair(&self, a: Symbol, b: Symbol) -> Cost {
        self.against(a)[usize::from(b)].into()
    }
}
