//! What can be known of the optimal paths of each strand before any tile is filled.

use strandline_kernels::AffineKernel;
use strandline_model::Score;
use strandline_runtime::Error;

use crate::Options;
use crate::chain::Chain;
use crate::detours::Detours;
use crate::effort::{Effort, SEARCH, choose_seeds};
use crate::loss::Losses;
use crate::piece::Piece;
use crate::route::Route;
use crate::small::SmallAligner;
use crate::workers::Workers;

/// Below this many cells, filling them all is as quick as finding a route.
pub(crate) const MIN_CELLS: usize = 4096 * 4096;
/// If a chain covers this share of the query, the other strand is unlikely to have a better one.
const CONVINCING: f64 = 0.1;
/// If its identity is lower than this, the pair loses far more than seeds can prove.
const PROMISING: f64 = 0.75;

/// One strand's matrix, and the parts of it that an alignment as good as the best route can cross.
pub(crate) struct Survey<'a> {
    pub options: &'a Options,
    pub small: SmallAligner,
    pub losses: Losses<'a>,
    pub route: Route,
    /// `None` if the other strand is better.
    pub pieces: Option<Vec<Piece>>,
    /// The nanoseconds that the progress allows for having found them.
    pub search: f64,
}

impl<'a> Survey<'a> {
    /// The survey of each strand of a query, or none if nothing is to be pruned. Only the strand
    /// with the best chain gets a route, whose score then bounds the other too.
    pub fn of_strands(
        workers: Workers,
        options: &'a Options,
        strands: &[&'a [u8]],
        target: &'a [u8],
    ) -> Result<Vec<Self>, Error> {
        if !options.prune || strands[0].len().saturating_mul(target.len()) < MIN_CELLS {
            return Ok(Vec::new());
        }
        let (mut best, mut chain) = (0, Chain::default());
        for (strand, &query) in strands.iter().enumerate() {
            if chain.coverage < CONVINCING {
                let own = Chain::find(workers, options.scheme.scoring.alphabet(), [query, target])?;
                if own.coverage > chain.coverage {
                    (best, chain) = (strand, own);
                }
            }
        }
        let mut surveys: Vec<Self> =
            strands.iter().map(|&query| Self::new(options, [query, target])).collect();
        let Self { small, losses, .. } = &surveys[best];
        let has_seeds = chain.identity >= PROMISING && losses.seed_price(4, 0) > 0;
        let Some(route) = Route::along(workers, small, losses, &chain, has_seeds)? else {
            return Ok(Vec::new());
        };
        drop(chain);
        let attained = losses.best(0..strands[best].len()) - route.loss;
        tracing::debug!("pruning against the score {attained}");

        surveys[best].route = route;
        for survey in &mut surveys {
            let Self { losses, route, .. } = survey;
            route.loss = losses.best(0..losses.query.len()) - attained;
            let mut whole = Piece::whole(losses, route);
            if !has_seeds {
                whole.longest_seed = 0;
            }
            if route.loss >= 0 {
                let is_shared = |piece: &Piece, total| {
                    workers.share(piece, survey.effort(piece).nanoseconds, total)
                };
                survey.pieces = survey.refine(workers, vec![whole], is_shared)?;
            }
        }
        Ok(surveys)
    }

    pub fn new(options: &'a Options, both: [&'a [u8]; 2]) -> Self {
        let (small, losses) = (SmallAligner::new(options), Losses::new(&options.scheme, both));
        let search = SEARCH * both[0].len() as f64;
        Self { options, small, losses, route: Route::default(), pieces: None, search }
    }

    pub fn effort(&self, piece: &Piece) -> Effort {
        Effort::of(&self.losses, &self.route, piece)
    }

    /// Bounds and cuts again and again, with shorter seeds as the strips narrow, each of the `pieces`
    /// that `is_due` among pieces of so many nanoseconds. `None` if the route's loss is out of reach.
    pub fn refine(
        &self,
        workers: Workers,
        mut pieces: Vec<Piece>,
        is_due: impl Fn(&Piece, f64) -> bool,
    ) -> Result<Option<Vec<Piece>>, Error> {
        let Self { losses, route, options, .. } = self;
        let is_open = |piece: &Piece| piece.longest_seed > 0 && !piece.is_small();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) && pieces.iter().any(is_open) {
            let total = pieces.iter().map(|piece| self.effort(piece).nanoseconds).sum();
            for mut piece in std::mem::take(&mut pieces) {
                if is_open(&piece) && is_due(&piece, total) {
                    if let Some(round) = choose_seeds(losses, route, &piece, options.paths <= 1) {
                        let detours =
                            Detours::new((workers, options.isa), losses, route, piece, round)?;
                        let Some(parts) = detours.parts() else { return Ok(None) };
                        pieces.extend(parts);
                        has_changed = true;
                        continue;
                    }
                    piece.longest_seed = 0;
                }
                pieces.push(piece);
            }
        }
        Ok(Some(pieces))
    }

    /// The score of the best route of any strand.
    pub fn attained(&self) -> Score {
        self.losses.best(0..self.losses.query.len()) - self.route.loss
    }

    /// The one piece of a matrix that was not cut.
    pub fn uncut(&self) -> Option<&Piece> {
        let whole = [0..self.losses.query.len(), 0..self.losses.target.len()];
        self.pieces.as_ref()?.first().filter(|piece| piece.rectangle() == whole)
    }

    pub fn kernel(&self, piece: &Piece) -> AffineKernel<'_> {
        let options = if piece.pinned == [true; 2] { self.small.options() } else { self.options };
        piece.kernel(options, &self.losses, &self.route)
    }
}
