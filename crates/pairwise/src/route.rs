//! What can be known of the optimal paths of one strand, in time linear in the sequences.

use strandline_kernels::AffineKernel;
use strandline_model::{Mode, Score};

use crate::anchors::Seeds;
use crate::forced::{self, Piece, Prices};
use crate::{Options, estimate};

/// Below this many cells, filling them all is as quick as finding a route.
const MIN_CELLS: usize = 4096 * 4096;

#[derive(Default)]
pub(crate) struct Route {
    /// The score of some real alignment.
    pub attained: Option<Score>,
    /// What is left to align, if the matrix could be cut.
    pub pieces: Option<Vec<Piece>>,
}

impl Route {
    pub fn find(options: &Options, query: &[u8], target: &[u8]) -> Self {
        if !options.prune || query.len().saturating_mul(target.len()) < MIN_CELLS {
            return Self::default();
        }
        let (scheme, both) = (&options.scheme, [query, target]);
        let seeds = Seeds::find(scheme.scoring.alphabet(), query, target);
        // Below a third, the average seed holds a difference, and no anchor is forced.
        let may_cut = scheme.mode == Mode::Global
            && options.paths <= 1
            && 3 * seeds.anchors.len() > seeds.is_absent.len();
        let Some(prices) = Prices::new(&scheme.scoring, seeds.length).filter(|_| may_cut) else {
            let attained = estimate::attained(scheme, options.isa, &seeds.anchors, both);
            return Self { attained, pieces: None };
        };
        let kernel = AffineKernel::new(scheme, options.isa, query, target);
        let pieces = forced::pieces(&kernel, &seeds, &prices, both);
        drop(seeds);

        let loss = |piece: &Piece| prices.best(&query[piece.rows.clone()]) - piece.attained;
        let attained = Some(prices.best(query) - pieces.iter().map(loss).sum::<Score>());
        if pieces.first().is_some_and(|piece| piece.rows.len() == query.len()) {
            return Self { attained, pieces: None };
        }
        let pieces = pieces.into_iter().flat_map(|piece| cut_again(options, piece, both));
        Self { attained, pieces: Some(pieces.collect()) }
    }
}

/// Searches a piece with seeds of its own, since a much shorter target has fewer repeats.
fn cut_again(options: &Options, piece: Piece, [query, target]: [&[u8]; 2]) -> Vec<Piece> {
    if 2 * piece.cols.len() > target.len() {
        return vec![piece];
    }
    match Route::find(options, &query[piece.rows.clone()], &target[piece.cols.clone()]) {
        Route { pieces: Some(parts), .. } => {
            parts.into_iter().map(|part| part.within(&piece)).collect()
        }
        Route { attained, .. } => {
            let attained = attained.map_or(piece.attained, |own| own.max(piece.attained));
            vec![Piece { attained, ..piece }]
        }
    }
}
