//! The least that a path can have lost after each seed, by chaining the seeds' hits.
//!
//! A path *saves* a seed's price for each hit that it uses, and pays [tolls](crate::tolls) between
//! them. The sweep keeps, for each bucket of diagonals, the most that a path can have saved when it
//! gets there. A hit adds the price to that, and raises the buckets around it to its tent.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use strandline_model::Score;
use strandline_simd::{Isa, Simd, VectorJob};

use crate::buckets::{Buckets, Lanes, NONE, Scalar, larger};
use crate::tolls::{MOST, Tolls};

/// Where the route pairs a seed at no loss: the column in the piece, and the route's loss there.
pub(crate) type Anchor = (usize, Score);

/// A word of the query that has a price.
pub(crate) struct Seed<'a> {
    /// The first of its letters, counted in the piece.
    pub row: usize,
    /// The columns of its hits within the strip.
    pub hits: &'a [u32],
    pub anchor: Option<Anchor>,
    /// Whether tolls hold between the seed before and this one. They need all letters of the query
    /// to have a best of 0 or more.
    pub has_tolls: bool,
}

/// What a sweep has found, in few bytes, since every rank gets all of it.
#[derive(Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Least {
    /// For each seed. The second loss is counted from `first_loss`, or else is [`NO_ANCHOR`].
    lost: Vec<[i32; 2]>,
    first_loss: Score,
}

impl Least {
    pub fn is_empty(&self) -> bool {
        self.lost.is_empty()
    }

    /// The least loss of a path that has passed a `seed` without using its anchor, if it had lost
    /// `carried` at the start of the sweep. At an anchor the count starts again from the route's loss.
    pub fn after(&self, seed: usize, carried: Score) -> Score {
        match self.lost[seed] {
            [lost, NO_ANCHOR] => carried + Score::from(lost),
            [lost, anew] => (carried + Score::from(lost)).min(self.first_loss + Score::from(anew)),
        }
    }
}

const NO_ANCHOR: i32 = i32::MIN;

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
    pub fn least(self, isa: Isa) -> Least {
        isa.run(self).unwrap_or_else(|| self.chain(Scalar))
    }

    #[inline(always)]
    fn chain(self, lanes: impl Lanes) -> Least {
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
            let [lost, anew] = most.map(|savings| all_prices as i32 - savings);
            least.push([lost, if first_loss.is_some() { anew } else { NO_ANCHOR }]);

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
        Least { lost: least, first_loss: first_loss.unwrap_or(0) }
    }
}

impl VectorJob for Sweep<'_> {
    type Output = Least;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Least {
        self.chain(simd)
    }
}
