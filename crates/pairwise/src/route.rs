//! What can be known of the optimal paths of one strand, in time linear in the sequences.

use std::cmp::Reverse;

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
    /// The route of each strand of a query. Only the one with most anchors is searched, since its
    /// score prunes the others too.
    pub fn of_strands(options: &Options, strands: &[&[u8]], target: &[u8]) -> Vec<Self> {
        let mut routes: Vec<Self> = strands.iter().map(|_| Self::default()).collect();
        if !options.prune || strands[0].len().saturating_mul(target.len()) < MIN_CELLS {
            return routes;
        }
        let alphabet = options.scheme.scoring.alphabet();
        let seeds = strands.iter().map(|query| Seeds::find(alphabet, query, target)).enumerate();
        if let Some((best, seeds)) = seeds.min_by_key(|(_, seeds)| Reverse(seeds.anchors.len())) {
            routes[best] = Self::along(options, seeds, [strands[best], target]);
        }
        routes
    }

    fn along(options: &Options, seeds: Seeds, both @ [query, target]: [&[u8]; 2]) -> Self {
        let scheme = &options.scheme;
        // Below a third, the average seed holds a difference, and an anchor is seldom forced.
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
    let (query, target) = (&query[piece.rows.clone()], &target[piece.cols.clone()]);
    match Route::of_strands(options, &[query], target).remove(0) {
        Route { pieces: Some(parts), .. } => {
            parts.into_iter().map(|part| part.within(&piece)).collect()
        }
        Route { attained, .. } => {
            let attained = attained.map_or(piece.attained, |own| own.max(piece.attained));
            vec![Piece { attained, ..piece }]
        }
    }
}
