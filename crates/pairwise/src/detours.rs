//! What the seeds of one length prove about the optimal paths of a piece.
//!
//! The query is cut into seeds. One that the route pairs at no loss is an *anchor*. Suppose that an
//! optimal path uses the anchors `x` and `y`, and none between them: it makes a *detour*. No gap
//! crosses an anchor, so the route could be swapped in, and therefore
//!
//! ```text
//! least loss of a detour from x to y  <=  the path's loss from x to y  <=  route(y) - route(x)
//! ```
//!
//! where `route` is the route's loss so far. The piece's start and end count as anchors. Two
//! [sweeps](crate::sweep) give, for each row,
//!
//! ```text
//! behind(row) = min over x of  route(x) + least loss from x to the row
//! ahead(row)  = min over y of  least loss from the row to y - route(y)
//! ```
//!
//! - If `behind + ahead > 0` for the paths that miss an anchor, no detour passes it. It is *forced*,
//!   and the piece is cut there.
//! - An optimal path has lost at most `route(y)` at its next anchor `y`, so at most `-ahead(row)`
//!   in each row. Only the stretches ahead that lose more than their seeds prove raise that above
//!   the route's own loss, so the strip that is filled follows the local difficulty.
//!
//! Both also hold in each part of the piece, since the route can be swapped in from any cut.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use strandline_model::Score;
use strandline_runtime::Error;
use strandline_simd::Isa;

use crate::hits::Hits;
use crate::loss::Losses;
use crate::piece::{BAND, Piece};
use crate::route::Route;
use crate::sweep::{Least, Seed, Sweep};
use crate::tolls::{MOST, Tolls};
use crate::workers::Workers;

/// The seeds of one sweep. The bounds depend on this, so it must not depend on the workers.
const SWEEP_SEEDS: usize = if cfg!(test) { 23 } else { 1 << 12 };
/// A task scans all the columns that its rows can reach. So it has at least this part of the
/// strip's width in rows, unless workers would then be idle.
const WIDTH_PER_ROW: usize = 3;
/// A seed with more hits than this beyond chance is a repeat, which would prove little.
const MOST_COPIES: usize = 24;

/// How a piece is swept.
#[derive(Clone, Copy)]
pub(crate) struct Round {
    /// The letters of a seed, at least 2.
    pub k: usize,
    /// The diagonals that share a [bucket](crate::tolls).
    pub bucket: usize,
    /// Whether to look for forced anchors, which takes a second sweep.
    pub wants_cuts: bool,
}

/// The two sweeps over some seeds. Rows and columns are counted in the piece.
#[derive(Serialize, Deserialize)]
struct Swept {
    rows: Vec<usize>,
    /// For each anchor: its place among these seeds, its column and the route's loss.
    anchors: Vec<(usize, usize, Score)>,
    ahead: Vec<Least>,
    /// Empty unless cuts are wanted.
    behind: Vec<Least>,
}

/// An anchor that all optimal paths use: its row and column in the piece, and the route's loss.
type Forced = (usize, usize, Score);

pub(crate) struct Detours<'a> {
    losses: &'a Losses<'a>,
    piece: Piece,
    k: usize,
    price: Score,
    swept: Vec<Swept>,
}

