//! Aligns the pieces of a matrix that was cut at forced anchors, and joins them.
//!
//! Every optimal path is one optimal path of each piece, so the tie-break picks the same moves.
//! All workers share each large piece. The others are tasks, whose thread also refines them.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use strandline_model::{Cigar, Op, Path, Score};
use strandline_runtime::{Engine, Error, Foreman, Parts, Solution, Worker};
use xxhash_rust::xxh3::xxh3_128;

use crate::ceiling::Ceiling;
use crate::chain::Point;
use crate::effort::Effort;
use crate::loss::Losses;
use crate::piece::Piece;
use crate::survey::Survey;
use crate::workers::Workers;

/// Neighbouring pieces make one task until they take this many nanoseconds.
const LEAST_TASK: f64 = if cfg!(test) { 1e4 } else { 4e6 };

/// The alignment of consecutive pieces. Unless it is traced, only its pinned corners are right.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Stretch {
    start: Point,
    end: Point,
    pub score: Score,
    cigar: Cigar,
}

impl Stretch {
    pub fn into_path(self) -> Path {
        let Self { start, end, cigar, .. } = self;
        Path { query: start.0..end.0, target: start.1..end.1, cigar }
    }

    fn of(piece: &Piece, score: Score, cigar: Cigar) -> Self {
        Self { start: piece.corner(), end: (piece.rows.end, piece.cols.end), score, cigar }
    }

    /// Joins `stretches` by the diagonals between them.
    fn join(losses: &Losses, stretches: impl IntoIterator<Item = Self>) -> Self {
        let append = |mut all: Self, next: Self| {
            all.pair_up_to(losses, next.start.0);
            all.cigar.extend(next.cigar.runs().iter().copied());
            Self { end: next.end, score: all.score + next.score, ..all }
        };
        stretches.into_iter().reduce(append).unwrap_or_default()
    }

    /// Follows the diagonal to `row`.
    fn pair_up_to(&mut self, losses: &Losses, row: usize) {
        let (length, mut first_equal) = (row - self.end.0, 0);
        self.score += losses.best(self.end.0..row);
        for (offset, [query, target]) in losses.imperfect_pairs(self.end, length) {
            self.score -= losses.pair(query, target);
            if query != target {
                self.cigar.push(Op::Match, offset - first_equal);
                self.cigar.push(Op::Mismatch, 1);
                first_equal = offset + 1;
            }
        }
        self.cigar.push(Op::Match, length - first_equal);
        self.end = (row, self.end.1 + length);
    }
}

/// The shares of the progress that stages of these `efforts` take, in turn.
fn stages<const N: usize>(efforts: [f64; N]) -> [[f64; 2]; N] {
    let (total, mut done) = (efforts.iter().sum::<f64>().max(1.0), 0.0);
    efforts.map(|effort| {
        done += effort / total;
        [done - effort / total, done.min(1.0)]
    })
}

