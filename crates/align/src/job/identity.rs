//! The identity of each query with each target.

use strandline_model::{Alignment, Identity, Score};
use strandline_runtime::Engine;
use xxhash_rust::xxh3::Xxh3;

use super::{PairJob, align_listed};
use crate::given::List;
use crate::{Error, ErrorKind, Result};

/// The identity and the scaled score of one pair.
type Cell = (f64, Score);

/// All queries against all targets, which every rank holds as letters.
pub struct IdentityJob<'a> {
    pairs: &'a PairJob,
    identity: Identity,
    lists: [List<'a>; 2],
    /// Whether the two lists are equal, so that only the upper triangle is aligned.
    is_mirrored: bool,
}

impl<'a> IdentityJob<'a> {
    /// The job `pairs` must find one path.
    pub fn new(
        pairs: &'a PairJob,
        identity: Identity,
        queries: &'a [&'a [u8]],
        targets: &'a [&'a [u8]],
    ) -> Self {
        Self {
            pairs,
            identity,
            lists: List::pair(queries, targets),
            is_mirrored: queries == targets,
        }
    }

    /// Identifies the job, for [`Engine::new`].
    pub fn fingerprint(&self) -> Result<Vec<u8>> {
        let mut hash = Xxh3::new();
        for list in self.lists {
            hash.update(&(list.sequences.len() as u64).to_le_bytes());
            for letters in list.sequences {
                hash.update(&(letters.len() as u64).to_le_bytes());
                hash.update(letters);
            }
        }
        let scheme = self.pairs.fingerprint(&self.pairs.encode(std::iter::empty())?);
        Ok([&b"identity"[..], &scheme, &hash.digest128().to_le_bytes()].concat())
    }

    /// The first column that is aligned in `row`.
    fn first_column(&self, row: usize) -> usize {
        if self.is_mirrored { row } else { 0 }
    }

    /// Gives rank 0 each query's place, identities and scaled scores, in order. Collective.
    pub fn run(
        &self,
        engine: &Engine,
        mut take_row: impl FnMut(usize, &[f64], &[Score]) -> Result<()>,
    ) -> Result<()> {
        let [rows, columns] = self.lists.map(|list| list.sequences.len());
        // The pairs before each row, and all.
        let mut before = vec![0];
        (0..rows).for_each(|row| before.push(before[row] + columns - self.first_column(row)));
        let held = if self.is_mirrored { before[rows] } else { columns };
        let mebibytes = ((held * size_of::<Cell>()) as u64).div_ceil(1 << 20);
        if mebibytes > (engine.memory() >> 20).max(16) {
            let message = format!(
                "the identities of {columns} records take {mebibytes} MiB; raise --memory to \
                 {mebibytes}M, or give the queries in several files"
            );
            return Err(Error::new(ErrorKind::Resources, message));
        }

        let pair = |index: usize| {
            let row = before.partition_point(|&start| start <= index) - 1;
            let places = [row, self.first_column(row) + index - before[row]];
            [0, 1].map(|side| self.lists[side].given(places[side]))
        };
        let scoring = &self.pairs.scheme().expect("it is no job of codons").scoring;
        let cell = |(index, Alignment { score, strand, path }, _)| -> Cell {
            let letters = pair(index).map(|(_, letters)| letters);
            let tally = path.unwrap_or_default().tally(scoring, strand, letters);
            (self.identity.of(&tally, letters.map(<[u8]>::len)), score)
        };
        // The cells that have arrived, less the `dropped` ones that no later row needs.
        let (mut cells, mut dropped, mut row) = (Vec::with_capacity(held), 0, 0);
        let accept = |block: Vec<Cell>| {
            cells.extend(block);
            while row < rows && before[row + 1] <= dropped + cells.len() {
                let mirrored = (0..self.first_column(row)).map(|above| before[above] + row - above);
                let places = mirrored.chain(before[row]..before[row + 1]);
                let (identities, scores): (Vec<_>, Vec<_>) =
                    places.map(|place| cells[place - dropped]).unzip();
                take_row(row, &identities, &scores)?;
                row += 1;
            }
            if !self.is_mirrored {
                cells.drain(..before[row] - std::mem::replace(&mut dropped, before[row]));
            }
            Ok(())
        };
        let reduce = |found: Vec<_>| found.into_iter().map(cell).collect();
        align_listed(engine, self.pairs, before[rows], pair, reduce, accept)
    }
}
