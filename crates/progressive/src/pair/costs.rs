//! What columns gain and gaps cost, at each place of two profiles.

use crate::profile::{Column, Profile};
use crate::scores::{KINDS, Scores};

/// The share of the usual costs that a gap at either end pays.
const END_OPEN: f32 = 0.25;
const END_EXTEND: f32 = 0.7;

/// One profile's part in the costs of gaps, by column.
#[derive(Default)]
pub(super) struct Side {
    /// How much it minds being split after this column.
    pub split: Vec<f32>,
    /// The cost of leaving columns unpaired, from the next one on.
    pub open: Vec<f32>,
    /// The cost of leaving columns unpaired, up to this one.
    pub close: Vec<f32>,
    /// The score of leaving all columns before this one unpaired.
    pub lead: Vec<f32>,
    /// The score of leaving all columns after this one unpaired.
    pub trail: Vec<f32>,
}

impl Side {
    fn new(scores: &Scores, profile: &Profile) -> Self {
        let (mut side, scale, blank) = (Self::default(), 1.0 / profile.weight, Column::default());
        for (index, column) in profile.columns.iter().enumerate() {
            let next = profile.columns.get(index + 1).unwrap_or(&blank);
            side.split.push((column.filled + next.filled) * scale / 2.0);
            side.open.push(scores.open / 2.0 * (1.0 - (column.filled - next.linked) * scale));
            side.close.push(scores.open / 2.0 * (1.0 - (next.filled - next.linked) * scale));
        }
        let overhang = |letters: &mut f32, column: &Column| {
            let score = *letters * (1.0 - END_EXTEND) * scores.extend
                - letters.min(1.0) * END_OPEN * scores.open;
            *letters += column.filled * scale;
            Some(score)
        };
        side.lead = profile.columns.iter().scan(0.0, overhang).collect();
        side.trail = profile.columns.iter().rev().scan(0.0, overhang).collect();
        side.trail.reverse();
        side
    }

    pub fn len(&self) -> usize {
        self.split.len()
    }
}

/// Two profiles that both have columns.
pub(super) struct Problem<'a> {
    pub rows: Side,
    pub cols: Side,
    /// The gain of a unit of weight of each kind in a row against one of each kind in a column.
    pub gains: Vec<[f32; KINDS]>,
    pub row_columns: &'a [Column],
    pub col_columns: &'a [Column],
}

impl<'a> Problem<'a> {
    pub fn new(scores: &Scores, rows: &'a Profile, cols: &'a Profile) -> Self {
        let scale = 1.0 / (rows.weight * cols.weight);
        Self {
            rows: Side::new(scores, rows),
            cols: Side::new(scores, cols),
            gains: scores.gains[..=scores.residues]
                .iter()
                .map(|row| row.map(|g| g * scale))
                .collect(),
            row_columns: &rows.columns,
            col_columns: &cols.columns,
        }
    }
}
