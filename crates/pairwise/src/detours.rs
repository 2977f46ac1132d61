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

use crate::allowed::Allowed;
use crate::hits::Hits;
use crate::loss::Losses;
use crate::piece::Piece;
use crate::route::Route;
use crate::sweep::{Anchor, Least, Seed, Sweep};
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
    rows: Vec<u32>,
    ahead: Least,
    /// Empty unless cuts are wanted.
    behind: Least,
}

impl Swept {
    /// `ahead` before a `seed` with this `anchor`, given what is `carried` from after the last one.
    fn ahead_of(&self, seed: usize, carried: Score, anchor: Option<Anchor>) -> Score {
        let missing = self.ahead.after(seed, carried);
        anchor.map_or(missing, |(_, loss)| missing.min(-loss))
    }
}

/// An anchor that all optimal paths use: its row and column in the piece, and the route's loss.
type Forced = (usize, usize, Score);

pub(crate) struct Detours<'a> {
    losses: &'a Losses<'a>,
    route: &'a Route,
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
        route: &'a Route,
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
                let sweep = |backwards| {
                    Sweep { seeds: &seeds, tolls: &tolls, strip: &strip, backwards }.least(isa)
                };
                Swept {
                    rows: seeds.iter().map(|seed| seed.row as u32).collect(),
                    ahead: sweep(true),
                    behind: if wants_cuts { sweep(false) } else { Least::default() },
                }
            };
            Some((first..end).step_by(sweep_rows).map(swept).collect::<Vec<_>>())
        };
        let firsts: Vec<usize> = (0..query.len()).step_by(task_rows).collect();
        let swept = workers.map(&firsts, task)?.into_iter().flatten().collect();
        Ok(Self { losses, route, piece, k, price: tolls.price, swept })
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

        // `ahead` after each sweep's seeds.
        let (mut carried, mut ahead) = (vec![0; self.swept.len()], end);
        for (swept, carried) in self.swept.iter().zip(&mut carried).rev() {
            *carried = ahead;
            if let Some(&row) = swept.rows.first() {
                ahead = swept.ahead_of(0, ahead, self.anchors(row as usize)(row as usize));
            }
        }
        if start + ahead > 0 {
            return None;
        }

        let (top, mut floors) =
            (self.piece.rows.start, Allowed::new(self.losses, &self.piece, self.price));
        let (mut behind, mut forced) = (start, Vec::new());
        for (swept, carried) in self.swept.iter().zip(carried) {
            let rows = swept.rows.iter().map(|&row| row as usize);
            let mut anchor_at = self.anchors(rows.clone().next().unwrap_or(0));
            let mut seeds = rows
                .enumerate()
                .map(|(seed, row)| {
                    let anchor = anchor_at(row);
                    (seed, row, anchor, swept.ahead_of(seed, carried, anchor))
                })
                .peekable();
            let from_before = behind;
            while let Some((seed, row, anchor, ahead)) = seeds.next() {
                floors.up_to(top + row, ahead);
                if swept.behind.is_empty() {
                    continue;
                }
                behind = swept.behind.after(seed, from_before);
                if let Some((col, loss)) = anchor {
                    if behind + seeds.peek().map_or(carried, |next| next.3) > 0 {
                        forced.push((row, col, loss));
                    }
                    behind = behind.min(loss);
                }
            }
        }
        floors.up_to(self.piece.rows.end, end);
        self.piece.allowed = floors.within(&self.piece.allowed);
        Some(self.cut(&forced))
    }

    fn anchors(&self, first: usize) -> impl FnMut(usize) -> Option<Anchor> {
        anchors(self.route, &self.piece, self.k, first)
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
    let query = &losses.query[piece.rows.clone()];
    let (mut anchor_at, mut has_tolls) = (anchors(route, piece, k, rows.start), true);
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
        let anchor = anchor_at(row);
        seeds.push(Seed { row, hits, anchor, has_tolls: has_tolls && bases_have_tolls });
        has_tolls = true;
    }
    seeds
}

/// Finds the anchor of each seed of `k` letters, if it is given their ascending rows from `first` on.
fn anchors(
    route: &Route,
    piece: &Piece,
    k: usize,
    first: usize,
) -> impl FnMut(usize) -> Option<Anchor> {
    let (top, left) = piece.corner();
    let passed = route.runs.partition_point(|run| run.row + run.length <= top + first);
    let mut runs = route.runs[passed..].iter().peekable();
    move |row| {
        while runs.next_if(|run| run.row + run.length < top + row + k).is_some() {}
        let run = runs.peek().filter(|run| run.row <= top + row)?;
        Some((run.col + (top + row - run.row) - left, run.loss))
    }
}
