//! Turning a circular query to start where its target does.
//!
//! 1. The query is put in a *canonical* form: its least rotation, on the lesser strand if both
//!    compete. All that follows sees only that, so the outcome depends on the circle alone.
//! 2. A *pivot* is chosen: two letters in the middle of a long exact match, which surely pair.
//! 3. Both sequences are opened at the pivot and aligned from end to end. That is an optimal
//!    alignment of the two circles, among all that break at the pivot.
//! 4. The query is cut where this alignment reaches the target's first letter.
//!
//! ```text
//!            pivot           cut
//!   query    |G A T T - C A  |T G G C A
//!   target   |G A T T A C A  |T G - C A
//!             its tail        its head
//! ```

use std::borrow::Cow;

use strandline_model::{Alphabet, Mode, Op, Path, SchemeOptions, Score, Strand};
use strandline_pairwise::{BatchAligner, Options, oriented};
use strandline_runtime::{Error, Executor};

use super::seeds::{Hit, Hits};

/// With fewer hits than this near one diagonal, an exact local alignment finds the pivot.
const LEAST_HITS: usize = 4;
/// Diagonals are near if they are within this share of the query's length.
const BANDS: usize = 64;

/// `letters` with the first `rotation` of them moved to the end.
pub(crate) fn turned(letters: &[u8], rotation: usize) -> Vec<u8> {
    [&letters[rotation..], &letters[..rotation]].concat()
}

/// Finds the rotation of each query.
pub(super) struct Turner {
    /// Aligns from end to end under the job's scores.
    whole: BatchAligner,
    /// Aligns locally under the default scores, since the job's may have no positive one.
    local: BatchAligner,
    has_two_strands: bool,
}

impl Turner {
    /// The most matrices that turning fills for each strand.
    pub const FILLS: usize = 2;

    pub fn new(options: &Options) -> Self {
        let mut whole = options.clone();
        (whole.both_strands, whole.paths) = (false, 1);
        if whole.scheme.mode != Mode::Lcs {
            whole.scheme.mode = Mode::Global;
        }
        let mut local = whole.clone();
        local.scheme = SchemeOptions::default()
            .resolve(options.scheme.scoring.alphabet(), Mode::Local)
            .expect("the defaults suit every alphabet");
        let [whole, local] = [whole, local].map(BatchAligner::new);
        Self { whole, local, has_two_strands: options.both_strands }
    }

    /// How many letters to move from the query's start to its end. Collective in a group.
    pub fn rotation(
        &self,
        executor: Executor,
        [query, target]: [&[u8]; 2],
    ) -> Result<usize, Error> {
        if query.is_empty() || target.is_empty() {
            return Ok(0);
        }
        let strands = if self.has_two_strands { Strand::ALL } else { &[Strand::Forward] };
        let mut circles: Vec<_> = strands.iter().map(|&own| Circle::new(query, own)).collect();
        circles.sort_by(|one, other| one.codes.cmp(&other.codes));
        let bands = self.bands(&circles, target);
        let most = bands.iter().map(Vec::len).max().unwrap_or(0);

        let mut best: Option<(Score, usize)> = None;
        for (circle, band) in circles.iter().zip(bands) {
            let pair = [&circle.codes[..], target];
            let pivot = match band.len() {
                _ if most < LEAST_HITS => self.pivot_by_alignment(executor, pair)?,
                hits if 2 * hits >= most => pivot_by_hits(&band, pair),
                _ => continue,
            };
            let (score, cut) = self.cut(executor, pair, pivot)?;
            if best.is_none_or(|(highest, _)| score > highest) {
                best = Some((score, circle.rotation(cut)));
            }
        }
        Ok(best.expect("the strand with most hits is tried").1)
    }

    /// For each circle, the most hits that lie near one diagonal.
    fn bands(&self, circles: &[Circle], target: &[u8]) -> Vec<Vec<Hit>> {
        if self.whole.options().scheme.scoring.alphabet() != Alphabet::Dna {
            return vec![Vec::new(); circles.len()];
        }
        let strands: Vec<&[u8]> = circles.iter().map(|circle| &circle.codes[..]).collect();
        let band = |hits: Hits| densest_band(hits.found, strands[0].len());
        Hits::of(&strands, target).into_iter().map(band).collect()
    }

    /// The middle of the longest match in the best local alignment with the query written twice.
    fn pivot_by_alignment(
        &self,
        executor: Executor,
        [query, target]: [&[u8]; 2],
    ) -> Result<Hit, Error> {
        let (_, path) = align(&self.local, executor, [&query.repeat(2), target])?;
        let matches = runs(&path).filter(|&(op, ..)| op == Op::Match);
        let longest = matches.max_by_key(|&(_, length, _)| length);
        let [row, column] = longest.map_or([0; 2], |(_, length, at)| at.map(|at| at + length / 2));
        Ok([row % query.len(), column])
    }

