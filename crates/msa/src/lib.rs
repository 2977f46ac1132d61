//! The driver of multiple alignment: it checks that a job fits, and hands it to its method. The
//! mesh methods live here; the others have crates of their own. Work is spread over a [`Team`], and
//! every rank calls with the same arguments. Nothing here knows of MPI or of files.

mod demand;
mod mesh;
mod options;
mod scores;

use strandline_model::{CODES, GuideTree, MultipleAlignment, Team};
use xxhash_rust::xxh3::Xxh3;

pub use demand::{Refusal, check};
pub use options::{Method, Options};
pub use scores::PairScores;

/// What a method yields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Aligned {
    /// Where the letters lie.
    pub alignment: MultipleAlignment,
    /// The order in which the sequences were joined.
    pub tree: GuideTree,
    /// The pairs that the rows of a mesh scored in each iteration, if there was a mesh.
    pub comparisons: Option<u64>,
}

/// Aligns one or more sequences of letter codes, which must have passed [`check`]. Collective.
pub fn align(
    team: &impl Team,
    sequences: &[Vec<u8>],
    options: &Options,
) -> Result<Aligned, Refusal> {
    if options.method.uses_mesh() {
        return Ok(mesh::align(team, sequences, options));
    }
    let (alignment, tree) = with_letters(sequences, options, |letters| match options.method {
        Method::Consistency => strandline_posterior::align(team, letters, &options.posterior()),
        _ => Ok(strandline_progressive::align(team, letters, &options.progressive())),
    })?;
    Ok(Aligned { alignment, tree, comparisons: None })
}

/// Calls a method that takes letters rather than their codes.
fn with_letters<T>(
    sequences: &[Vec<u8>],
    options: &Options,
    method: impl FnOnce(&[&[u8]]) -> T,
) -> T {
    let alphabet = options.scheme.scoring.alphabet().letters();
    let spell = |codes: &Vec<u8>| codes.iter().map(|&code| alphabet[usize::from(code)]).collect();
    let letters: Vec<Vec<u8>> = sequences.iter().map(spell).collect();
    method(&letters.iter().map(Vec::as_slice).collect::<Vec<_>>())
}

/// Identifies the tasks of [`align`], for a checkpoint. Checkpoints depend on these bytes, and
/// on how each method cuts its work into tasks, so neither may change without a migration.
pub fn fingerprint(sequences: &[Vec<u8>], options: &Options) -> Vec<u8> {
    let Options { method, scheme, profile_scoring, mesh_rows, iterations, seed, .. } = options;
    let alphabet = scheme.scoring.alphabet();
    let mut hash = Xxh3::new();
    let settings = format!("msa {method} {alphabet} {mesh_rows:?} {iterations:?} {seed}");
    hash.update(settings.as_bytes());
    for scoring in [&scheme.scoring, profile_scoring] {
        let codes = || 0..CODES as u8;
        let table =
            codes().flat_map(|query| codes().map(move |target| scoring.pair(query, target)));
        let others = [scoring.gap_open(), scoring.gap_extend(), scoring.scale() as i32];
        table.chain(others).for_each(|score| hash.update(&score.to_le_bytes()));
    }
    for codes in sequences {
        hash.update(&(codes.len() as u64).to_le_bytes());
        hash.update(codes);
    }
    hash.digest128().to_le_bytes().to_vec()
}
