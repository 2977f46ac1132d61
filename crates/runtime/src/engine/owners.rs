//! Which rank fills each band.

use std::time::Instant;

use strandline_kernels::Kernel;

use super::{Engine, SPEED_TRIAL};
use crate::grid::first_tile;
use crate::partition::{self, Partition};

impl Engine<'_> {
    pub(super) fn owners(&self, kernel: &dyn Kernel, bands: usize) -> Vec<usize> {
        let ranks = self.world.group.size();
        match &self.settings.partition {
            Partition::Equal => partition::in_blocks(bands, ranks),
            Partition::Speed(Some(speeds)) => partition::in_turn(bands, speeds),
            Partition::Speed(None) if ranks > 1 && bands > 1 => {
                partition::in_turn(bands, self.speeds.get_or_init(|| self.measure_speeds(kernel)))
            }
            Partition::Cyclic | Partition::Speed(None) => {
                (0..bands).map(|band| band % ranks).collect()
            }
        }
    }

    /// The cells a second of each rank, with all its threads on the first tile of the matrix.
    fn measure_speeds(&self, kernel: &dyn Kernel) -> Vec<f64> {
        let side = 2 * kernel.shape().min_side;
        let tile = first_tile(kernel, (side, side));
        let trial = || {
            let (began, mut cells) = (Instant::now(), 1);
            while began.elapsed() < SPEED_TRIAL && (tile.top.is_some() || tile.left.is_some()) {
                std::hint::black_box(kernel.fill(&tile));
                cells += tile.area();
            }
            cells as f64 / began.elapsed().max(SPEED_TRIAL).as_secs_f64()
        };
        let speeds = self.world.group.all_gather(
            self.world.pool().map_or_else(trial, |pool| pool.broadcast(|_| trial()).iter().sum()),
        );
        tracing::debug!("measured cells a second: {speeds:.0?}");
        speeds
    }
}