impl Survey<'_> {
    /// The ceiling of a piece, if that repays its time. Collective.
    fn ceiling(&self, parts: &Parts, piece: &Piece) -> Result<Option<Ceiling>, Error> {
        let new = |(prices, _)| Ceiling::new(parts, self.options.isa, prices, &self.losses, piece);
        self.effort(piece).ceiling.map(new).transpose()
    }

    /// Fills a piece, and lets `read` have the solution and the score of its first corner. Collective.
    fn fill<T>(
        &self,
        parts: &Parts,
        (piece, ceiling): (&Piece, Option<&Ceiling>),
        read: impl FnOnce(&Solution, Score) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let after = ceiling.map(|ceiling| |cells| ceiling.after(cells));
        let mut kernel = self.kernel(piece);
        if let Some(after) = &after {
            let spare = after([(0, 0); 2]) - piece.attained(&self.losses);
            kernel = kernel.under_ceiling(after, piece.cols_for(&self.losses, spare));
        }
        read(&parts.fill(&kernel, piece.corner())?, kernel.origin())
    }

    /// Fills the matrix as its one `piece`, and lets `read` have the solution. Collective.
    pub fn fill_uncut<T>(
        &self,
        (engine, parts): (&Engine, &Parts),
        piece: &Piece,
        read: impl FnOnce(&Solution) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let effort = self.effort(piece);
        let backward = effort.backward_nanoseconds(piece);
        let [_, first, second] = stages([self.search, backward, effort.nanoseconds - backward]);
        let ceiling = engine.within(first, || self.ceiling(parts, piece))?;
        let fill = || self.fill(parts, (piece, ceiling.as_ref()), |solution, _| read(solution));
        engine.within(second, fill)
    }

    fn align_large(
        &self,
        parts: &Parts,
        own @ (piece, _): (&Piece, Option<&Ceiling>),
    ) -> Result<Stretch, Error> {
        self.fill(parts, own, |solution, origin| {
            let score = solution.score().expect("the route crosses the piece") - origin;
            let Some(path) = solution.paths(self.options.paths.min(1))?.pop() else {
                return Ok(Stretch::of(piece, score, Cigar::default()));
            };
            let cell = |row, col| (piece.rows.start + row, piece.cols.start + col);
            let (start, end) =
                (cell(path.query.start, path.target.start), cell(path.query.end, path.target.end));
            Ok(Stretch { start, end, score, cigar: path.cigar })
        })
    }

    /// Refines and aligns consecutive `pieces` on one thread.
    fn align_task(
        &self,
        worker: Worker,
        alone: Workers,
        pieces: &[Piece],
    ) -> Result<Stretch, Error> {
        let Self { small, losses, .. } = self;
        let refined = self.refine(alone, pieces.to_vec(), |_, _| true)?.expect("it has the route");
        let rectangles: Vec<_> =
            refined.iter().filter(|piece| piece.is_small()).map(Piece::rectangle).collect();
        let mut done = small.align([losses.query, losses.target], &rectangles).into_iter();
        let align = |piece: &Piece| {
            if piece.is_small() {
                let (score, cigar) = done.next().expect("each small piece was aligned");
                return Ok(Stretch::of(piece, score, cigar));
            }
            worker.in_parts(self.options.paths > 0, |parts| {
                self.align_large(parts, (piece, self.ceiling(parts, piece)?.as_ref()))
            })
        };
        let stretches: Vec<_> = refined.iter().map(align).collect::<Result<_, _>>()?;
        Ok(self.span(&pieces[0], &pieces[pieces.len() - 1], stretches))
    }

    /// Joins `stretches`, and leads them on to the pinned corners of a `first` and a `last` piece.
    fn span(&self, first: &Piece, last: &Piece, stretches: Vec<Stretch>) -> Stretch {
        let at = |cell| Stretch { start: cell, end: cell, ..Stretch::default() };
        let start = first.pinned[0].then(|| at(first.corner()));
        let end = last.pinned[1].then(|| at((last.rows.end, last.cols.end)));
        Stretch::join(&self.losses, start.into_iter().chain(stretches).chain(end))
    }

    /// The first optimal alignment of the matrix, which was cut into `pieces`. Collective.
    pub fn stitch(
        &self,
        (engine, parts): (&Engine, &Parts),
        pieces: &[Piece],
    ) -> Result<Stretch, Error> {
        let efforts: Vec<Effort> = pieces.iter().map(|piece| self.effort(piece)).collect();
        let total = efforts.iter().map(|effort| effort.nanoseconds).sum();
        let (mut shared, mut tasks) = (Vec::new(), Vec::<(Range<usize>, f64)>::new());
        let (mut backward, mut forward) = (0.0, 0.0);
        for (index, (piece, effort)) in pieces.iter().zip(&efforts).enumerate() {
            if Workers::All(engine).share(piece, effort.nanoseconds, total) {
                shared.push(piece);
                backward += effort.backward_nanoseconds(piece);
                forward += effort.nanoseconds - effort.backward_nanoseconds(piece);
            } else if let Some((own, time)) = tasks.last_mut()
                && own.end == index
                && *time < LEAST_TASK
            {
                (own.end, *time) = (index + 1, *time + effort.nanoseconds);
            } else {
                tasks.push((index..index + 1, effort.nanoseconds));
            }
        }
        let [_, first, second, third] =
            stages([self.search, backward, forward, total - backward - forward]);

        let ceilings = || shared.iter().map(|piece| self.ceiling(parts, piece)).collect();
        let ceilings: Vec<_> = engine.within::<Result<_, _>>(first, ceilings)?;
        let large = shared.iter().copied().zip(ceilings.iter().map(Option::as_ref));
        let large = || large.map(|own| self.align_large(parts, own)).collect();
        let done: Vec<_> = engine.within::<Result<_, _>>(second, large)?;

        // The longest tasks come first, so that all workers finish together.
        tasks.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (world, stop, matrix) = (engine.world(), engine.stop_flag(), parts.number());
        let mut dealer = world.is_root().then(|| Dealer::new(engine, &tasks, done));
        let work = |worker: Worker, own: Range<usize>| {
            let align = || self.align_task(worker, Workers::One(stop), &pieces[own.clone()]);
            worker.once(|| self.hash(matrix, &pieces[own.clone()]), align)
        };
        engine.within(third, || engine.farm(dealer.as_mut(), work))?;
        let join = |Dealer { mut done, .. }| {
            done.sort_unstable_by_key(|stretch| stretch.start);
            // Beyond the first and the last piece, the path runs straight to the corners.
            let mut whole = Piece::whole(&self.losses, &self.route);
            whole.pinned[0] = pieces.first().is_none_or(|first| first.pinned[0]);
            whole.pinned[1] = pieces.last().is_none_or(|last| last.pinned[1]);
            self.span(&whole, &whole, done)
        };
        Ok(world.broadcast(0, dealer.map(join)))
    }

    /// Covers all that decides the alignment of some `pieces` of the numbered `matrix`.
    fn hash(&self, matrix: u64, pieces: &[Piece]) -> u128 {
        let (first, last) = (&pieces[0], &pieces[pieces.len() - 1]);
        let corners =
            (first.corner(), first.pinned[0], last.rows.end, last.cols.end, last.pinned[1]);
        let (tie_break, paths) = (self.options.scheme.tie_break, self.options.paths);
        xxh3_128(format!("pieces {matrix} {corners:?} {tie_break} {paths}").as_bytes())
    }
}

