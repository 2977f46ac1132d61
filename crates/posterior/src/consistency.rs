//! The consistency step: two letters are likelier to match if both match the same third letter.
//!
//! `P'[x,y] = own P[x,y] + Σ_z weight(z) P[x,z] P[z,y]`, over a bounded set of *witnesses* `z`.
//! Only matches that `P[x,y]` already has are scored. Sums are integers, so their order is free.

use serde::{Deserialize, Serialize};
use strandline_model::Team;
use strandline_simd::{Isa, Simd, VectorJob};

use crate::library::{Library, row};
use crate::sparse::{Builder, CERTAIN, Match, Posteriors, TILE};

/// All weights add up to this, which keeps sums within 31 bits.
const TOTAL_WEIGHT: f32 = 4096.0;
/// The most witnesses among sequences, and among clusters, which stand in for each other less well.
pub(crate) const WITNESSES: usize = 32;
pub(crate) const CLUSTER_WITNESSES: usize = 64;
/// Weaker matches with a witness, below about 0.05, are most of the work and add little.
pub(crate) const LEAST_LINK: u8 = 12;
/// The share of `P[x,y]` itself, which keeps sure matches that no witness covers.
pub(crate) const OWN_SHARE: f32 = 0.02;

/// What one sequence matches in the witnesses, whose letters are numbered throughout.
#[derive(Serialize, Deserialize)]
struct Testimony {
    /// Where each letter's links start, and where the last one's end.
    starts: Vec<usize>,
    /// `witness letter:24 level:8`.
    links: Vec<u32>,
}

impl Testimony {
    fn new(library: &Library, x: usize, witnesses: &[(usize, f32)]) -> Self {
        let mut found = Vec::new();
        let mut first = 0;
        for &(z, _) in witnesses {
            let mut link = |m: Match| {
                if m.level >= LEAST_LINK {
                    found.push((m.row, ((first + m.column) as u32) << 8 | u32::from(m.level)));
                }
            };
            if z == x {
                (0..library.lengths[x])
                    .for_each(|i| link(Match { row: i, column: i, level: CERTAIN }));
            } else {
                library.for_each(x, z, link);
            }
            first += library.lengths[z];
        }

        // A counting sort by letter.
        let (mut starts, mut links) = (vec![0; library.lengths[x] + 1], vec![0; found.len()]);
        found.iter().for_each(|&(letter, _)| starts[letter] += 1);
        (1..starts.len()).for_each(|letter| starts[letter] += starts[letter - 1]);
        for (letter, link) in found.into_iter().rev() {
            starts[letter] -= 1;
            links[starts[letter]] = link;
        }
        Self { starts, links }
    }

    /// The witness letters that `letter` matches, each with its level.
    #[inline(always)]
    fn of(&self, letter: usize) -> impl Iterator<Item = (usize, i32)> {
        let links = &self.links[self.starts[letter]..self.starts[letter + 1]];
        links.iter().map(|&link| ((link >> 8) as usize, i32::from(link as u8)))
    }
}

/// Takes one step. The shares of the witnesses add up to 1.
pub(crate) fn transform(
    team: &impl Team,
    isa: Isa,
    mut library: Library,
    witnesses: &[(usize, f32)],
) -> Library {
    let (count, lengths) = (library.count(), library.lengths.clone());
    let weight = |share: f32| (share * (1.0 - OWN_SHARE) * TOTAL_WEIGHT) as i32;
    let weights: Vec<i32> = witnesses
        .iter()
        .flat_map(|&(z, share)| std::iter::repeat_n(weight(share), lengths[z]))
        .collect();
    let own = TOTAL_WEIGHT as i32 - witnesses.iter().map(|&(_, share)| weight(share)).sum::<i32>();

    // Later sequences have more pairs, so they go first.
    let sequence = |task: usize| count - 1 - task;
    let ours = Vec::from_iter(team.own_tasks(count).into_iter().map(sequence));
    let later_witnesses = |x| witnesses.iter().filter(move |w| w.0 > x).map(move |w| [x, w.0]);
    library.fetch(team, ours.iter().flat_map(|&x| row(x).chain(later_witnesses(x))));
    let testimonies = testimonies(team, &library, &ours, witnesses);
    let rows = team.keep(count, |task| {
        let x = sequence(task);
        let pairs = Vec::from_iter(row(x).map(|pair| library.pair(pair)));
        let row = Row { x, pairs: &pairs, testimonies: &testimonies, weights: &weights, own };
        isa.run(row).unwrap_or_else(|| row.scalar())
    });
    let mut transformed = Library::empty(lengths);
    for (task, pairs) in rows.into_iter().enumerate() {
        transformed.insert(sequence(task), 0, pairs.unwrap_or_default());
    }
    transformed
}

