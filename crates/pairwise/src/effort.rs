//! What is worth doing to a piece, by a fixed model of the time. Every rank of every run chooses
//! alike, and no choice changes a result.

use strandline_model::Score;

use crate::ceiling::Prices;
use crate::detours::Round;
use crate::hits::Hits;
use crate::loss::Losses;
use crate::piece::Piece;
use crate::route::Route;

const SHORTEST_SEED: usize = 4;
pub(crate) const LONGEST_SEED: usize = 14;
/// The most hits that a seed may have by chance. It keeps each task well under a second.
const MOST_HITS: f64 = 512.0;
/// With more, the sweep for cuts costs more than a narrow strip does.
const MOST_HITS_TO_CUT: f64 = 64.0;
/// So many buckets are widened in about the time of a hit.
const WIDENED_PER_HIT: f64 = 16.0;

/// Among unrelated letters, a path can use hits of about this many in `2^k` seeds.
const BY_CHANCE: f64 = 2.5;

// Nanoseconds on one AVX2 core, of which only the ratios matter.
/// A cell with affine gaps.
const CELL: f64 = 0.035;
/// How many times as fast a cell of a common subsequence is.
pub(crate) const LCS_SPEED: f64 = 8.0;
/// Filling and tracing a row, however few of its cells are spared.
const ROW: f64 = 100.0;
/// Setting out on a piece.
const PIECE: f64 = 500.0;
/// Looking up a seed and sweeping over it, and over one more hit of it.
const SEED: f64 = 100.0;
const HIT: f64 = 7.0;

/// Finding the route and the first bounds, for each letter of the query.
pub(crate) const SEARCH: f64 = 100.0;

/// The share of the cells that plain pruning spares which a ceiling is expected to spare too.
const UNDER_CEILING: f64 = 0.25;
/// If the route's score calls for matches of no more than this share of the letters, the pair is as
/// good as unrelated. A ceiling is then as high beside the route as on it, and spares next to nothing.
const UNRELATED: f64 = 0.55;
/// The columns that the ragged edges of a backward fill add to a row.
const RAGGED_COLS: f64 = 8192.0;

/// The plan for filling a piece as it is.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    pub nanoseconds: f64,
    /// If a ceiling repays its time: its prices, and the columns of its backward fill.
    pub ceiling: Option<(Prices, usize)>,
    /// The cells of a row that will be spared, on average.
    pub cols: usize,
}

impl Effort {
    pub fn of(losses: &Losses, route: &Route, piece: &Piece) -> Self {
        let (rows, scoring) = (piece.rows.len() as f64, losses.scoring());
        if piece.is_small() {
            return Self { nanoseconds: PIECE + ROW * rows, ceiling: None, cols: piece.cols.len() };
        }
        let cell = cell_nanoseconds(losses);
        let [plain, floored] = piece.expected_cols(losses, route);
        let direct = Self {
            nanoseconds: rows * (ROW + cell * floored as f64),
            ceiling: None,
            cols: floored,
        };
        let Some(prices) = Prices::new(scoring).filter(|_| piece.pinned == [true; 2]) else {
            return direct;
        };
        let letters = (piece.rows.len() + piece.cols.len()) as Score;
        let matches = (2 * piece.attained(losses) + prices.unmatched * letters) / prices.matched;
        if piece.allowed.is_empty()
            && (matches as f64) < UNRELATED * rows.min(piece.cols.len() as f64)
        {
            return direct;
        }
        // Both strips are as wide as the loss pays for diagonals, but not at the same price.
        let diagonal = losses.base_best() + 2 * scoring.least_gap_extend();
        let widening = (2 * diagonal) as f64 / prices.matched as f64;
        let backward = (1.3 * widening * plain as f64).min(piece.cols.len() as f64);
        let cols = ((UNDER_CEILING * widening * plain as f64) as usize).min(floored);
        let row = ROW
            + CELL / LCS_SPEED * (backward + RAGGED_COLS)
            + cell * (cols as f64 + RAGGED_COLS / LCS_SPEED);
        let ceiling = Some((prices, backward as usize));
        if rows * row < direct.nanoseconds {
            Self { nanoseconds: rows * row, ceiling, cols }
        } else {
            direct
        }
    }

    /// The part of the time that the ceiling takes.
    pub fn backward_nanoseconds(&self, piece: &Piece) -> f64 {
        let row = |(_, cols)| CELL / LCS_SPEED * (cols as f64 + RAGGED_COLS);
        piece.rows.len() as f64 * self.ceiling.map_or(0.0, row)
    }
}

