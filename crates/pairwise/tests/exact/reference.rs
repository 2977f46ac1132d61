//! A full-matrix aligner that shares no code or formulation with the kernels. It has one matrix and
//! no gap states: a gap is priced whole, from the cell where it starts (Waterman, Smith and Beyer).

use strandline_model::{Cigar, GapPiece, Mode, Move, Op, Path, Scheme, Score};

const NONE: Score = Score::MIN / 4;

pub struct Reference<'a> {
    scheme: &'a Scheme,
    query: &'a [u8],
    target: &'a [u8],
    cells: Vec<Vec<Score>>,
}

/// The best gap to each next cell of a row or a column.
struct Line<'a> {
    pieces: &'a [GapPiece],
    passed: Score,
    /// For each piece, the most that `score + position * extend` has been.
    starts: Vec<Score>,
}

impl<'a> Line<'a> {
    fn new(pieces: &'a [GapPiece]) -> Self {
        Self { pieces, passed: 0, starts: vec![NONE; pieces.len()] }
    }

    fn best_gap(&self) -> Score {
        let gaps = self.pieces.iter().zip(&self.starts);
        gaps.map(|(piece, start)| start - piece.open - self.passed * piece.extend).max().unwrap()
    }

    fn pass(&mut self, score: Score) {
        for (piece, start) in self.pieces.iter().zip(&mut self.starts) {
            *start = (score + self.passed * piece.extend).max(*start);
        }
        self.passed += 1;
    }
}

impl<'a> Reference<'a> {
    pub fn new(scheme: &'a Scheme, query: &'a [u8], target: &'a [u8]) -> Self {
        let cells = vec![vec![NONE; target.len() + 1]; query.len() + 1];
        let mut this = Self { scheme, query, target, cells };
        let line = || Line::new(scheme.scoring.gap_pieces());
        let mut columns: Vec<Line> = (0..=target.len()).map(|_| line()).collect();
        for i in 0..=query.len() {
            let mut row = line();
            for (j, column) in columns.iter_mut().enumerate() {
                let paired =
                    if i > 0 && j > 0 { this.cell(i - 1, j - 1) + this.pair(i, j) } else { NONE };
                let empty = if this.may_start(i, j) { 0 } else { NONE };
                let score = paired.max(empty).max(row.best_gap()).max(column.best_gap());
                this.cells[i][j] = score;
                row.pass(score);
                column.pass(score);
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
        self.cells[i][j]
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
                    // What `k` more letters add to the cost of the gap that follows, if any does.
                    let walked = || after.iter().rev().take_while(|&&later| later == op).count();
                    let walked = if step == Move::Diag { 0 } else { walked() };
                    let cost = |length| self.scheme.scoring.gap_cost(length);
                    let more = |k| cost(walked + k) - cost(walked);
                    let earned = if step == Move::Diag { self.pair(i, j) } else { -more(1) };
                    let is_optimal = match step {
                        Move::Diag => self.cell(i - 1, j - 1) + earned == needed,
                        Move::Up => (1..=i).any(|k| self.cell(i - k, j) - more(k) == needed),
                        Move::Left => (1..=j).any(|k| self.cell(i, j - k) - more(k) == needed),
                    };
                    if is_optimal {
                        stack.push((from, needed - earned, [&after[..], &[op]].concat()));
                    }
                }
            }
        }
        paths
    }
}
