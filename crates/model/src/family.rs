//! A finished multiple alignment, and what can be read off it.

use std::ops::Range;

use crate::{CODES, Decimal, GuideTree, MultipleAlignment, Score, Scoring, Sequence};

/// Everything that is printed or stored of one multiple alignment.
#[derive(Clone, Debug, PartialEq)]
pub struct AlignedFamily {
    /// In input order, with letters of the scoring's alphabet.
    pub records: Vec<Sequence>,
    /// Where their letters lie.
    pub alignment: MultipleAlignment,
    /// The order in which they were joined.
    pub tree: GuideTree,
    /// The value of `--method`.
    pub method: String,
    /// What [`Self::score`] counts.
    pub scoring: Scoring,
    /// The pairs that the rows of a mesh scored in one iteration, if there was a mesh.
    pub comparisons: Option<u64>,
}

impl AlignedFamily {
    /// Some `columns` of the row of record `index`: its letters as given, and `-` for gaps.
    pub fn slice(&self, index: usize, columns: Range<usize>) -> Vec<u8> {
        let (places, letters) = (&self.alignment.columns[index], &self.records[index].letters);
        let before = |column| places.partition_point(|&place| (place as usize) < column);
        let mut row = vec![b'-'; columns.len()];
        for at in before(columns.start)..before(columns.end) {
            row[places[at] as usize - columns.start] = letters[at];
        }
        row
    }

    /// The whole row of record `index`.
    pub fn row(&self, index: usize) -> Vec<u8> {
        self.slice(index, 0..self.alignment.width)
    }

    /// The [sum of pairs](MultipleAlignment::sum_of_pairs), in the user's units.
    ///
    /// # Panics
    /// If a letter is not of the scoring's alphabet.
    pub fn score(&self) -> Decimal {
        let encode = |record: &Sequence| self.scoring.alphabet().encode(&record.letters);
        let codes: Result<Vec<_>, _> = self.records.iter().map(encode).collect();
        let codes = codes.expect("aligned letters are of their alphabet");
        self.scoring.unscale(self.alignment.sum_of_pairs(&self.scoring, &codes))
    }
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
