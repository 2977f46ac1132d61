//! The widths of lane that a scheme can run in, and its scores as tables for byte shuffles.

use strandline_model::{CODES, GapPiece, Mode, Scheme, Score, Scoring};

/// The code that fills a lane where it has no letter. No alphabet has it.
pub(crate) const PAD: u8 = CODES as u8 - 1;

/// One scheme in lanes of one width.
pub(crate) struct Plan {
    pub mode: Mode,
    pub scoring: Scoring,
    /// What is added to a score for each row and each column, outside local mode.
    pub tilt: Score,
    pub lane_bytes: usize,
    pub lanes: usize,
    /// For each query code: the low bytes of what each target code adds to a lane, and the high.
    pub pairs: Vec<[[u8; CODES]; 2]>,
}

impl Plan {
    /// The plans to try in turn. Only local scores can saturate, so other modes get one at most.
    pub fn all(scheme: &Scheme, vector_bytes: usize) -> Vec<Self> {
        let plans = [1, 2].into_iter().filter_map(|bytes| Self::new(scheme, bytes, vector_bytes));
        plans.take(if scheme.mode == Mode::Local { 2 } else { 1 }).collect()
    }

    /// The plan, if lanes of this width hold all that the recurrence needs them to.
    fn new(scheme: &Scheme, lane_bytes: usize, vector_bytes: usize) -> Option<Self> {
        let (mode, scoring) = (scheme.mode, &scheme.scoring);
        // The last piece is the dearest to open, and for one letter.
        let GapPiece { open, extend, .. } = *scoring.gap_pieces().last()?;
        let (lowest, highest) = scoring.pair_range();
        let magnitudes = match mode {
            Mode::Local => [open + extend, lowest.abs().max(highest).into()],
            _ => [3 * open, Score::from(highest.max(0)) + 2 * extend + open],
        };
        if magnitudes.iter().any(|&magnitude| magnitude >= 1 << (8 * lane_bytes - 1)) {
            return None;
        }

        let mut plan = Self {
            mode,
            scoring: scoring.clone(),
            tilt: extend,
            lane_bytes,
            lanes: vector_bytes / lane_bytes,
            pairs: Vec::new(),
        };
        // Padding goes before a record, and scores what leaves column 0 as it is.
        let padding = if mode == Mode::Local { 0 } else { plan.edge(mode.frees_query_ends(), 1) };
        let added = |query: u8, target: u8| match Score::from(scoring.pair(query, target)) {
            _ if target == PAD => padding,
            score if mode == Mode::Local => score,
            // An insertion and a deletion can stand in for any pair, so lower scores change nothing.
            score => (score + 2 * extend).max(-2 * open),
        };
        let bytes = |query, shift| std::array::from_fn(|t| (added(query, t as u8) >> shift) as u8);
        plan.pairs = (0..CODES as u8).map(|query| [bytes(query, 0), bytes(query, 8)]).collect();
        Some(plan)
    }

    /// How the tilted score changes along row 0 or column 0, at letter `k` from 1.
    pub fn edge(&self, is_free: bool, k: usize) -> Score {
        self.tilt
            - if is_free { 0 } else { self.scoring.gap_cost(k) - self.scoring.gap_cost(k - 1) }
    }
}
