//! Choosing the size of tiles, which is the fastest, and that of blocks, whose lines must fit in
//! memory and on disk.

use serde::{Deserialize, Serialize};
use strandline_bands::BandStore;
use strandline_kernels::{Kernel, Shape, Side, Tile};

use super::Machine;
use super::refusal::{Lack, Refusal};

/// Traceback cuts a block, or a tile that is too large for the kernel, into so many parts a side.
const FAN_OUT: usize = 16;
/// What a rank holds for each letter: the letter, its code, and on rank 0 the alignment's text.
const BYTES_PER_LETTER: u64 = 3;
/// What a stored border takes besides its cells.
const RECORD_BYTES: u64 = 48;
/// What a kernel takes to trace one tile.
const TRAIL_BYTES: u64 = 4 << 20;

// Blocks are as large as these three allow, so that a fill leaves a few lines however many its tiles.
/// The fewest lines across the live part of a matrix.
const LINES: usize = 32;
/// The most time that they add to traceback, as a share of the fill's.
const TRACEBACK_SHARE: f64 = 0.03;
/// The longest that a block is in the making, since a job that is stopped loses those in hand.
const BLOCK_SECONDS: f64 = 120.0;

/// What the poorest rank has to give, in bytes.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Room {
    pub memory: u64,
    pub scratch: u64,
}

impl Room {
    pub fn least(self, other: Self) -> Self {
        Self { memory: self.memory.min(other.memory), scratch: self.scratch.min(other.scratch) }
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
    /// Whether they are saved in a checkpoint.
    pub is_saved: bool,
    /// The letters that a rank holds besides those of this matrix.
    pub other_letters: usize,
}

/// The tiles of a fill.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Tiling {
    /// Rows and columns.
    pub tile: (usize, usize),
    /// The tiles along each side of a block.
    pub block: usize,
    /// The legs of a path that a rank walks at once.
    pub walkers: usize,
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

/// The blocks into which traceback cuts one that has so many `tiles` along a side.
pub(crate) fn inner_block(tiles: usize) -> usize {
    tiles.div_ceil(FAN_OUT)
}

impl Demand {
    pub fn ranks(&self) -> usize {
        self.workers.div_ceil(self.threads)
    }

    /// The threads of a rank share a large block as a wavefront, and take a small one each.
    pub fn most_walkers(&self, block: usize) -> usize {
        if block >= 4 * self.threads { 1 } else { self.threads }
    }

    /// The side at which the pipeline model has fill and traceback take least time.
    fn fastest_side(&self) -> usize {
        let (shape, machine) = (&self.shape, Machine::typical(&self.shape));
        // The cap keeps a job quick to stop, and a tile's borders in the cache.
        let mut largest = 32 * shape.min_side;
        if self.workers > 1 {
            // Messages wait for the end of a tile, and pruning may leave fewer cells than it
            // promises. A few tiles in a band for each worker keep all busy even so.
            let tiles = if shape.live_cols < shape.cols { 4 } else { 2 };
            largest = largest.min(shape.live_cols.min(shape.rows) / (tiles * self.workers));
        }
        // A bound that spans most of the matrix is loose, above all for proteins.
        let mut likely = *self;
        if shape.live_cols < shape.cols {
            likely.shape.live_cols = shape.live_cols.min(shape.cols / 2);
        }
        let seconds = |&side: &usize| {
            let tile = tile_of(shape, side);
            machine.fill_seconds(&likely, tile) + machine.traceback(&likely, tile, 1).seconds
        };
        let doubled = |&side: &usize| (2 * side <= largest).then_some(2 * side);
        std::iter::successors(Some(shape.min_side), doubled)
            .min_by(|a, b| seconds(a).total_cmp(&seconds(b)))
            .expect("there is a smallest side")
    }

    /// The largest block that costs little time, in traceback or after a stop.
    fn largest_block(&self, tile: (usize, usize)) -> usize {
        let (shape, machine) = (&self.shape, Machine::typical(&self.shape));
        let most = (shape.rows / tile.0).min(shape.live_cols / tile.1) / LINES;
        let least = machine.traceback(self, tile, 1).seconds;
        let spare = least + TRACEBACK_SHARE * machine.fill_seconds(self, tile);
        let is_cheap = |&block: &usize| {
            machine.traceback(self, tile, block).seconds <= spare
                && machine.block_seconds(self, tile, block) <= BLOCK_SECONDS
        };
        let blocks = std::iter::successors(Some(1), |block| Some(block + block / 8 + 1));
        blocks.take_while(|&block| block <= most).filter(is_cheap).last().unwrap_or(1)
    }

    /// Upper bounds on the top borders and on the left borders that one rank keeps.
    fn kept(&self, (height, width): (usize, usize), block: usize) -> [u64; 2] {
        let shape = &self.shape;
        let all = shape.cols.div_ceil(width);
        let live = shape.live_cols.saturating_add(height).div_ceil(width) + 2;
        let bands = shape.rows.div_ceil(height);
        let rows = (bands.div_ceil(block) as f64 * self.share).ceil() as u64;
        let lefts = block.min(bands) as u64 * all.min(live).div_ceil(block) as u64;
        [all.min(live) as u64, lefts].map(|in_a_row| rows.saturating_mul(in_a_row))
    }

