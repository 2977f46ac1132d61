//! How the columns of two profiles interleave.

use serde::{Deserialize, Serialize};

/// For each of two profiles, whether it has a column at a step.
pub(crate) type Step = [bool; 2];

/// The columns of a joined profile, as runs of equal steps.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Path(Vec<(Step, u32)>);

impl Path {
    /// The path between profiles of these widths that pairs the given columns, in ascending order.
    pub fn through(pairs: impl Iterator<Item = [usize; 2]>, widths: [usize; 2]) -> Self {
        let (mut path, mut next) = (Self::default(), [0, 0]);
        for pair in pairs.chain([widths]) {
            path.push([true, false], pair[0] - next[0]);
            path.push([false, true], pair[1] - next[1]);
            path.push([true, true], usize::from(pair != widths));
            next = pair.map(|column| column + 1);
        }
        path
    }

    fn push(&mut self, step: Step, count: usize) {
        match self.0.last_mut() {
            _ if count == 0 => {}
            Some((last, length)) if *last == step => *length += count as u32,
            _ => self.0.push((step, count as u32)),
        }
    }

    pub fn width(&self) -> usize {
        self.runs().map(|(_, length)| length).sum()
    }

    pub fn runs(&self) -> impl Iterator<Item = (Step, usize)> {
        self.0.iter().map(|&(step, length)| (step, length as usize))
    }

    /// Of `places`, which has one for each step, those where profile `side` has a column.
    pub fn select(&self, side: usize, mut places: &[u32]) -> Vec<u32> {
        let mut selected = Vec::with_capacity(places.len());
        for (step, length) in self.runs() {
            if step[side] {
                selected.extend(&places[..length]);
            }
            places = &places[length..];
        }
        selected.shrink_to_fit();
        selected
    }
}
