//! Which rank computes which band.

/// How bands are dealt to ranks. The result never depends on it.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Partition {
    /// In turn (Nguyen et al., "Dynamic Programming Algorithm and Software in Parallel Computer
    /// Environment With Application in Computational Biology"). All ranks share a pruned strip.
    #[default]
    Cyclic,
    /// One block of rows each, which sends the fewest borders.
    Equal,
    /// In turn, but in proportion to the ranks' speeds, which are measured unless given.
    Speed(Option<Vec<f64>>),
}

/// One block of `bands` for each of `ranks`.
pub(crate) fn in_blocks(bands: usize, ranks: usize) -> Vec<usize> {
    (0..bands).map(|band| band * ranks / bands).collect()
}

/// Gives each band to the rank that would be done with it first, so that all finish together.
///
/// Rank `k` thus gets the share `speed[k] / sum(speed)`: equation 8 of Low, Veeravalli and Bader,
/// "On the design of high-performance algorithms for aligning multiple protein sequences on
/// mesh-based multiprocessor architectures", whose `ω` is the inverse of speed.
pub(crate) fn in_turn(bands: usize, speeds: &[f64]) -> Vec<usize> {
    let mut dealt = vec![0.0; speeds.len()];
    let mut next = || {
        let done_at = |&rank: &usize| (dealt[rank] + 1.0) / speeds[rank];
        let rank = (0..speeds.len()).min_by(|a, b| done_at(a).total_cmp(&done_at(b))).unwrap_or(0);
        dealt[rank] += 1.0;
        rank
    };
    (0..bands).map(|_| next()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_ranks_get_blocks_or_turns() {
        assert_eq!(in_blocks(7, 3), [0, 0, 0, 1, 1, 2, 2]);
        assert_eq!(in_turn(7, &[1.0; 3]), [0, 1, 2, 0, 1, 2, 0]);
        assert_eq!(in_blocks(2, 7), [0, 3]);
    }

    #[test]
    fn shares_follow_the_divisible_load_equation() {
        let inverse_speeds = [2.0, 4.0, 1.0, 8.0];
        let owners = in_turn(1500, &inverse_speeds.map(|omega| 1.0 / omega));
        let last = inverse_speeds[3];
        let denominator = 1.0 + inverse_speeds[..3].iter().map(|omega| last / omega).sum::<f64>();
        for (rank, omega) in inverse_speeds.into_iter().enumerate() {
            let share = owners.iter().filter(|&&owner| owner == rank).count();
            assert_eq!(share as f64, 1500.0 / denominator * (last / omega));
        }
    }
}