impl<'a> Detours<'a> {
    /// Sweeps `piece` with seeds that must have a positive price.
    pub fn new(
        (workers, isa): (Workers, Isa),
        losses: &'a Losses,
        route: &Route,
        piece: Piece,
        Round { k, bucket, wants_cuts }: Round,
    ) -> Result<Self, Error> {
        let (tolls, [query, target]) = (Tolls::new(losses, k, bucket), piece.letters(losses));
        let (strip, corner) =
            (piece.strip(losses), piece.cols.start as i64 - piece.rows.start as i64);
        let strip = strip.start() - corner..=strip.end() - corner;
        let width = ((strip.end() - strip.start()).max(0) as usize).min(target.len());
        let task_rows = (width / WIDTH_PER_ROW).min(query.len() / (4 * workers.count()));
        let sweep_rows = k * SWEEP_SEEDS.min((MOST / tolls.price) as usize);
        let task_rows = task_rows.max(1).next_multiple_of(sweep_rows);
        let task = |&first: &usize| {
            let end = query.len().min(first + task_rows);
            let col =
                |row: usize, by: &i64| (row as i64 + by).clamp(0, target.len() as i64) as usize;
            let window =
                col(first, strip.start())..col(end, strip.end()).max(col(first, strip.start()));
            let most_wild = losses.wild_letters(tolls.price);
            let hits = Hits::new(k, [&query[first..end], target], window, most_wild);
            let swept = |from: usize| {
                let rows = from..end.min(from + sweep_rows);
                let within = |row: usize| row as i64 + strip.start()..=row as i64 + strip.end();
                let hits_of = |row: usize| hits.of((row - first) / k, within(row));
                let seeds = seeds(losses, route, &piece, hits_of, width, rows, k);
                let anchor = |(place, seed): (usize, &Seed)| {
                    seed.anchor.map(|(col, loss)| (place, col, loss))
                };
                let sweep = |backwards| {
                    Sweep { seeds: &seeds, tolls: &tolls, strip: &strip, backwards }.least(isa)
                };
                Swept {
                    rows: seeds.iter().map(|seed| seed.row).collect(),
                    anchors: seeds.iter().enumerate().filter_map(anchor).collect(),
                    ahead: sweep(true),
                    behind: if wants_cuts { sweep(false) } else { Vec::new() },
                }
            };
            Some((first..end).step_by(sweep_rows).map(swept).collect::<Vec<_>>())
        };
        let firsts: Vec<usize> = (0..query.len()).step_by(task_rows).collect();
        let swept = workers.map(&firsts, task)?.into_iter().flatten().collect();
        Ok(Self { losses, piece, k, price: tolls.price, swept })
    }

    /// The parts that are left to fill, in order. `None` if every path loses more than the route is
    /// said to, which happens only if that is the route of the other strand.
    pub fn parts(mut self) -> Option<Vec<Piece>> {
        // A free end may leave out only some letters of a seed, and so pay less than its price.
        let is_free = self.losses.scheme.mode.frees_query_ends();
        let discount =
            |side: usize| if is_free && !self.piece.pinned[side] { self.price } else { 0 };
        let (start, end) =
            (self.piece.loss.start - discount(0), -self.piece.loss.end - discount(1));

        let mut ahead = end;
        for swept in self.swept.iter_mut().rev() {
            let (carried, mut anchors) = (ahead, swept.anchors.iter().rev().peekable());
            for (place, least) in swept.ahead.iter_mut().enumerate().rev() {
                let anchor = anchors.next_if(|anchor| anchor.0 == place);
                let (after, missing) = (ahead, (carried + least[0]).min(least[1]));
                ahead = anchor.map_or(missing, |&(.., loss)| missing.min(-loss));
                // From here on, an entry is `ahead` before its seed and after it.
                *least = [ahead, after];
            }
        }
        if start + ahead > 0 {
            return None;
        }
        self.lower_allowed(end);
        Some(self.cut(&self.forced(start)))
    }

    /// Notes what a path may have lost in each band, given `ahead` at the `end`.
    fn lower_allowed(&mut self, end: Score) {
        let seeds = self.swept.iter().flat_map(|swept| swept.rows.iter().zip(&swept.ahead));
        let seeds = seeds.map(|(&row, &[ahead, _])| (row, ahead));
        let (Range { start, .. }, first_band) = (&self.piece.rows, *self.piece.bands().start());
        let (mut allowed, mut from) = (vec![Score::MIN; self.piece.bands().count()], *start);
        // An insertion that is open already may break its last seed for the loss of one letter.
        let inserted = self.losses.scoring().least_gap_extend() + self.losses.base_best();
        let margin = (self.price - inserted).max(0);
        // The rows from `from` on have this seed as the first that lies wholly ahead.
        for (row, ahead) in seeds.chain([(self.piece.rows.len(), end)]) {
            let most = margin - ahead;
            for band in &mut allowed[from / BAND - first_band..=(start + row) / BAND - first_band] {
                *band = most.max(*band);
            }
            from = start + row + 1;
        }
        allowed.iter_mut().zip(&self.piece.allowed).for_each(|(new, &old)| *new = old.min(*new));
        self.piece.allowed = allowed;
    }

