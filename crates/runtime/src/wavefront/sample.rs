//! Streaming the scores of the matrix, or of every so many rows and columns, to rank 0.

use std::time::Instant;

use serde_bytes::ByteBuf;
use strandline_kernels::{Border, Filled, Kernel, Side, Tile};
use strandline_model::{Phase, Score};

use super::front::Outcome;
use super::grid::Grid;
use crate::{Engine, Error, wire};

/// The array of the cells whose row and column are multiples of a stride, row 0 and column 0
/// included, and the chunks in which it is delivered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MatrixLayout {
    /// The rows and columns of the array.
    pub shape: [usize; 2],
    /// The rows and columns of a chunk.
    pub chunk: [usize; 2],
    stride: usize,
}

impl MatrixLayout {
    /// The layout for sequences of `rows` and `cols` letters, and a `stride` of at least 1.
    pub fn new(rows: usize, cols: usize, stride: usize) -> Self {
        let shape = [rows / stride + 1, cols / stride + 1];
        // One tile makes one chunk: small enough for the cache, and large enough to compress.
        let side = (16_384 / stride).clamp(16, 256);
        Self { shape, chunk: shape.map(|length| length.min(side)), stride }
    }
}

/// Turns a chunk, row by row and padded with zeros, into the bytes to store.
pub type Pack<'a> = dyn Fn(&[Score]) -> Vec<u8> + Sync + 'a;
/// Stores the bytes of the chunk that starts at a row and column of the array.
pub type Store<'a> = dyn FnMut([usize; 2], &[u8]) -> Result<(), String> + 'a;

impl Engine<'_> {
    /// Fills the matrix of a kernel that does not prune. All threads `pack` their chunks, and
    /// rank 0 is given them to `store` as they come. Collective.
    pub fn sample(
        &self,
        kernel: &dyn Kernel,
        layout: &MatrixLayout,
        pack: &Pack,
        store: &mut Store,
    ) -> Result<(), Error> {
        let (world, shape) = (self.world, kernel.shape());
        let sampler = Sampler { kernel, layout, pack, ends: [shape.rows, shape.cols] };
        let mut unpack = |parcel: &[u8]| {
            let (origin, bytes): ([usize; 2], ByteBuf) = wire::decode(parcel);
            world.timed(Phase::Write, || store(origin, &bytes)).map_err(Error::failed)
        };
        let [height, width] = layout.chunk.map(|side| side.saturating_mul(layout.stride));
        let grid = Grid::new(0..shape.rows, 0..shape.cols, (height, width));
        if grid.bands() == 0 {
            let whole = kernel.whole();
            let parcels = if world.is_root() {
                sampler.parcels(&whole, &sampler.edge_rows(&whole))
            } else {
                Vec::new()
            };
            return world.agree(parcels.iter().try_for_each(|parcel| unpack(parcel)));
        }
        let ledger = &world.ledger;
        let work = |thread, _, tile: Tile| {
            let (began, (rows, filled)) = (Instant::now(), sampler.rows(&tile));
            let parcels = sampler.parcels(&tile, &rows).into_iter().map(|own| (0, own)).collect();
            ledger.count_tile(thread, &tile.rows, &tile.cols, began);
            Ok(Outcome { filled, parcels })
        };
        world.timed(Phase::Compute, || {
            let owners = self.owners(kernel, grid.bands());
            let edges = grid.edges(kernel, &kernel.whole());
            let bands = edges.into_bands(|band| owners[band] == world.rank());
            let report = |done| self.report(done);
            self.run(self.wavefront(&grid, &owners, &report), bands, &work, &mut unpack)
        })
    }
}

struct Sampler<'a> {
    kernel: &'a dyn Kernel,
    layout: &'a MatrixLayout,
    pack: &'a Pack<'a>,
    /// The last row and column of the matrix.
    ends: [usize; 2],
}

impl Sampler<'_> {
    fn thinned(&self, border: &Option<Border>) -> Vec<Score> {
        let border = border.as_ref().expect("a sampled matrix is not pruned");
        self.kernel.scores(border).into_iter().step_by(self.layout.stride).collect()
    }

    /// The sampled rows of a matrix that has only row 0 or only column 0.
    fn edge_rows(&self, whole: &Tile) -> Vec<Vec<Score>> {
        let below = self.thinned(&whole.left).into_iter().skip(1).map(|score| vec![score]);
        std::iter::once(self.thinned(&whole.top)).chain(below).collect()
    }

    /// The sampled rows of a tile, its top and left borders included, and its outputs. Unless the
    /// kernel knows better, it is filled in slices, so that each sampled row is a bottom border.
    fn rows(&self, tile: &Tile) -> (Vec<Vec<Score>>, Filled) {
        if let Some(sampled) = self.kernel.fill_sampled(tile, self.layout.stride) {
            return sampled;
        }
        let cuts =
            Grid::new(tile.rows.clone(), tile.cols.clone(), (self.layout.stride, usize::MAX))
                .row_cuts;
        let (mut rows, mut top) = (vec![self.thinned(&tile.top)], tile.top.clone());
        for (cut, left) in cuts.windows(2).zip(self.kernel.split(tile, Side::Left, &cuts)) {
            if cut[1] - cut[0] == self.layout.stride {
                top = self
                    .kernel
                    .fill(&Tile { rows: cut[0]..cut[1], cols: tile.cols.clone(), top, left })
                    .bottom;
                rows.push(self.thinned(&top));
            }
        }
        (rows, self.kernel.fill(tile))
    }

    /// The chunks that a tile answers for. Its last row and column are the next tile's first,
    /// unless they are the last of the matrix.
    fn parcels(&self, tile: &Tile, rows: &[Vec<Score>]) -> Vec<Vec<u8>> {
        let ([height, width], stride) = (self.layout.chunk, self.layout.stride);
        let row_count = if tile.rows.end == self.ends[0] { rows.len() } else { height };
        let col_count = if tile.cols.end == self.ends[1] { rows[0].len() } else { width };
        let mut parcels = Vec::new();
        for (first_row, rows) in (0..).step_by(height).zip(rows[..row_count].chunks(height)) {
            for first_col in (0..col_count).step_by(width) {
                let mut chunk = vec![0; height * width];
                for (line, row) in chunk.chunks_mut(width).zip(rows) {
                    let cells = &row[first_col..col_count.min(first_col + width)];
                    line[..cells.len()].copy_from_slice(cells);
                }
                let origin =
                    [tile.rows.start / stride + first_row, tile.cols.start / stride + first_col];
                parcels.push(wire::encode(&(origin, ByteBuf::from((self.pack)(&chunk)))));
            }
        }
        parcels
    }
}
