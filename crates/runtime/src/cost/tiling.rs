//! Choosing the size of tiles: the fastest that fits in memory and on disk.

use std::path::Path;

use serde::{Deserialize, Serialize};
use strandline_bands::BandStore;
use strandline_kernels::{Kernel, Shape, Side, Tile};

use super::Machine;
use crate::Error;

/// Traceback cuts a tile that is too large for the kernel into at most this many parts a side.
const FAN_OUT: usize = 16;
/// What a rank holds for each letter: the letter, its code, and on rank 0 the alignment's text.
const BYTES_PER_LETTER: u64 = 3;
/// What a stored tile takes besides the cells of its borders.
const RECORD_BYTES: u64 = 96;

/// What the poorest rank has to give, in bytes.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Room {
    pub memory: u64,
    pub scratch: u64,
    pub checkpoint: Option<u64>,
}

impl Room {
    pub fn least(self, other: Self) -> Self {
        Self {
            memory: self.memory.min(other.memory),
            scratch: self.scratch.min(other.scratch),
            checkpoint: self.checkpoint.min(other.checkpoint),
        }
    }
}

/// One matrix to be filled.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Demand {
    pub shape: Shape,
    /// The threads of all ranks, and of this one.
    pub workers: usize,
    pub threads: usize,
    /// The largest fraction of the bands that one rank gets.
    pub share: f64,
    /// Whether borders are kept for traceback.
    pub traced: bool,
    /// The letters that a rank holds besides those of this matrix.
    pub other_letters: usize,
}

/// The tiles of a fill.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Tiling {
    /// Rows and columns.
    pub tile: (usize, usize),
    /// The part of the memory budget that is left for stored borders.
    pub store_memory: u64,
}

/// A tile of about `side` by `side` that the kernel fills without idle lanes.
pub(crate) fn tile_of(shape: &Shape, side: usize) -> (usize, usize) {
    (if side > shape.row_quantum { side - side % shape.row_quantum } else { side }, side)
}

/// The tile in the corner of the kernel's matrix, of at most so many rows and columns.
pub(crate) fn first_tile(kernel: &dyn Kernel, (rows, cols): (usize, usize)) -> Tile {
    let whole = kernel.whole();
    let (rows, cols) = (rows.min(whole.rows.end), cols.min(whole.cols.end));
    let first = |side, end| kernel.split(&whole, side, &[0, end]).remove(0);
    Tile {
        rows: 0..rows,
        cols: 0..cols,
        top: first(Side::Top, cols),
        left: first(Side::Left, rows),
    }
}

/// The parts into which traceback cuts a tile of `rows` by `cols`, unless the kernel takes it whole.
pub(crate) fn refined(shape: &Shape, rows: usize, cols: usize) -> Option<(usize, usize)> {
    let longer = rows.max(cols);
    (longer > shape.trace_side)
        .then(|| tile_of(shape, longer.div_ceil(FAN_OUT).max(shape.trace_side)))
}

impl Demand {
    /// The side at which the pipeline model has fill and traceback take least time.
    fn fastest_side(&self) -> usize {
        let (shape, machine) = (&self.shape, Machine::typical(&self.shape));
        // The cap keeps a job quick to stop, and a tile's borders in the cache.
        let mut largest = 32 * shape.min_side;
        if self.workers > 1 {
            // Messages wait for the end of a tile, and pruning may leave fewer cells than it
            // promises. Four tiles in a band for each worker keep all busy even so.
            largest = largest.min(shape.live_cols.min(shape.rows) / (4 * self.workers));
        }
        // A bound that spans most of the matrix is loose, above all for proteins.
        let mut likely = *self;
        if shape.live_cols < shape.cols {
            likely.shape.live_cols = shape.live_cols.min(shape.cols / 2);
        }
        let seconds = |&side: &usize| {
            let tile = tile_of(shape, side);
            machine.fill_seconds(&likely, tile) + machine.traceback_seconds(&likely, tile)
        };
        let doubled = |&side: &usize| (2 * side <= largest).then_some(2 * side);
        let best = std::iter::successors(Some(shape.min_side), doubled)
            .min_by(|a, b| seconds(a).total_cmp(&seconds(b)))
            .expect("there is a smallest side");
        // The cost of traceback is the least certain, so a near tie goes to the smaller tile.
        let half = (best / 2).max(shape.min_side);
        if self.traced && seconds(&half) < 1.02 * seconds(&best) { half } else { best }
    }

    /// An upper bound on the tiles that one rank fills.
    fn tiles_per_rank(&self, (height, width): (usize, usize)) -> u64 {
        let shape = &self.shape;
        let columns = shape
            .cols
            .div_ceil(width)
            .min(shape.live_cols.saturating_add(height).div_ceil(width) + 2);
        let bands = (shape.rows.div_ceil(height) as f64 * self.share).ceil() as u64;
        bands.saturating_mul(columns as u64)
    }

    fn border_bytes(&self, (height, width): (usize, usize)) -> u64 {
        ((height.min(self.shape.rows) + width.min(self.shape.cols)) * self.shape.cell_bytes) as u64
            + RECORD_BYTES
    }

    /// An upper bound on the bytes of the borders of one rank's tiles.
    pub fn borders(&self, tile: (usize, usize)) -> u64 {
        self.tiles_per_rank(tile).saturating_mul(self.border_bytes(tile))
    }