    /// The forced anchors, given `behind` at the `start`.
    fn forced(&self, start: Score) -> Vec<Forced> {
        let (mut behind, mut forced) = (start, Vec::new());
        for swept in &self.swept {
            let (carried, mut anchors) = (behind, swept.anchors.iter().peekable());
            for (place, least) in swept.behind.iter().enumerate() {
                behind = (carried + least[0]).min(least[1]);
                if let Some(&(_, col, loss)) = anchors.next_if(|anchor| anchor.0 == place) {
                    if behind + swept.ahead[place][1] > 0 {
                        forced.push((swept.rows[place], col, loss));
                    }
                    behind = behind.min(loss);
                }
            }
        }
        forced
    }

    /// The parts between the `forced` anchors. Each keeps one pair of the anchors beside it, so no
    /// optimal path runs along its edge.
    fn cut(&self, forced: &[Forced]) -> Vec<Piece> {
        let (Self { piece, k, .. }, excursion) = (self, self.losses.excursion());
        let (mut from, mut parts) = (((0, 0, piece.loss.start), piece.pinned[0]), Vec::new());
        let last = ((piece.rows.len(), piece.cols.len(), piece.loss.end), piece.pinned[1]);
        let ends = forced.iter().map(|&(row, col, loss)| ((row + 1, col + 1, loss), true));
        for ((row, col, loss), is_pinned) in ends.chain([last]) {
            let mut part = Piece {
                rows: piece.rows.start + from.0.0..piece.rows.start + row,
                cols: piece.cols.start + from.0.1..piece.cols.start + col,
                pinned: [from.1, is_pinned],
                loss: from.0.2..loss,
                allowed: Vec::new(),
                longest_seed: k - 1,
            };
            // A much smaller part has a narrower strip, in which the same seeds have fewer hits.
            part.longest_seed += usize::from(4 * part.rows.len() < piece.rows.len());
            from = ((row + k - 2, col + k - 2, loss), true);
            // A route that loses less than any excursion is the diagonal, and has no equal.
            let is_square = part.pinned == [true; 2] && part.rows.len() == part.cols.len();
            if is_square && part.loss.end - part.loss.start < excursion && !forced.is_empty() {
                continue;
            }
            if !part.is_small() || cfg!(test) {
                let skipped = part.bands().start() - piece.bands().start();
                part.allowed = piece.allowed[skipped..][..part.bands().count()].to_vec();
            }
            parts.push(part);
        }
        parts
    }
}

/// The seeds among some `rows` of a piece, whose strip has this `width`. Those with an ambiguity
/// code or with very many hits are left out, which only lowers the bounds.
fn seeds<'h>(
    losses: &Losses,
    route: &Route,
    piece: &Piece,
    hits_of: impl Fn(usize) -> Option<&'h [u32]>,
    width: usize,
    rows: Range<usize>,
    k: usize,
) -> Vec<Seed<'h>> {
    let by_chance = width >> (2 * k);
    let most_hits = 3 * by_chance + (8 + width / 128).min(MOST_COPIES);
    let (top, query) = (piece.rows.start, &losses.query[piece.rows.clone()]);
    let passed = route.runs.partition_point(|run| run.row + run.length <= top + rows.start);
    let (mut runs, mut has_tolls) = (route.runs[passed..].iter().peekable(), true);
    let bases_have_tolls = losses.base_best() >= 0;

    let mut seeds = Vec::with_capacity(rows.len() / k);
    for (row, letters) in rows.clone().step_by(k).zip(query[rows].chunks_exact(k)) {
        let Some(hits) = hits_of(row) else {
            has_tolls &= letters.iter().all(|&code| losses.best_of(code) >= 0);
            continue;
        };
        if hits.len() > most_hits {
            continue;
        }
        while runs.next_if(|run| run.row + run.length < top + row + k).is_some() {}
        let run = runs.peek().filter(|run| run.row <= top + row);
        let anchor = run.map(|run| (run.col + (top + row - run.row) - piece.cols.start, run.loss));
        seeds.push(Seed { row, hits, anchor, has_tolls: has_tolls && bases_have_tolls });
        has_tolls = true;
    }
    seeds
}
