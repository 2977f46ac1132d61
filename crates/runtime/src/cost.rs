//! What work costs in time, memory and disk. It decides the tiles, and predicts a job.

mod farm;
mod forecast;
mod pipeline;
mod refusal;
mod tiling;

pub use self::farm::Tasks;
pub use self::forecast::{Allocation, Forecast};
pub use self::pipeline::Machine;
pub(crate) use self::pipeline::scout_spacing;
pub(crate) use self::tiling::{Demand, Room, Tiling, first_tile, inner_block, refined};
