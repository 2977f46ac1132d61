//! Alignments of many sequences, and the trees that guide them.

use serde::{Deserialize, Serialize};

use crate::{CODES, Score, Scoring};

/// An alignment of any number of sequences.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct MultipleAlignment {
    /// The number of columns. None is all gaps.
    pub width: usize,
    /// For each sequence in input order, the ascending columns of its letters.
    pub columns: Vec<Vec<u32>>,
}

/// A rooted binary tree on `n` sequences. Nodes below `n` are the sequences in input order, and
/// node `n + k` is made by join `k`, after both of its children. The last is the root.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct GuideTree {
    /// The `n - 1` inner nodes.
    pub joins: Vec<Join>,
}

/// An inner node of a [`GuideTree`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Join {
    /// The two nodes that it joins.
    pub children: [usize; 2],
    /// Its distance from the leaves, which is at least that of its children.
    pub height: f64,
}

impl MultipleAlignment {
    /// The sum over all pairs of rows of their global score, without the columns in which both
    /// have a gap. The earlier row is the query. It takes time linear in the rows.
    pub fn sum_of_pairs(&self, scoring: &Scoring, codes: &[impl AsRef<[u8]>]) -> Score {
        let table: [[Score; CODES]; CODES] = std::array::from_fn(|query| {
            std::array::from_fn(|target| scoring.pair(query as u8, target as u8).into())
        });
        // For each column, what each letter would score against those of the rows so far.
        let mut gains = vec![[0; CODES]; self.width];
        let (mut depths, mut total) = (vec![0; self.width], 0i128);
        for (places, codes) in self.columns.iter().zip(codes) {
            for (&place, &code) in places.iter().zip(codes.as_ref()) {
                let (gains, code) = (&mut gains[place as usize], usize::from(code));
                total += i128::from(gains[code]);
                gains.iter_mut().zip(&table[code]).for_each(|(gain, score)| *gain += score);
                depths[place as usize] += 1;
            }
        }
        let rows = self.columns.len() as i128;
        let gap_letters: i128 = depths.iter().map(|&depth| depth * (rows - depth)).sum();
        total -= gap_letters * i128::from(scoring.gap_extend());
        total -= self.gap_opens() * i128::from(scoring.gap_open());
        total.clamp((-Score::MAX).into(), Score::MAX.into()) as Score
    }

    /// The gaps of all pairs of rows. A letter of row `b` opens a gap in row `a` unless that gap is
    /// open already, which it is if `b` has had a letter since the last one of `a`.
    fn gap_opens(&self) -> i128 {
        // For each row, the column after its last letter and its letters to come; latest first.
        let mut rows: Vec<(u32, &[u32])> = self.columns.iter().map(|row| (0, &row[..])).collect();
        let (mut with_letter, mut with_gap, mut opens) = (Vec::new(), Vec::new(), 0);
        for column in 0..self.width as u32 {
            for equally_late in rows.chunk_by(|a, b| a.0 == b.0) {
                let earlier = with_letter.len();
                for &row in equally_late {
                    match row.1 {
                        [next, rest @ ..] if *next == column => {
                            with_letter.push((column + 1, rest))
                        }
                        _ => with_gap.push(row),
                    }
                }
                opens += ((with_letter.len() - earlier) * with_gap.len()) as i128;
            }
            rows.clear();
            rows.append(&mut with_letter);
            rows.append(&mut with_gap);
        }
        opens
    }
}

impl GuideTree {
    /// The sequences from left to right.
    pub fn order(&self) -> Vec<usize> {
        let leaves = self.joins.len() + 1;
        let (mut order, mut pending) = (Vec::new(), vec![2 * self.joins.len()]);
        while let Some(node) = pending.pop() {
            match node.checked_sub(leaves) {
                Some(join) => pending.extend(self.joins[join].children.into_iter().rev()),
                None => order.push(node),
            }
        }
        order
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Alphabet, Cigar, Op};

    /// Every alignment of three rows in up to four columns, against the score of each pair's CIGAR.
    #[test]
    fn the_sum_of_pairs_is_the_sum_of_pairwise_scores() {
        let scoring = Scoring::uniform(Alphabet::Dna, 1, 10, 10_000, 100).unwrap();
        for pattern in 0..1u32 << 12 {
            let has = |row: usize, column: u32| pattern >> (4 * row as u32 + column) & 1 == 1;
            let columns: Vec<Vec<u32>> =
                (0..3).map(|row| (0..4).filter(|&column| has(row, column)).collect()).collect();
            let codes: Vec<Vec<u8>> =
                columns.iter().map(|row| [0, 1, 1, 2][..row.len()].to_vec()).collect();
            let pair_score = |(a, b): (usize, usize)| {
                let op = |column| match (has(a, column), has(b, column)) {
                    (true, true) => Some((Op::Mismatch, 1)),
                    (true, false) => Some((Op::Insertion, 1)),
                    (false, true) => Some((Op::Deletion, 1)),
                    (false, false) => None,
                };
                (0..4).filter_map(op).collect::<Cigar>().score(&scoring, &codes[a], &codes[b])
            };
            let expected: Score = [(0, 1), (0, 2), (1, 2)].map(pair_score).iter().sum();
            let alignment = MultipleAlignment { width: 4, columns };
            assert_eq!(alignment.sum_of_pairs(&scoring, &codes), expected, "{alignment:?}");
        }
    }
}