fn cell_nanoseconds(losses: &Losses) -> f64 {
    match losses.scoring().gap_pieces() {
        [_, _] => 1.7 * CELL,
        _ if losses.scoring().gap_open() > 0 => CELL,
        _ if losses.base_best() > 0 => 0.65 * CELL,
        _ => 0.3 * CELL,
    }
}

/// The next round of seeds, if any repays its time.
/// Shorter seeds prove more loss for each letter, but have more hits to chain.
pub(crate) fn choose_seeds(
    losses: &Losses,
    route: &Route,
    piece: &Piece,
    may_cut: bool,
) -> Option<Round> {
    let price = losses.seed_price(LONGEST_SEED, 0);
    if price <= 0
        || !Hits::can_index(piece.cols.len().max(piece.rows.len()), losses.wild_letters(price))
    {
        return None;
    }
    let (rows, is_first) = (piece.rows.len() as f64, piece.allowed.is_empty());
    let strip = piece.strip(losses);
    let diagonals = (strip.end() - strip.start()) as f64;
    let width = diagonals.min(piece.cols.len() as f64);
    let usual = usual_loss(route, piece);
    let average = (piece.loss.end - piece.loss.start) as f64 / rows;
    let hits = |k: usize| width / (1u64 << (2 * k)) as f64;
    let proved = |k: usize| losses.seed_price(k, 0) as f64 / k as f64;
    let wants_cuts = |k: usize| {
        may_cut && !route.runs.is_empty() && proved(k) > usual && hits(k) < MOST_HITS_TO_CUT
    };
    let sweeps = |k: usize| if wants_cuts(k) { 2.0 } else { 1.0 };
    let cost = |k: usize| rows / k as f64 * (SEED + sweeps(k) * hits(k) * HIT);
    let now = Effort::of(losses, route, piece).nanoseconds;
    // The first seeds are the likeliest to leave nothing to fill.
    let budget = now / if is_first { 2.0 } else { 4.0 };
    let lengths =
        (SHORTEST_SEED..=piece.longest_seed).filter(|&k| cost(k) <= budget && hits(k) <= MOST_HITS);
    // Close relatives are done in one go by long seeds, which are few. Otherwise cheap seeds come
    // first, if they prove well more than is usually lost, since they will cut off easy stretches.
    let is_ample = |&k: &usize| is_first && proved(k) > 2.5 * average && hits(k) < 1.0;
    let suffices = |&k: &usize| proved(k) > 1.25 * usual;
    // Any others must pay by narrowing the strip.
    let with = |k: usize| {
        let net = proved(k) * (1.0 - BY_CHANCE / f64::from(1 << k));
        let cols = piece.cols_under(losses, route, net);
        (k, cost(k) + rows * (ROW + cell_nanoseconds(losses) * cols as f64))
    };
    let narrowing = || {
        let (k, total) = lengths.clone().map(with).min_by(|a, b| a.1.total_cmp(&b.1))?;
        (total < now).then_some(k)
    };
    let k = (lengths.clone().rev().find(is_ample))
        .or_else(|| lengths.clone().filter(suffices).find(|&k| hits(k) <= 2.0))
        .or_else(|| lengths.clone().rev().find(suffices).filter(|&k| cost(k) < now / 8.0))
        .or_else(narrowing)?;
    // Smaller buckets prove more. Each seed widens `diagonals / bucket^2` of them.
    let bucket = (diagonals / (WIDENED_PER_HIT * (hits(k) + 4.0))).sqrt() as usize;
    Some(Round { k, bucket: bucket.max(4), wants_cuts: wants_cuts(k) })
}

/// What the route loses for each letter in the easier stretches of `piece`.
fn usual_loss(route: &Route, piece: &Piece) -> f64 {
    const STRETCHES: usize = 32;
    let rows = piece.rows.len().max(1);
    if route.runs.is_empty() {
        return (piece.loss.end - piece.loss.start) as f64 / rows as f64;
    }
    let before = |stretch| route.loss_near(piece.rows.start + rows * stretch / STRETCHES);
    let mut lost: [_; STRETCHES] = std::array::from_fn(|index| before(index + 1) - before(index));
    lost.sort_unstable();
    lost[STRETCHES / 3] as f64 * STRETCHES as f64 / rows as f64
}
