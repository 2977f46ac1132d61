//! The most that an optimal path has lost in each band of a piece, as [detours](crate::detours) prove.

use strandline_model::Score;

use crate::loss::Losses;
use crate::piece::{BAND, Piece};

/// A piece's [`Piece::allowed`] in the making, from its first row on.
pub(crate) struct Allowed {
    bands: Vec<Score>,
    first_band: usize,
    next_row: usize,
    margin: Score,
}

impl Allowed {
    pub fn new(losses: &Losses, piece: &Piece, price: Score) -> Self {
        // An insertion that is open already may break its last seed for the loss of one letter.
        let inserted = losses.scoring().least_gap_extend() + losses.base_best();
        Self {
            bands: vec![Score::MIN; piece.bands().count()],
            first_band: *piece.bands().start(),
            next_row: piece.rows.start,
            margin: (price - inserted).max(0),
        }
    }

    /// Notes `ahead` before the seed in `row`, which is the first to lie wholly ahead of the rows
    /// since the last one.
    pub fn up_to(&mut self, row: usize, ahead: Score) {
        let own = self.next_row / BAND - self.first_band..=row / BAND - self.first_band;
        self.bands[own].iter_mut().for_each(|band| *band = (self.margin - ahead).max(*band));
        self.next_row = row + 1;
    }

    /// The lesser of these and of what an `earlier` round allowed.
    pub fn within(mut self, earlier: &[Score]) -> Vec<Score> {
        self.bands.iter_mut().zip(earlier).for_each(|(new, &old)| *new = old.min(*new));
        self.bands
    }
}
