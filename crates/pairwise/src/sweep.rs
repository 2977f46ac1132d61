//! The least that a path can have lost after each seed, by chaining the seeds' hits.
//!
//! A path *saves* a seed's price for each hit that it uses, and pays [tolls](crate::tolls) between
//! them. The sweep keeps, for each bucket of diagonals, the most that a path can have saved when it
//! gets there. A hit adds the price to that, and raises the buckets around it to its tent.

use std::ops::RangeInclusive;

use strandline_model::Score;
use strandline_simd::{Isa, Simd, VectorJob};

use crate::buckets::{Buckets, Lanes, NONE, Scalar, larger};
use crate::tolls::{MOST, Tolls};

/// A word of the query that has a price.
pub(crate) struct Seed<'a> {
    /// The first of its letters, counted in the piece.
    pub row: usize,
    /// The columns of its hits within the strip.
    pub hits: &'a [u32],
    /// Where the route pairs it at no loss: the column in the piece, and the route's loss there.
    pub anchor: Option<(usize, Score)>,
    /// Whether tolls hold between the seed before and this one. They need all letters of the query
    /// to have a best of 0 or more.
    pub has_tolls: bool,
}

/// A least loss from the start of the sweep, and one that is counted on from an anchor.
pub(crate) type Least = [Score; 2];

/// The loss of a path from an anchor, before there is one.
const NEVER: Score = Score::MAX / 4;

/// One pass over `seeds` whose prices add up to [`MOST`] at most.
#[derive(Clone, Copy)]
pub(crate) struct Sweep<'a> {
    pub seeds: &'a [Seed<'a>],
    pub tolls: &'a Tolls,
    /// It holds `col - row` of all hits and anchors.
    pub strip: &'a RangeInclusive<i64>,
    /// Whether losses count from the end, so that the route's is negated.
    pub backwards: bool,
}

impl Sweep<'_> {
    /// For each seed, the least loss of a path that has passed it without using its anchor.
    /// At an anchor the count starts again from the route's loss.
    pub fn least(self, isa: Isa) -> Vec<Least> {
        isa.run(self).unwrap_or_else(|| self.chain(Scalar))
    }

    #[inline(always)]
    fn chain(self, lanes: impl Lanes) -> Vec<Least> {
        let Self { seeds, tolls, strip, backwards } = self;
        let (bits, price) = (tolls.bucket_bits, tolls.price as i32);
        let count = ((strip.end() - strip.start()) as usize >> bits) + 1;
        let mut buckets = Buckets::new(lanes, count, seeds.len() / tolls.slab);
        // The most savings of any path, and those that it has in every bucket.
        let (mut most, mut everywhere) = ([0, NONE], [0, NONE]);
        let (mut least, mut before) = (Vec::with_capacity(seeds.len()), Vec::new());
        let (mut in_slab, mut first_loss) = (0, None);
        for step in 0..seeds.len() {
            let index = if backwards { seeds.len() - 1 - step } else { step };
            let seed = &seeds[index];
            let later = seeds.get(index + usize::from(backwards));
            let far = if later.is_some_and(|later| later.has_tolls) { tolls.far } else { 0 };
            everywhere = larger(everywhere, most.map(|savings| savings - far));
            let first_col = seed.row as i64 + strip.start();
            let diagonal_of = |col: u32| (i64::from(col) - first_col) as usize;
            let tent = tolls.tents(in_slab);

            // No path uses two hits of one seed, so all are read before any is written.
            let own = seed.anchor.and_then(|(col, _)| seed.hits.binary_search(&(col as u32)).ok());
            let others =
                own.map_or([seed.hits, &[]], |at| [&seed.hits[..at], &seed.hits[at + 1..]]);
            if seed.hits.len() > usize::from(own.is_some()) {
                before.clear();
                for hits in others {
                    before.extend(hits.iter().map(|&col| buckets.get(diagonal_of(col) >> bits)));
                }
                let through = |before| larger(before, everywhere).map(|savings| savings + price);
                let (first, second) = before.split_at(others[0].len());
                for (hits, before) in others.into_iter().zip([first, second]) {
                    for (diagonal, &before) in hits.iter().map(|&col| diagonal_of(col)).zip(before)
                    {
                        buckets.raise(diagonal >> bits, through(before), tent(diagonal));
                    }
                }
                most = larger(most, through(before.iter().copied().fold([NONE; 2], larger)));
            }
            let all_prices = (step + 1) as Score * tolls.price;
            let lost = most.map(|savings| all_prices - Score::from(savings));
            least.push([lost[0], first_loss.map_or(NEVER, |first| first + lost[1])]);

            if let Some((col, loss)) = seed.anchor {
                let loss = if backwards { -loss } else { loss };
                let since_first = (loss - *first_loss.get_or_insert(loss)).min(MOST);
                let (savings, diagonal) =
                    ([NONE, (all_prices - since_first) as i32], diagonal_of(col as u32));
                buckets.raise(diagonal >> bits, savings, tent(diagonal));
                most = larger(most, savings);
            }
            in_slab += 1;
            if in_slab == tolls.slab {
                buckets.widen();
                in_slab = 0;
            }
        }
        if backwards {
            least.reverse();
        }
        least
    }
}

impl VectorJob for Sweep<'_> {
    type Output = Vec<Least>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Vec<Least> {
        self.chain(simd)
    }
}
