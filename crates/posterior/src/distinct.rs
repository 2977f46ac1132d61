//! The distinct sequences of a family. Copies are aligned once, so they cost nothing and come out
//! alike, and the order of the input has no effect.

use strandline_model::{Alphabet, GuideTree, Join, MultipleAlignment};

use crate::merge::Group;

pub(crate) struct Distinct {
    /// The letter codes of each, in ascending order of length.
    pub codes: Vec<Vec<u8>>,
    /// The input records that have each.
    records: Vec<Vec<usize>>,
}

impl Distinct {
    pub fn new(alphabet: Alphabet, sequences: &[&[u8]]) -> Self {
        let unknown = alphabet.code(b'X').expect("both alphabets have X");
        let encode = |letters: &[u8]| -> Vec<u8> {
            letters.iter().map(|&letter| alphabet.code(letter).unwrap_or(unknown)).collect()
        };
        let mut sorted: Vec<_> = (0..)
            .zip(sequences)
            .map(|(record, letters)| (letters.len(), encode(letters), record))
            .collect();
        sorted.sort_unstable();
        let (codes, records) = sorted
            .chunk_by(|a, b| a.1 == b.1)
            .map(|copies| (copies[0].1.clone(), copies.iter().map(|copy| copy.2).collect()))
            .unzip();
        Self { codes, records }
    }

    fn record_count(&self) -> usize {
        self.records.iter().map(Vec::len).sum()
    }

    /// The alignment of the input, from that of the distinct sequences.
    pub fn alignment(&self, all: Group) -> MultipleAlignment {
        let mut columns = vec![Vec::new(); self.record_count()];
        for (x, row) in &all.rows {
            self.records[*x].iter().for_each(|&record| columns[record].clone_from(row));
        }
        MultipleAlignment { width: all.width, columns }
    }

    /// The tree of the input, from that of the distinct sequences. Copies join at height 0.
    pub fn tree(&self, tree: &GuideTree) -> GuideTree {
        let (leaves, mut joins) = (self.record_count(), Vec::new());
        let mut add = |children, height| {
            joins.push(Join { children, height });
            leaves + joins.len() - 1
        };
        let mut nodes = Vec::new();
        for copies in &self.records {
            nodes.push(copies[1..].iter().fold(copies[0], |node, &copy| add([node, copy], 0.0)));
        }
        for join in &tree.joins {
            nodes.push(add(join.children.map(|child| nodes[child]), join.height));
        }
        GuideTree { joins }
    }
}
