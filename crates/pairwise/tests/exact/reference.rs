//! A full-matrix aligner that shares no code or formulation with the kernels: three matrices by the
//! kind of an alignment's last column, and a recursive enumeration of the optimal paths.

use strandline_model::{Cigar, Mode, Move, Op, Path, Scheme, Score};

const NONE: Score = Score::MIN / 4;

pub struct Reference<'a> {
    scheme: &'a Scheme,
    query: &'a [u8],
    target: &'a [u8],
    /// For each cell, the best alignment ending in a pair, an insertion and a deletion.
    ending: Vec<Vec<[Score; 3]>>,
}

impl<'a> Reference<'a> {
    pub fn new(scheme: &'a Scheme, query: &'a [u8], target: &'a [u8]) -> Self {
        let ending = vec![vec![[NONE; 3]; target.len() + 1]; query.len() + 1];
        let mut this = Self { scheme, query, target, ending };
        let (opening, extending) =
            (scheme.scoring.gap_cost(1), Score::from(scheme.scoring.gap_extend()));
        for i in 0..=query.len() {
            for j in 0..=target.len() {
                let gap = |i: usize, j: usize, kind: Move| {
                    (this.cell(i, j) - opening).max(this.ending[i][j][kind as usize] - extending)
                };
                this.ending[i][j] = [
                    if i > 0 && j > 0 { this.cell(i - 1, j - 1) + this.pair(i, j) } else { NONE },
                    if i > 0 { gap(i - 1, j, Move::Up) } else { NONE },
                    if j > 0 { gap(i, j - 1, Move::Left) } else { NONE },
                ];
            }
        }
        this
    }

    fn pair(&self, i: usize, j: usize) -> Score {
        self.scheme.scoring.pair(self.query[i - 1], self.target[j - 1]).into()
    }

    fn may_start(&self, i: usize, j: usize) -> bool {
        match self.scheme.mode {
            Mode::Local => true,
            Mode::Overlap => i == 0 || j == 0,
            Mode::Semiglobal => i == 0,
            _ => i == 0 && j == 0,
        }
    }

    /// Empty local and overlap alignments are all one, at the origin.
    fn may_end(&self, i: usize, j: usize) -> bool {
        let (last_row, last_col) = (i == self.query.len(), j == self.target.len());
        match self.scheme.mode {
            Mode::Local => (i, j) == (0, 0) || self.cell(i, j) > 0,
            Mode::Overlap => (i, j) == (0, 0) || (i > 0 && j > 0 && (last_row || last_col)),
            Mode::Semiglobal => last_row && (i > 0 || j == 0),
            _ => last_row && last_col,
        }
    }

    /// The entry of the DP matrix.
    pub fn cell(&self, i: usize, j: usize) -> Score {
        self.ending[i][j].into_iter().fold(if self.may_start(i, j) { 0 } else { NONE }, Score::max)
    }

    fn ends(&self) -> impl Iterator<Item = (usize, usize)> {
        let cells =
            (0..=self.query.len()).flat_map(|i| (0..=self.target.len()).map(move |j| (i, j)));
        cells.filter(|&(i, j)| self.may_end(i, j))
    }

    pub fn score(&self) -> Score {
        self.ends().map(|(i, j)| self.cell(i, j)).max().unwrap()
    }

    /// The first `limit` optimal paths.
    pub fn paths(&self, limit: usize) -> Vec<Path> {
        let (score, mut paths) = (self.score(), Vec::new());
        for end in self.ends().filter(|&(i, j)| self.cell(i, j) == score) {
            // Each entry: a cell, what the columns before it must score, and the columns after it.
            let mut stack = vec![(end, score, Vec::<Op>::new())];
            while let Some(((i, j), needed, after)) = stack.pop().filter(|_| paths.len() < limit) {
                if self.may_start(i, j) && needed == 0 {
                    let cigar: Cigar = after.iter().rev().map(|&op| (op, 1)).collect();
                    paths.push(Path { query: i..end.0, target: j..end.1, cigar });
                    continue;
                }
                for step in self.scheme.tie_break.order().into_iter().rev() {
                    let (op, from) = match step {
                        Move::Diag if i > 0 && j > 0 && self.query[i - 1] == self.target[j - 1] => {
                            (Op::Match, (i - 1, j - 1))
                        }
                        Move::Diag if i > 0 && j > 0 => (Op::Mismatch, (i - 1, j - 1)),
                        Move::Up if i > 0 => (Op::Insertion, (i - 1, j)),
                        Move::Left if j > 0 => (Op::Deletion, (i, j - 1)),
                        _ => continue,
                    };
                    let joins_gap = step != Move::Diag && after.last() == Some(&op);
                    let refund =
                        if joins_gap { Score::from(self.scheme.scoring.gap_open()) } else { 0 };
                    if self.ending[i][j][step as usize] + refund == needed {
                        let earned = if step == Move::Diag {
                            self.pair(i, j)
                        } else {
                            refund - self.scheme.scoring.gap_cost(1)
                        };
                        stack.push((from, needed - earned, [&after[..], &[op]].concat()));
                    }
                }
            }
        }
        paths
    }
}
