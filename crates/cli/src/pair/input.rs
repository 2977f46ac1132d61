//! What rank 0 reads and checks before any cell is computed.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use strandline_formats::{Deck, Region, encode, printable};
use strandline_model::{Alphabet, Matrix};

use super::flags::Flags;
use crate::failure::{Failure, Result};
use crate::pairing::Side;
use crate::pairs::{Codes, Input};
use crate::result_file;

/// What every rank is sent.
#[derive(Serialize, Deserialize)]
pub struct Job {
    pub alphabet: Alphabet,
    pub matrix: Option<Matrix>,
    pub pairs: Codes,
}

pub fn read(flags: &Flags, budget: usize) -> Result<(Input, Job)> {
    if let Some(output) = &flags.common.output {
        result_file::check(output, flags.inputs())?;
    }
    let matrix = flags.scoring.read_matrix()?;
    let sides = match &flags.deck {
        Some(deck) => read_deck(deck, budget)?,
        None => flags.pairing.read(budget)?,
    };
    let alphabet = flags.scoring.alphabet(
        &sides.each_ref().map(|side| (&side.file[..], side.first_number, &side.records[..])),
    )?;
    flags.format.check_alphabet(alphabet).map_err(Failure::usage)?;
    let [queries, targets] = sides;
    flags.grid.check_pairs(queries.records.len())?;

    let job = Job {
        alphabet,
        matrix,
        pairs: Codes::new(
            codes(&queries, alphabet, flags.query_range)?,
            codes(&targets, alphabet, flags.target_range)?,
        ),
    };
    let offsets =
        [flags.query_range, flags.target_range].map(|range| range.map_or(0, Region::offset));
    Ok((Input { queries: queries.records, targets: targets.records, offsets }, job))
}

fn read_deck(path: &Path, budget: usize) -> Result<[Side; 2]> {
    let Deck { query, mut targets, .. } = Deck::open(path, budget)?;
    let file = path.display().to_string();
    if targets.len() > 1 {
        let copies = targets.len();
        tracing::warn!("{}: the {copies} copies are alike, so one is aligned", printable(&file));
    }
    Ok(Side::both(&file, [query, targets.swap_remove(0)]))
}

fn codes(side: &Side, alphabet: Alphabet, range: Option<Region>) -> Result<Vec<ByteBuf>> {
    let encode_record = |(number, record)| {
        let part = range.map(|range| range.extract(record)).transpose();
        let part =
            part.map_err(|error| Failure::usage(format!("{}: {error}", printable(&side.file))))?;
        Ok(encode(alphabet, &side.file, number, part.as_ref().unwrap_or(record))?.into())
    };
    (side.first_number..).zip(&side.records).map(encode_record).collect()
}
