//! What rank 0 reads and checks before any cell is computed.

use strandline_align::Settings;
use strandline_formats::{Deck, Entry, Reader, Slice, Slices, encode, printable};
use strandline_model::{Alphabet, Matrix, Sequence};

use super::flags::Flags;
use crate::failure::{Failure, Result};

/// A record travels to another rank in one message, whose size is a C `int`.
const MAX_RECORD_BYTES: usize = 2000 << 20;

/// What rank 0 keeps.
pub struct Input {
    pub query_file: String,
    pub queries: Vec<Sequence>,
    /// Those of each query, or of none.
    pub qualities: Vec<Vec<u8>>,
    /// The database.
    pub first: Slice,
    pub rest: Slices,
}

impl Input {
    /// Also tells the queries' alphabet, and reads `--matrix`.
    pub fn open(flags: &Flags, budget: usize) -> Result<(Self, Alphabet, Option<Matrix>)> {
        flags.common.check_output(flags.inputs())?;
        let matrix = flags.scoring.read_matrix()?;
        let (query_file, queries, mut rest) = open(flags, budget)?;
        let (queries, qualities) = Entry::split(queries);
        let first = rest.next().expect("a database has a record or an error")?;
        let sample = first.parse(rest.file())?.records;
        let inputs = [(&query_file[..], 1, &queries[..]), (rest.file(), 1, &sample)];
        let detect = |settings: &Settings, sides: &[usize]| {
            settings.alphabet_of(&sides.iter().map(|&side| inputs[side]).collect::<Vec<_>>())
        };
        let [alphabet, _] = flags.limits().alphabets(&flags.scoring.settings(None), detect)?;
        Ok((Self { query_file, queries, qualities, first, rest }, alphabet, matrix))
    }

    /// The queries and the whole database, with their letters checked.
    pub fn read_all(self, alphabet: Alphabet, budget: usize) -> Result<[Vec<Sequence>; 2]> {
        let (file, mut records, mut bytes) = (self.rest.file().to_owned(), Vec::new(), 0);
        for slice in std::iter::once(Ok(self.first)).chain(self.rest) {
            let slice = slice?;
            bytes += slice.bytes();
            if bytes > budget {
                return Err(Failure::usage(format!(
                    "{}: a matrix needs all records in memory; raise --memory, or split the file",
                    printable(&file)
                )));
            }
            let parsed = slice.into_parsed(&file)?;
            parsed
                .warning
                .filter(|_| records.is_empty())
                .inspect(|warning| tracing::warn!("{warning}"));
            records.extend(parsed.records);
        }
        for (file, records) in [(&self.query_file, &self.queries), (&file, &records)] {
            (1..)
                .zip(records)
                .try_for_each(|(at, own)| encode(alphabet, file, at, own).map(drop))?;
        }
        Ok([self.queries, records])
    }
}

/// The name of the queries' file, the queries, and the database.
fn open(flags: &Flags, budget: usize) -> Result<(String, Vec<Entry>, Slices)> {
    match (&flags.deck, &flags.queries, &flags.database) {
        (Some(path), ..) => {
            let (Deck { query, targets, .. }, file) =
                (Deck::open(path, budget)?, path.display().to_string());
            let database = Slices::of(&file, targets);
            Ok((file, vec![query.into()], database))
        }
        (None, Some(queries), Some(database)) => {
            let mut reader = Reader::open(queries)?.with_budget(budget);
            let queries = reader.read_entries()?;
            let database = Slices::open(database, budget.min(MAX_RECORD_BYTES))?;
            Ok((reader.file().to_owned(), queries, database))
        }
        _ => Err(Failure::usage("give a file of queries and a database")),
    }
}
