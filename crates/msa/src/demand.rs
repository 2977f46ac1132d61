//! Whether a job fits its budget, judged before any work is done.

use crate::mesh::{self, link};
use crate::{Method, Options, PairScores, with_letters};

/// A letter's code and column, in the best alignment so far and in the one being made.
const BYTES_PER_LETTER: u64 = 16;

/// Why a job is not started.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it all")]
pub enum Refusal {
    #[error(
        "this job needs about {mebibytes} MiB on each rank; raise --memory to {mebibytes}M{remedy}"
    )]
    Memory { mebibytes: u64, remedy: &'static str },
    #[error(
        "the scores are too large for sequences of {longest} letters; divide all scores by a common factor, round them, or use --method tree"
    )]
    Scores { longest: usize },
    #[error(transparent)]
    Consistency(#[from] strandline_posterior::Error),
}

/// Checks that a rank can align `sequences`, and also hold their [`PairScores`] if the job is
/// `scored`.
pub fn check(sequences: &[Vec<u8>], options: &Options, scored: bool) -> Result<(), Refusal> {
    let (count, lengths) = (sequences.len(), sequences.iter().map(Vec::len));
    let (letters, longest) = (lengths.clone().sum::<usize>(), lengths.max().unwrap_or(0));
    let (method, remedy) = match options.method {
        Method::Consistency => {
            let alphabet = options.scheme.scoring.alphabet();
            let needed = with_letters(sequences, options, |letters| {
                strandline_posterior::memory(letters, alphabet, options.threads)
            });
            (needed?, ", or use --method tree")
        }
        Method::Tree => {
            (strandline_progressive::memory(count, letters, longest, options.threads), "")
        }
        _ if !link::fits(&options.scheme.scoring, longest) => {
            return Err(Refusal::Scores { longest });
        }
        _ => {
            let rows = mesh::rows(options, count);
            let centres = if options.method == Method::Ccs { rows } else { 0 };
            let scores = rows as u64 * PairScores::memory(count.div_ceil(rows), options)
                + PairScores::memory(centres, options);
            let links = options.threads.min(rows) as u64 * link::memory(longest);
            (scores + links, if scores > links { ", or choose another --mesh" } else { "" })
        }
    };
    let table = if scored { PairScores::memory(count, options) } else { 0 };
    let needed = BYTES_PER_LETTER * letters as u64 + method.max(table);
    if needed <= options.memory {
        return Ok(());
    }
    let remedy = if table > method { ", or give --scores never" } else { remedy };
    Err(Refusal::Memory { mebibytes: needed.div_ceil(1 << 20), remedy })
}