/// Rank 0's list of tasks: some pieces each, and their nanoseconds.
struct Dealer<'a> {
    engine: &'a Engine<'a>,
    to_deal: std::slice::Iter<'a, (Range<usize>, f64)>,
    to_accept: std::slice::Iter<'a, (Range<usize>, f64)>,
    nanoseconds: [f64; 2],
    done: Vec<Stretch>,
}

impl<'a> Dealer<'a> {
    fn new(engine: &'a Engine<'a>, tasks: &'a [(Range<usize>, f64)], done: Vec<Stretch>) -> Self {
        let nanoseconds = [0.0, tasks.iter().map(|task| task.1).sum()];
        Self { engine, to_deal: tasks.iter(), to_accept: tasks.iter(), nanoseconds, done }
    }
}

impl Foreman for Dealer<'_> {
    type Task = Range<usize>;
    type Outcome = Stretch;

    fn next(&mut self) -> Result<Option<(Range<usize>, usize)>, Error> {
        Ok(self.to_deal.next().map(|(pieces, _)| (pieces.clone(), 0)))
    }

    fn accept(&mut self, stretch: Stretch) -> Result<(), Error> {
        let [done, all] = &mut self.nanoseconds;
        *done += self.to_accept.next().map_or(0.0, |task| task.1);
        self.engine.report(*done / *all);
        self.done.push(stretch);
        Ok(())
    }
}
