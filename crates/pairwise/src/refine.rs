//! Bounding and cutting again and again, with shorter seeds as the strips narrow.
//!
//! Shorter seeds prove more loss for each letter, but have more hits to chain. The choice follows a
//! fixed model of the time, so that every rank of every run cuts alike. It never changes a result.

use strandline_runtime::Error;

use crate::detours::Detours;
use crate::kmers::Kmers;
use crate::loss::Losses;
use crate::piece::Piece;
use crate::route::Route;
use crate::workers::Workers;

const SHORTEST_SEED: usize = 4;
const LONGEST_SEED: usize = 13;
/// The most hits that a seed may have by chance. It keeps each task well under a second.
const MOST_HITS: f64 = 256.0;

// Nanoseconds on one AVX2 core, of which only the ratios matter.
const CELL: f64 = 0.04;
/// Filling a row, however few of its cells are spared.
const ROW: f64 = 100.0;
/// Indexing or seeding a letter.
const LETTER: f64 = 10.0;
/// One sweep over one hit that has no neighbours.
const HIT: f64 = 10.0;

/// The parts of `piece` that are left to fill. `None` if the route's loss is out of its reach.
/// Seeds of more than `longest` letters have been tried.
pub(crate) fn refine(
    workers: Workers,
    losses: &Losses,
    route: &Route,
    piece: Piece,
    longest: Option<usize>,
    may_cut: bool,
) -> Result<Option<Vec<Piece>>, Error> {
    let Some((k, wants_cuts)) = choose_seeds(losses, route, &piece, longest, may_cut) else {
        return Ok(Some(vec![piece]));
    };
    let rows = piece.rows.len();
    let detours = Detours::new(workers, losses, route, piece, k, wants_cuts)?;
    let Some(parts) = detours.parts() else { return Ok(None) };

    let again = |workers: Workers, part: &Piece| {
        // A much smaller part has a narrower strip, in which the same seeds have fewer hits.
        let longest = if 4 * part.rows.len() < rows { k } else { k - 1 };
        refine(workers, losses, route, part.clone(), Some(longest), may_cut)
    };
    let is_shared = |part: &Piece| 2 * workers.count() * part.rows.len() > rows;
    let tasks: Vec<&Piece> =
        parts.iter().filter(|part| !part.is_small() && !is_shared(part)).collect();
    let stop = workers.stop_flag();
    let mut done = workers.map(&tasks, |part| again(Workers::One(stop), part).ok())?.into_iter();
    let mut refined = Vec::with_capacity(parts.len());
    for part in parts {
        if part.is_small() {
            refined.push(part);
            continue;
        }
        let own = if is_shared(&part) { again(workers, &part)? } else { done.next().flatten() };
        let Some(own) = own else { return Ok(None) };
        refined.extend(own);
    }
    Ok(Some(refined))
}

/// The length of the next seeds, if any repay their time, and whether they may force anchors.
fn choose_seeds(
    losses: &Losses,
    route: &Route,
    piece: &Piece,
    longest: Option<usize>,
    may_cut: bool,
) -> Option<(usize, bool)> {
    let price = losses.seed_price(LONGEST_SEED, 0);
    if price <= 0 || !Kmers::can_index(piece.cols.len(), losses.wild_letters(price)) {
        return None;
    }
    let (rows, cols) = (piece.rows.len() as f64, piece.cols.len() as f64);
    let fill = rows * (ROW + CELL * piece.expected_cols(losses, route) as f64);
    // The first seeds are the likeliest to leave nothing to fill.
    let budget = if longest.is_none() { fill / 2.0 } else { fill / 4.0 } - LETTER * (rows + cols);
    if budget <= 0.0 {
        return None;
    }
    let strip = piece.strip(losses);
    let width = ((strip.end() - strip.start()) as f64).min(cols);
    let words = |k: usize| (1u64 << (2 * k)) as f64;
    let usual = usual_loss(route, piece);
    let proved = |k: usize| losses.seed_price(k, 0) as f64 / k as f64;
    let wants_cuts = |k: usize| may_cut && !route.runs.is_empty() && proved(k) > usual;
    let cost = |k: usize| {
        let (sweeps, neighbours) = (if wants_cuts(k) { 2.0 } else { 1.0 }, 4096.0 / words(k));
        words(k) + sweeps * rows / k as f64 * width / words(k) * HIT * (1.0 + neighbours)
    };
    let lengths = SHORTEST_SEED..=longest.unwrap_or(LONGEST_SEED);
    let affordable =
        || lengths.clone().filter(|&k| cost(k) <= budget && width <= MOST_HITS * words(k));
    // Close relatives are done in one go by long seeds, which are few. Otherwise seeds that cost
    // next to nothing come first, if they prove well more than is usually lost.
    let average = (piece.loss.end - piece.loss.start) as f64 / rows;
    let is_ample = |&k: &usize| longest.is_none() && proved(k) > 3.0 * average && words(k) <= cols;
    let cheap = (budget / 32.0).clamp(LETTER * rows, 4.0 * LETTER * rows);
    let suffices = |&k: &usize| proved(k) > 1.25 * usual;
    let k = (affordable().rev().find(is_ample))
        .or_else(|| affordable().filter(suffices).find(|&k| cost(k) <= cheap))
        .or_else(|| affordable().rev().filter(|&k| words(k) <= width).find(suffices))
        .or_else(|| affordable().next())?;
    (2.0 * proved(k) > usual).then(|| (k, wants_cuts(k)))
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