/// The testimonies of all sequences, of which this rank draws up `ours`. Collective.
fn testimonies(
    team: &impl Team,
    library: &Library,
    ours: &[usize],
    witnesses: &[(usize, f32)],
) -> Vec<Testimony> {
    let mut all = Vec::from_iter((0..library.count()).map(|_| None));
    let drawn = team.local(ours.len(), |index| Testimony::new(library, ours[index], witnesses));
    ours.iter().zip(drawn).for_each(|(&x, testimony)| all[x] = Some(testimony));
    team.trade(&mut all, &Vec::from_iter(0..library.count()));
    all.into_iter().map(|testimony| testimony.expect("every sequence has a rank")).collect()
}

/// The step for sequence `x` and all before it.
#[derive(Clone, Copy)]
struct Row<'a> {
    x: usize,
    pairs: &'a [&'a Posteriors],
    testimonies: &'a [Testimony],
    /// For each witness letter.
    weights: &'a [i32],
    own: i32,
}

impl Row<'_> {
    #[inline(always)]
    fn rescored(self, m: Match, support: i32) -> Match {
        const ONE: i32 = TOTAL_WEIGHT as i32 * CERTAIN as i32;
        let sum = self.own * i32::from(m.level) * i32::from(CERTAIN) + support;
        Match { level: ((sum + ONE / 2) / ONE).min(CERTAIN.into()) as u8, ..m }
    }

    fn scalar(self) -> Vec<Posteriors> {
        let mut levels = vec![0; self.weights.len()];
        let ours = &self.testimonies[self.x];
        let rescore = |(pair, theirs): (&&Posteriors, &Testimony)| {
            let mut found = Builder::default();
            for tile in pair.tiles() {
                let matches = tile.matches().map(|m| {
                    ours.of(m.row).for_each(|(k, level)| levels[k] = level);
                    let support = theirs
                        .of(m.column)
                        .map(|(k, level)| self.weights[k] * levels[k] * level)
                        .sum();
                    ours.of(m.row).for_each(|(k, _)| levels[k] = 0);
                    self.rescored(m, support)
                });
                found.add_tile(tile.first_row, tile.first_column, matches);
            }
            found.finish()
        };
        self.pairs.iter().zip(self.testimonies).map(rescore).collect()
    }
}

impl VectorJob for Row<'_> {
    type Output = Vec<Posteriors>;

    /// Lanes hold the rows of a band. Their matches in the witnesses are spread into a dense table,
    /// so that a column costs one product and one sum for each of its own links.
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Vec<Posteriors> {
        let parts = TILE * size_of::<i32>() / S::BYTES;
        let ours = &self.testimonies[self.x];
        let length = ours.starts.len() - 1;
        let mut table = vec![simd.zero(); self.weights.len() * parts];
        let mut tiles: Vec<_> = self.pairs.iter().map(|pair| pair.tiles().peekable()).collect();
        let mut found = vec![Builder::default(); self.pairs.len()];
        // Only the columns that a tile has matches in are written, and read.
        let mut support = [[0; TILE]; TILE];
        for first_row in (0..length).step_by(TILE).rev() {
            let rows = first_row..length.min(first_row + TILE);
            let cells: &mut [i32] = bytemuck::cast_slice_mut(&mut table);
            for row in rows.clone() {
                ours.of(row)
                    .for_each(|(k, level)| cells[k * TILE + row % TILE] = self.weights[k] * level);
            }
            for ((tiles, theirs), found) in tiles.iter_mut().zip(self.testimonies).zip(&mut found) {
                while let Some(tile) = tiles.next_if(|tile| tile.first_row == first_row) {
                    let mut columns =
                        tile.matches().fold(0u32, |set, m| set | 1 << (m.column % TILE));
                    while columns != 0 {
                        let column = columns.trailing_zeros() as usize;
                        columns &= columns - 1;
                        let mut sums = [simd.zero(); 4];
                        for (k, level) in theirs.of(tile.first_column + column) {
                            let level = simd.splat::<i32>(level.into());
                            for (sum, &ours) in sums.iter_mut().zip(&table[k * parts..][..parts]) {
                                *sum = simd.add::<i32>(*sum, simd.mul::<i32>(ours, level));
                            }
                        }
                        support[column].copy_from_slice(bytemuck::cast_slice(&sums[..parts]));
                    }
                    let matches = tile
                        .matches()
                        .map(|m| self.rescored(m, support[m.column % TILE][m.row % TILE]));
                    found.add_tile(first_row, tile.first_column, matches);
                }
            }
            for (k, _) in rows.flat_map(|row| ours.of(row)) {
                table[k * parts..][..parts].fill(simd.zero());
            }
        }
        found.into_iter().map(Builder::finish).collect()
    }
}
