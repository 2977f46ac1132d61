//! The narrowest lanes in which a scoring scheme provably cannot overflow.
//!
//! Call `H[i,j] + extend * (i + j)` the *tilted* score. In it gaps extend for free, and a column of
//! two letters earns at most `gain = max(s, 0) + 2 * extend`. Cutting a path short loses at most
//! `gain` a letter and one opening; lengthening it by gaps costs at most two openings. So `r` rows
//! and `c` columns on from any cell, the tilted score has changed by between `-2 * open` and
//! `gain * max(r, c) + open`, whatever the sequences.
//!
//! With two gap pieces, `open` and `extend` are those of the piece for long gaps. No gap costs more
//! than its price, and no letter of one less than its `extend`, which is all that the bounds need.
//!
//! A lane keeps scores relative to such an *anchor* cell, and moves its anchor every few columns.

use strandline_model::{Alphabet, Ambiguity, CODES, GapPiece, Mode, Scheme, Score, Substitution};

use super::border::Codec;
use super::layout::{COLS, MAX_ROWS};
use super::lookup::{PROFILE_ROWS, Table};

/// With fewer rows and columns to an anchor than this, lanes twice as wide are faster.
const MIN_SIDE: usize = 6;

/// Which recurrence runs in the lanes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Recurrence {
    /// Tilted scores with no cost for opening a gap.
    Linear,
    /// Tilted scores.
    Affine,
    /// Plain scores, so that the floor of 0 is the same for all cells of a lane.
    Local,
}

/// How one scheme runs in vector lanes.
pub(super) struct Plan {
    pub recurrence: Recurrence,
    pub codec: Codec,
    /// The most that a column of two letters earns, or 0 if that is more.
    pub best_pair: Score,
    /// The most rows of one lane.
    pub lane_rows: usize,
    /// The steps between two moves of the anchor.
    pub period: usize,
    /// The lane value that stands for the anchor's score.
    pub anchor: i64,
    /// What each pair of codes adds to a lane: rows of `CODES` lanes, one for each query code.
    pub pairs: Vec<u8>,
    /// The same in one vector, if it fits.
    pub table: Option<Table>,
}

impl Plan {
    pub fn new(scheme: &Scheme) -> Self {
        let scoring = &scheme.scoring;
        let pieces = scoring.gap_pieces();
        let (short, GapPiece { open, extend, .. }) = (pieces[0], pieces[pieces.len() - 1]);
        let recurrence = match scheme.mode {
            Mode::Local => Recurrence::Local,
            _ if open == 0 => Recurrence::Linear,
            _ => Recurrence::Affine,
        };
        let local = recurrence == Recurrence::Local;

        // An insertion and a deletion can stand in for any pair, so lower scores change nothing.
        let useful = |score: i32| Score::from(score).max(-2 * short.cost(1));
        let (lowest, highest) = scoring.pair_range();
        let best_pair = Score::from(highest.max(0));
        // How far `E` and `F` lie below a tilted `H`, when they were opened and extended once more.
        let in_gap = open.max(short.open + 2 * (short.extend - extend));
        // The lowest lane value is kept free, to mark a lane that has computed nothing.
        let below = |side: usize| {
            let untilt = if local { extend * (2 * side as Score + 1) } else { 0 };
            2 * open + in_gap.max(-useful(lowest) - 2 * extend) + untilt + 1
        };
        let above = |side: usize| {
            (best_pair + if local { extend } else { 2 * extend }) * side as Score + open
        };
        let largest_side = |lane_bytes: usize| {
            let fits = |&side: &usize| below(side) + above(side) < 1 << (8 * lane_bytes);
            Some((lane_bytes, (MIN_SIDE..=MAX_ROWS).rev().find(fits)?))
        };
        let (lane_bytes, side) =
            [1, 2, 4].into_iter().find_map(largest_side).expect("MAX_SCORE fits 32-bit lanes");

        let lane_pair = |query, target| {
            useful(scoring.pair(query, target)) + if local { 0 } else { 2 * extend }
        };
        let mut pairs = Vec::with_capacity(CODES * CODES * lane_bytes);
        for query in 0..CODES as u8 {
            (0..CODES as u8).for_each(|target| {
                pairs.extend(&lane_pair(query, target).to_le_bytes()[..lane_bytes])
            });
        }
        let uniform = matches!(scoring.substitution(), Substitution::Uniform { .. })
            && scoring.ambiguity() != Some(Ambiguity::Iupac);
        let table = (lane_bytes == 1 && scoring.alphabet() == Alphabet::Dna)
            .then(|| Table::new(uniform, lane_pair));
        Self {
            recurrence,
            codec: Codec::new(scoring, lane_bytes, recurrence != Recurrence::Linear),
            best_pair,
            lane_rows: if table.is_some() { side } else { side.min(PROFILE_ROWS) },
            period: side / COLS,
            anchor: (-1 << (8 * lane_bytes - 1)) + below(side),
            pairs,
            table,
        }
    }

    /// The rows of a full strip.
    pub fn strip_rows(&self, vector_bytes: usize) -> usize {
        vector_bytes / self.codec.lane_bytes * self.lane_rows
    }

    /// The side of a tile whose trail takes no more than about two megabytes for each plane.
    pub fn trace_side(&self) -> usize {
        match self.lane_rows / self.codec.lane_bytes {
            16.. => 4096,
            4.. => 2048,
            _ => 1024,
        }
    }

    /// What the lanes add to a score for each row and each column.
    pub fn tilt(&self) -> Score {
        if self.recurrence == Recurrence::Local { 0 } else { self.codec.long_piece().extend }
    }
}