    /// The memory that a rank needs even if it spills every border.
    fn working_memory(&self, tile: (usize, usize)) -> u64 {
        let shape = &self.shape;
        // The edges of the matrix are held once whole, and once as the front of the wave.
        let by_letter = (shape.rows + shape.cols) as u64
            * (BYTES_PER_LETTER + 2 * shape.cell_bytes as u64)
            + self.other_letters as u64 * BYTES_PER_LETTER;
        let by_thread = 3 * self.threads as u64 * self.border_bytes(tile);
        if !self.traced {
            return by_letter + by_thread;
        }
        let (mut refining, mut tile_now) = (0, (tile.0.min(shape.rows), tile.1.min(shape.cols)));
        while let Some(part) = refined(shape, tile_now.0, tile_now.1) {
            refining += (tile_now.0.div_ceil(part.0) * tile_now.1.div_ceil(part.1)) as u64
                * self.border_bytes(part);
            tile_now = part;
        }
        let index = self.tiles_per_rank(tile).saturating_mul(BandStore::PIECE_OVERHEAD);
        index.saturating_add(by_letter + by_thread + refining)
    }

    /// How a tile size fits, or what it lacks.
    fn fit(&self, tile: (usize, usize), room: &Room) -> Result<Tiling, Lack> {
        let (working, borders) = (self.working_memory(tile), self.borders(tile));
        let stored = if self.traced { borders } else { 0 };
        let needed = working.saturating_add(stored.saturating_sub(room.scratch));
        if needed > room.memory {
            return Err(Lack::Memory(needed));
        }
        if room.checkpoint.is_some_and(|free| borders > free) {
            return Err(Lack::Checkpoint(borders));
        }
        Ok(Tiling { tile, store_memory: room.memory - working })
    }

    /// The `fixed` tile size, or else the fastest, coarsened until its borders fit.
    pub fn tiling(&self, fixed: Option<(usize, usize)>, room: &Room) -> Result<Tiling, Refusal> {
        let longer = self.shape.rows.max(self.shape.cols);
        let sides = std::iter::successors(Some(self.fastest_side()), |&side| {
            (side < longer).then_some(2 * side)
        });
        let tiles: Vec<_> = fixed.map_or_else(
            || sides.map(|side| tile_of(&self.shape, side)).collect(),
            |tile| vec![tile],
        );
        let fits = tiles.into_iter().map(|tile| self.fit(tile, room));
        fits.clone().find_map(Result::ok).ok_or_else(|| Refusal {
            lack: fits.filter_map(Result::err).min().expect("a size was tried"),
            room: *room,
            tile_was_fixed: fixed.is_some(),
        })
    }
}

/// Why no tiling fits.
#[derive(Debug)]
pub(crate) struct Refusal {
    lack: Lack,
    room: Room,
    tile_was_fixed: bool,
}

impl Refusal {
    /// What the job needs, of memory or of these directories.
    pub fn explain(&self, scratch: &Path, checkpoint: Option<&Path>) -> Error {
        let or_tile = if self.tile_was_fixed { ", or drop --tile" } else { "" };
        Error::usage(match self.lack {
            Lack::Memory(needed) => format!(
                "this job needs {} of memory on each rank, given {} of room in {} (--scratch), but has {}; raise --memory{or_tile}",
                size(needed, u64::div_ceil),
                size(self.room.scratch, u64::div_euclid),
                scratch.display(),
                size(self.room.memory, u64::div_euclid),
            ),
            Lack::Checkpoint(needed) => format!(
                "this job needs {} for each rank in {} (--checkpoint), but has {}; make room, or name another directory{or_tile}",
                size(needed, u64::div_ceil),
                checkpoint.unwrap_or(scratch).display(),
                size(self.room.checkpoint.unwrap_or(0), u64::div_euclid),
            ),
        })
    }
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Lack {
    Checkpoint(u64),
    Memory(u64),
}

/// A size as `--memory` takes it. A need is rounded up and a supply down, so the two never meet.
fn size(bytes: u64, divide: fn(u64, u64) -> u64) -> String {
    let (shift, unit) = [(30, "G"), (20, "M")]
        .into_iter()
        .find(|&(shift, _)| bytes >> shift >= 10)
        .unwrap_or((10, "K"));
    format!("{}{unit}", divide(bytes, 1 << shift))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn demand(side: usize, workers: usize) -> Demand {
        let shape = Shape {
            rows: side,
            cols: side,
            live_cols: side,
            cell_bytes: 2,
            row_quantum: 2048,
            min_side: 1024,
            trace_side: 4096,
        };
        Demand {
            shape,
            workers,
            threads: 1,
            share: 1.0 / workers as f64,
            traced: true,
            other_letters: 0,
        }
    }

    fn room(memory: u64, scratch: u64) -> Room {
        Room { memory: memory << 20, scratch: scratch << 20, checkpoint: None }
    }

    #[test]
    fn more_workers_get_smaller_tiles() {
        let tile = |workers| demand(1 << 20, workers).tiling(None, &room(1 << 20, 0)).unwrap().tile;
        assert_eq!([tile(1), tile(16), tile(256)], [(8192, 8192), (4096, 4096), (1024, 1024)]);
    }

    #[test]
    fn borders_spill_before_the_grid_is_coarsened() {
        let side = |room| demand(1 << 20, 1).tiling(None, &room).unwrap().tile.1;
        assert_eq!([side(room(64, 10_000)), side(room(64, 0))], [8192, 131_072]);
    }

    #[test]
    fn a_refusal_names_a_budget_that_suffices() {
        let refusal = demand(1 << 20, 1).tiling(None, &room(1, 0)).unwrap_err();
        let message = refusal.explain(Path::new("spill"), None).to_string();
        assert!(message.contains("in spill (--scratch)"), "{message}");
        let needed: u64 = message.split(['M', ' ']).nth(3).unwrap().parse().unwrap();
        assert!(demand(1 << 20, 1).tiling(None, &room(needed, 0)).is_ok(), "{message}");
        assert!(demand(1 << 20, 1).tiling(None, &room(needed - 1, 0)).is_err(), "{message}");
    }
}