    /// The score of the two circles opened at the pivot, and the query's letter at the target's start.
    fn cut(
        &self,
        executor: Executor,
        [query, target]: [&[u8]; 2],
        [row, column]: Hit,
    ) -> Result<(Score, usize), Error> {
        let (score, path) =
            align(&self.whole, executor, [&turned(query, row), &turned(target, column)])?;
        let first = (target.len() - column) % target.len();
        let (op, _, at) = runs(&path)
            .find(|&(op, length, at)| op.takes_target() && first < at[1] + length)
            .expect("the alignment covers the target");
        let within = if op.takes_query() { first - at[1] } else { 0 };
        Ok((score, (row + at[0] + within) % query.len()))
    }
}

fn align(
    aligner: &BatchAligner,
    executor: Executor,
    pair: [&[u8]; 2],
) -> Result<(Score, Path), Error> {
    let (_, found) = aligner.align(executor, &[pair])?.swap_remove(0);
    Ok((found.score, found.path.unwrap_or_default()))
}

/// Each run of a path's columns, with its length and where it starts.
fn runs(path: &Path) -> impl Iterator<Item = (Op, usize, Hit)> {
    path.cigar.runs().iter().scan([path.query.start, path.target.start], |at, &(op, length)| {
        let taken = [op.takes_query(), op.takes_target()].map(|takes| length * usize::from(takes));
        Some((op, length, std::mem::replace(at, [at[0] + taken[0], at[1] + taken[1]])))
    })
}

/// The most `hits` on neighbouring diagonals, which wrap round a query of `length`.
fn densest_band(mut hits: Vec<Hit>, length: usize) -> Vec<Hit> {
    let diagonal = |&[row, column]: &Hit| (row + length - column % length) % length;
    hits.sort_by_key(diagonal);
    let laps = [0, length].map(|lap| hits.iter().map(move |hit| diagonal(hit) + lap));
    let diagonals: Vec<usize> = laps.into_iter().flatten().collect();
    let count_from = |first: usize| {
        diagonals[first..].partition_point(|&other| other <= diagonals[first] + length / BANDS)
    };
    let Some(first) = (0..hits.len()).max_by_key(|&first| count_from(first)) else { return hits };
    hits.iter().cycle().skip(first).take(count_from(first)).copied().collect()
}

/// The middle of the longest exact match that runs on from one of the `hits`.
fn pivot_by_hits(hits: &[Hit], [query, target]: [&[u8]; 2]) -> Hit {
    /// A match of this length is as sure as any longer one.
    const ENOUGH: usize = 256;
    let length = |[row, column]: Hit| {
        let columns = query[row..].iter().zip(&target[column..]).take(ENOUGH);
        columns.take_while(|&(own, other)| own == other && *own < 4).count()
    };
    let longest = hits.iter().copied().max_by_key(|&hit| length(hit)).expect("there are hits");
    longest.map(|start| start + length(longest) / 2)
}

/// One strand of a query, from the start that makes it least.
struct Circle {
    codes: Vec<u8>,
    strand: Strand,
    start: usize,
    /// The least rotation that changes nothing.
    period: usize,
}

impl Circle {
    fn new(query: &[u8], strand: Strand) -> Self {
        let codes: Cow<[u8]> = oriented(query, strand);
        let (start, period) = least_rotation(&codes);
        Self { codes: turned(&codes, start), strand, start, period }
    }

    /// The least rotation of the query as given after which this strand begins at `cut`.
    fn rotation(&self, cut: usize) -> usize {
        let own = (self.start + cut) % self.period;
        if self.strand == Strand::Forward { own } else { (self.period - own) % self.period }
    }
}

/// Where the lexicographically least rotation of `codes` starts, and their period.
///
/// Two starts are compared letter by letter. If one loses after `agreed` equal letters, so does each
/// of the next `agreed` starts, to its counterpart. So the time is linear.
fn least_rotation(codes: &[u8]) -> (usize, usize) {
    let length = codes.len();
    let letter = |at: usize| codes[if at < length { at } else { at - length }];
    let (mut best, mut rival, mut agreed) = (0, 1, 0);
    while rival < length && agreed < length {
        match letter(best + agreed).cmp(&letter(rival + agreed)) {
            std::cmp::Ordering::Equal => agreed += 1,
            std::cmp::Ordering::Less => (rival, agreed) = (rival + agreed + 1, 0),
            std::cmp::Ordering::Greater => {
                best = rival.max(best + agreed + 1);
                (rival, agreed) = (best + 1, 0);
            }
        }
    }
    (best, if agreed == length { rival - best } else { length })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_rotation_and_the_period_of_every_short_sequence() {
        for (length, number) in (1..=8).flat_map(|n| (0..3usize.pow(n)).map(move |k| (n, k))) {
            let codes: Vec<u8> =
                (0..length).map(|at| (number / 3usize.pow(at) % 3) as u8).collect();
            let least = (0..codes.len()).min_by_key(|&start| turned(&codes, start));
            let period = (1..=codes.len()).find(|&start| turned(&codes, start) == codes);
            assert_eq!(Some(least_rotation(&codes)), least.zip(period), "{codes:?}");
        }
    }
}
