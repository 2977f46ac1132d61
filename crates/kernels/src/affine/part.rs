//! The first or last part of an alignment with free ends, whose other end is pinned to a corner.

use strandline_model::{Mode, Score};

use super::AffineKernel;

/// No path that starts afresh, with the score 0, catches up with one that started with this.
const HEAD_START: Score = 1 << 60;

/// The modes that say where a path may start, and where it may end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Corners {
    pub start: Mode,
    pub end: Mode,
}

impl Corners {
    pub fn of(mode: Mode) -> Self {
        Self { start: mode, end: mode }
    }
}

impl AffineKernel<'_> {
    /// Makes all paths start in the first corner, end in the last one, or both. Every optimal path
    /// must then pair two letters. Any pruning is forgotten, so ask for that afterwards.
    pub fn pinned(self, [at_start, at_end]: [bool; 2]) -> Self {
        let mode = self.scheme.mode;
        let rule =
            |is_pinned| if is_pinned && mode.frees_target_ends() { Mode::Global } else { mode };
        let corners = Corners { start: rule(at_start), end: rule(at_end) };
        Self { corners, pruning: None, ..self }
    }

    /// The score of the first corner, which all the scores that the kernel reports include. It is
    /// 0, except in local mode with a pinned start.
    pub fn origin(&self) -> Score {
        if self.scheme.mode == Mode::Local && self.corners.start != Mode::Local {
            HEAD_START
        } else {
            0
        }
    }
}
