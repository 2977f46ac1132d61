//! What a wavefront costs in time, memory and disk. It decides the tiles, and predicts a job.

mod forecast;
mod pipeline;
mod tiling;

pub use self::forecast::{Allocation, Forecast};
pub use self::pipeline::Machine;
pub(crate) use self::tiling::{Demand, Room, Tiling, first_tile, refined};
