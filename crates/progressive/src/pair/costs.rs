//! What columns gain and gaps cost, at each place of two profiles.

use std::f32::consts::{FRAC_1_SQRT_2, LOG2_E};

use crate::profile::Column;
use crate::scores::Scores;

/// The shares of the usual costs that a profile pays for columns that overhang at either end.
#[derive(Clone, Copy)]
pub(super) struct Ends {
    open: f32,
    extend: f32,
}

impl Ends {
    pub const CHEAP: Self = Self { open: 0.25, extend: 0.7 };
    pub const FREE: Self = Self { open: 0.0, extend: 0.0 };
}

/// A column of a profile, and its part in the costs of gaps.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub column: &'a Column,
    /// The factor on the cost of a gap that is put into the profile after this column.
    pub split: f32,
    /// The cost of leaving columns unpaired, from the next one on.
    pub open: f32,
    /// The cost of leaving columns unpaired, up to this one.
    pub close: f32,
    /// The score of leaving all columns before this one unpaired.
    pub lead: f32,
    /// The score of leaving all columns after this one unpaired.
    pub trail: f32,
}

/// Some columns of a profile.
pub(super) struct Side<'a> {
    pub columns: Vec<&'a Column>,
    /// The weight of a full column.
    pub weight: f32,
}

/// Gaps are cheaper where columns are thinly filled or their residues flexible, and above all where
/// they empty and fill again.
pub(super) fn places<'a>(scores: &Scores, side: &Side<'a>, ends: Ends) -> Vec<Place<'a>> {
    let (columns, scale, blank) = (&side.columns, 1.0 / side.weight, Column::default());
    let at = |index: usize| columns.get(index).copied().unwrap_or(&blank);
    let Ends { open, extend } = ends;
    let overhang = |letters: f32| {
        letters * (1.0 - extend) * scores.extend - letters.min(1.0) * open * scores.open
    };
    let discount = |gapped: f32| {
        let whole = 1.0 - gapped.max(0.0) * scale;
        (whole * whole) * (whole * whole)
    };
    let mut letters = 0.0;
    let place = |index: usize| {
        let (column, next) = (columns[index], at(index + 1));
        let rigidity = at(index.wrapping_sub(1)).rigidity
            + column.rigidity
            + next.rigidity
            + at(index + 2).rigidity;
        // Opening and closing each pay half.
        let half = scores.open / 4.0 * (1.0 + column.filled.max(next.filled) * scale);
        let lead = overhang(letters);
        letters += column.filled * scale;
        Place {
            column,
            split: (column.filled + next.filled) * scale / 2.0 * (1.0 + rigidity * scale / 4.0),
            open: half * discount(column.filled - next.filled),
            close: half * discount(next.filled - column.filled),
            lead,
            trail: letters,
        }
    };
    let mut places: Vec<Place> = (0..columns.len()).map(place).collect();
    places.iter_mut().for_each(|place| place.trail = overhang(letters - place.trail));
    places
}

/// Stretches of two profiles, neither of them empty.
pub(super) struct Problem<'a> {
    pub rows: &'a [Place<'a>],
    pub cols: &'a [Place<'a>],
    pub scores: &'a Scores,
    /// One over the product of the profiles' weights.
    pub scale: f32,
}

impl Problem<'_> {
    /// What a letter gains in a column of weight `filled`, against whose letters its mean odds are
    /// `odds`. The logarithm of a mean, unlike a mean of scores, rewards resembling just some of a
    /// varied column. Pairing also spares two gaps their extension, so a gap's length costs no more.
    #[inline(always)]
    pub fn gain(&self, odds: f32, filled: f32) -> f32 {
        (log2(odds) * self.scores.bit + 2.0 * self.scores.extend) * (filled * self.scale)
    }
}

/// The base-2 logarithm to within 0.003, in plain arithmetic that rounds alike everywhere and that
/// vectorises. That of 0 is finite.
#[inline(always)]
pub(super) fn log2(value: f32) -> f32 {
    let bits = value.to_bits() as i32;
    let exponent = (bits - FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let rest = f32::from_bits((bits - (exponent << 23)) as u32) - 1.0;
    exponent as f32 + rest * (LOG2_E + rest * (rest * 0.455 - 0.75))
}
