//! Where two DNA sequences plainly agree, found in linear time: k-mers of one, its *seeds*, that the
//! other has once, amid letters that agree too. Nothing here is exact; it only says where to look.

use strandline_primitives::Words;

/// The most seeds of a sequence. They are spread evenly over it.
const MOST_SEEDS: usize = 2048;
/// The letters on either side of a seed that must bear it out, and how many of ten must agree.
const FLANK: usize = 16;
const AGREEING_OF_TEN: usize = 7;

/// A seed's start in the query and in the target.
pub(super) type Hit = [usize; 2];

/// The seeds of one strand of a query that a target has.
pub(super) struct Hits {
    /// In the order of the query.
    pub found: Vec<Hit>,
    /// The seeds that were looked for.
    pub seeds: usize,
}

impl Hits {
    /// The hits of each of the `strands`, which are equally long. All are letter codes.
    pub fn of(strands: &[&[u8]], target: &[u8]) -> Vec<Self> {
        // About one seed in 250 is met by chance, and its flanks then rule it out.
        let length = (target.len().max(2).ilog2() as usize + 9) / 2;
        let stride = length.max(strands[0].len() / MOST_SEEDS);
        let starts = (0..(strands[0].len() + 1).saturating_sub(length)).step_by(stride);
        let mut words = Words::new(length, 2, strands.len() * starts.len());
        let mut seeds_of = |strand: &[u8]| -> Vec<_> {
            starts.clone().filter_map(|start| Some((start, words.add(&strand[start..])?))).collect()
        };
        let seeds: Vec<_> = strands.iter().map(|strand| seeds_of(strand)).collect();
        // How often the target has each word, and where it last starts.
        let mut seen = vec![(0, 0); words.count()];
        words.find(target, 0, |word, start| {
            seen[word as usize] = (seen[word as usize].0 + 1usize, start)
        });
        let hits_of = |(strand, seeds): (&&[u8], Vec<(usize, u32)>)| {
            let hit = |(start, word)| match seen[word as usize] {
                (1, place) => Some([start, place]),
                _ => None,
            };
            let found = seeds.into_iter().filter_map(hit);
            let found = found.filter(|&hit| is_borne_out([strand, target], hit, length));
            Self { found: found.collect(), seeds: starts.len() }
        };
        strands.iter().zip(seeds).map(hits_of).collect()
    }
}

/// Whether most letters next to a seed of `length` agree too, without a gap.
fn is_borne_out([query, target]: [&[u8]; 2], [row, column]: Hit, length: usize) -> bool {
    let before = query[..row].iter().rev().zip(target[..column].iter().rev()).take(FLANK);
    let after = query[row + length..].iter().zip(&target[column + length..]).take(FLANK);
    let flanks = before.chain(after);
    let agreeing = flanks.clone().filter(|&(own, other)| own == other && *own < 4).count();
    agreeing >= FLANK / 2 && 10 * agreeing >= AGREEING_OF_TEN * flanks.count()
}
