//! Which rank does which tasks.

use std::ops::Range;

use crate::partition::{Partition, in_blocks, in_turn};

/// About the most lots in a step: enough to balance thousands of threads, and few enough that
/// their records in a checkpoint cost nothing.
const MAX_LOTS: usize = 1 << 14;

/// Consecutive tasks of one row.
pub(super) struct Lot {
    row: usize,
    pub tasks: Range<usize>,
}

/// The lots of rows with these `counts` of tasks, which are numbered on from row to row.
pub(super) fn lots(counts: &[usize]) -> Vec<Lot> {
    let size = counts.iter().sum::<usize>().div_ceil(MAX_LOTS).max(1);
    let (mut lots, mut start) = (Vec::new(), 0);
    for (row, count) in counts.iter().enumerate() {
        let end = start + count;
        let lot = |first: usize| Lot { row, tasks: first..end.min(first + size) };
        lots.extend((start..end).step_by(size).map(lot));
        start = end;
    }
    lots
}

/// Rows of nodes, laid on the ranks in turn. A mesh larger than the job wraps around.
pub(super) struct Mesh {
    pub rows: usize,
    pub width: usize,
    pub ranks: usize,
}

impl Mesh {
    fn rank(&self, row: usize, node: usize) -> usize {
        (row * self.width + node) % self.ranks
    }

    /// The nodes that share the speed of `rank`.
    fn nodes_on(&self, rank: usize) -> usize {
        (self.rows * self.width - rank).div_ceil(self.ranks)
    }

    /// The rank of each lot, when those of each row are dealt to its nodes.
    pub fn owners(&self, lots: &[Lot], partition: &Partition) -> Vec<usize> {
        let deal_row = |lots: &[Lot]| {
            let row = lots[0].row;
            let nodes = match partition {
                Partition::Equal => in_blocks(lots.len(), self.width),
                Partition::Speed(Some(speeds)) => {
                    let ranks = (0..self.width).map(|node| self.rank(row, node));
                    let speed = |rank: usize| speeds[rank] / self.nodes_on(rank) as f64;
                    in_turn(lots.len(), &ranks.map(speed).collect::<Vec<_>>())
                }
                Partition::Cyclic | Partition::Speed(None) => {
                    (0..lots.len()).map(|lot| lot % self.width).collect()
                }
            };
            nodes.into_iter().map(move |node| self.rank(row, node))
        };
        lots.chunk_by(|a, b| a.row == b.row).flat_map(deal_row).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn owners(counts: &[usize], width: usize, ranks: usize, partition: Partition) -> Vec<usize> {
        Mesh { rows: counts.len(), width, ranks }.owners(&lots(counts), &partition)
    }

    #[test]
    fn lots_hold_every_task_once_and_never_span_rows() {
        let lots = lots(&[50_001, 0, 7, 50_000]);
        assert!(lots.iter().flat_map(|lot| lot.tasks.clone()).eq(0..100_008));
        assert!(lots.len() <= MAX_LOTS);
        let of_third_row: Vec<_> = lots.iter().filter(|lot| lot.row == 2).collect();
        assert!(matches!(
            of_third_row[..],
            [Lot { tasks: Range { start: 50_001, end: 50_008 }, .. }]
        ));
    }

    #[test]
    fn each_row_has_its_own_ranks_unless_the_mesh_is_folded() {
        assert_eq!(owners(&[4, 3], 2, 5, Partition::Equal), [0, 0, 1, 1, 2, 2, 3]);
        assert_eq!(owners(&[4, 3], 2, 3, Partition::Cyclic), [0, 1, 0, 1, 2, 0, 2]);
        assert_eq!(owners(&[2, 2], 10, 1, Partition::Equal), [0; 4]);
    }

    #[test]
    fn a_rank_gets_its_share_by_speed_however_many_nodes_it_stands_for() {
        for width in [2, 3, 7] {
            let owners = owners(&[1200], width, 2, Partition::Speed(Some(vec![1.0, 2.0])));
            assert_eq!(owners.iter().filter(|&&rank| rank == 0).count(), 400, "{width}");
        }
    }
}
