//! What rank 0 reads and checks before any cell is computed.

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use strandline_formats::{Deck, Reader, Slice, Slices, encode};
use strandline_model::{Alphabet, Matrix, Sequence};

use super::flags::Flags;
use crate::failure::{Failure, Result};
use crate::result_file;

/// A record travels to another rank in one message, whose size is a C `int`.
const MAX_RECORD_BYTES: usize = 2000 << 20;

/// What rank 0 keeps.
pub struct Input {
    pub queries: Vec<Sequence>,
    /// The database.
    pub first: Slice,
    pub rest: Slices,
}

/// What every rank is sent.
#[derive(Serialize, Deserialize)]
pub struct Job {
    pub alphabet: Alphabet,
    pub matrix: Option<Matrix>,
    /// What messages call the database.
    pub file: String,
    pub queries: Vec<ByteBuf>,
}

impl Input {
    pub fn read(flags: &Flags, budget: usize) -> Result<(Self, Job)> {
        if let Some(output) = &flags.common.output {
            result_file::check(output, flags.inputs())?;
        }
        let matrix = flags.scoring.read_matrix()?;
        let (query_file, queries, mut rest) = open(flags, budget)?;
        let first = rest.next().expect("a database has a record or an error")?;
        let file = rest.file().to_owned();
        let sample = first.parse(&file)?.records;
        let alphabet =
            flags.scoring.alphabet(&[(&query_file, 1, &queries), (&file, 1, &sample)])?;
        flags.format.check_alphabet(alphabet).map_err(Failure::usage)?;

        let codes = (1..)
            .zip(&queries)
            .map(|(number, query)| Ok(encode(alphabet, &query_file, number, query)?.into()));
        let job = Job { alphabet, matrix, file, queries: codes.collect::<Result<_>>()? };
        Ok((Self { queries, first, rest }, job))
    }
}

/// The name of the queries' file, the queries, and the database.
fn open(flags: &Flags, budget: usize) -> Result<(String, Vec<Sequence>, Slices)> {
    match (&flags.deck, &flags.queries, &flags.database) {
        (Some(path), ..) => {
            let (Deck { query, targets, .. }, file) =
                (Deck::open(path, budget)?, path.display().to_string());
            let database = Slices::of(&file, targets);
            Ok((file, vec![query], database))
        }
        (None, Some(queries), Some(database)) => {
            let mut reader = Reader::open(queries)?.with_budget(budget);
            let queries = reader.read_all()?;
            let database = Slices::open(database, budget.min(MAX_RECORD_BYTES))?;
            Ok((reader.file().to_owned(), queries, database))
        }
        _ => Err(Failure::usage("give a file of queries and a database")),
    }
}
