//! Whether a job fits its budget, judged before any work is done.

use crate::mesh::{self, link};
use crate::options::{TREE_CLUSTERS, cuts};
use crate::partial::least_whole;
use crate::{Method, Options, PairScores, close, with_letters};

/// A letter's code and column, in the best alignment so far and in the one being made.
const BYTES_PER_LETTER: u64 = 16;
/// What a thread needs for two close genomes: their seeds, their path, and the columns of one.
const BYTES_PER_BASE_OF_A_PAIR: u64 = 64;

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
    #[error("record {record} cannot be aligned to its nearest relative: {cause}")]
    Pairwise { record: usize, cause: String },
}

/// Checks that a rank can align `sequences`, and also hold their [`PairScores`] if the job is
/// `scored`.
pub fn check(sequences: &[Vec<u8>], options: &Options, scored: bool) -> Result<(), Refusal> {
    let (count, lengths) = (sequences.len(), sequences.iter().map(Vec::len));
    let (letters, longest) = (lengths.clone().sum::<usize>(), lengths.max().unwrap_or(0));
    let (method, remedy) = match options.method {
        Method::Consistency if options.compares_all_pairs(sequences) => {
            let workers = [options.ranks, options.threads];
            let needed = with_letters(sequences, options, |letters| {
                strandline_posterior::memory_on_ranks(letters, &options.posterior(), workers)
            });
            (needed?, ", or use --method tree")
        }
        Method::Tree | Method::Consistency => {
            let mut along_tree =
                strandline_progressive::memory(count, letters, longest, options.threads);
            let are_close = |all: &[&[u8]]| close::are_all_close(all, options);
            if along_tree > options.memory / 2 && with_letters(sequences, options, are_close) {
                along_tree = along_tree.min(
                    BYTES_PER_BASE_OF_A_PAIR * (options.threads * longest) as u64
                        + strandline_progressive::memory(count, 0, 0, 0),
                );
            }
            let lengths: Vec<usize> = sequences.iter().map(Vec::len).collect();
            // Each of a few fragments is one more cluster.
            let short = lengths.iter().filter(|&&length| length < least_whole(longest)).count();
            let rejoining = match options.clusters(&lengths) {
                0 | 1 => 0,
                clusters => {
                    let most = clusters + short.min(TREE_CLUSTERS);
                    // Each further cut keeps a column for every letter.
                    let kept = (cuts(clusters).count() - 1) * size_of::<u32>() * letters;
                    let workers = [options.ranks, options.threads];
                    strandline_posterior::memory_to_rejoin(lengths, most, workers) + kept as u64
                }
            };
            let is_tree = options.method == Method::Tree;
            (along_tree.max(rejoining), if is_tree { "" } else { ", or use --method tree" })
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