    /// The bytes of a top border and of a left one.
    fn border_bytes(&self, (height, width): (usize, usize)) -> [u64; 2] {
        [width.min(self.shape.cols), height.min(self.shape.rows)]
            .map(|cells| (cells * self.shape.cell_bytes) as u64 + RECORD_BYTES)
    }

    /// An upper bound on the bytes of the lines that one rank keeps.
    pub fn lines(&self, tile: (usize, usize), block: usize) -> u64 {
        let ([tops, lefts], [top, left]) = (self.kept(tile, block), self.border_bytes(tile));
        tops.saturating_mul(top).saturating_add(lefts.saturating_mul(left))
    }

    /// The memory of the ever finer grids within one block.
    fn refill_memory(&self, tile: (usize, usize), mut block: usize) -> u64 {
        let both = |tile| self.border_bytes(tile).iter().sum::<u64>();
        let (shape, mut bytes) = (&self.shape, 0);
        let tiles = [shape.rows.div_ceil(tile.0), shape.cols.div_ceil(tile.1)];
        while block > 1 {
            let [bands, columns] = tiles.map(|all| all.min(block) as u64);
            block = inner_block(block);
            let ([top, left], lines) =
                (self.border_bytes(tile), |all: u64| all.div_ceil(block as u64));
            bytes += lines(bands) * columns * top + lines(columns) * bands * left;
        }
        let mut tile = (tile.0.min(shape.rows), tile.1.min(shape.cols));
        while let Some(part) = refined(shape, tile.0, tile.1) {
            bytes += (tile.0.div_ceil(part.0) * tile.1.div_ceil(part.1)) as u64 * both(part);
            tile = part;
        }
        bytes
    }

    /// The memory that a rank needs even if it spills every border.
    fn working_memory(&self, tile: (usize, usize), block: usize) -> u64 {
        let shape = &self.shape;
        // The edges of the matrix are held once whole, and once as the front of the wave.
        let by_letter = (shape.rows + shape.cols) as u64
            * (BYTES_PER_LETTER + 2 * shape.cell_bytes as u64)
            + self.other_letters as u64 * BYTES_PER_LETTER;
        let by_thread = 3 * self.threads as u64 * self.border_bytes(tile).iter().sum::<u64>();
        if !self.traced {
            return by_letter + by_thread;
        }
        let [tops, lefts] = self.kept(tile, block);
        let index = tops.saturating_add(lefts).saturating_mul(BandStore::PIECE_OVERHEAD);
        index.saturating_add(by_letter + by_thread + self.refill_memory(tile, block))
    }

    /// How these tiles and blocks fit the `room` and the `free` bytes of a checkpoint.
    pub fn fit(
        &self,
        tile: (usize, usize),
        block: usize,
        room: &Room,
        free: Option<u64>,
    ) -> Result<Tiling, Lack> {
        let (working, lines) = (self.working_memory(tile, block), self.lines(tile, block));
        let stored = if self.traced { lines } else { 0 };
        let unspilled = stored.saturating_sub(room.scratch);
        let Some(spare) = room.memory.checked_sub(working.saturating_add(unspilled)) else {
            return Err(Lack::Memory(working.saturating_add(unspilled)));
        };
        if let Some(free) = free.filter(|&free| lines > free) {
            return Err(Lack::Checkpoint { needed: lines, free });
        }
        let each = self.refill_memory(tile, block) + TRAIL_BYTES;
        let more =
            (spare / 2 / each).min(self.most_walkers(block) as u64 - 1) * u64::from(self.traced);
        let store_memory = room.memory - working - more * each;
        Ok(Tiling { tile, block, walkers: 1 + more as usize, store_memory })
    }

    /// The `fixed` tile size or else the fastest, in the first blocks that fit. Each tile is a block
    /// unless borders go to a disk.
    pub fn tiling(
        &self,
        fixed: Option<(usize, usize)>,
        room: &Room,
        free: Option<u64>,
    ) -> Result<Tiling, Refusal> {
        let tile = fixed.unwrap_or_else(|| tile_of(&self.shape, self.fastest_side()));
        if !self.is_saved
            && let Ok(in_memory) = self.fit(tile, 1, &Room { scratch: 0, ..*room }, None)
        {
            return Ok(in_memory);
        }
        let tiles = self.shape.rows.div_ceil(tile.0).max(self.shape.cols.div_ceil(tile.1));
        let cheap = self.largest_block(tile);
        let larger = std::iter::successors(Some(cheap), |&own| (own < tiles).then_some(2 * own));
        let smaller = std::iter::successors(Some(cheap), |&own| (own > 1).then_some(own / 2));
        let fits = larger.chain(smaller).map(|block| self.fit(tile, block, room, free));
        fits.clone().find_map(Result::ok).ok_or_else(|| Refusal {
            lack: fits.filter_map(Result::err).min().expect("a size was tried"),
            room: *room,
            tile_was_fixed: fixed.is_some(),
        })
    }
}

#[cfg(test)]
mod tests;
