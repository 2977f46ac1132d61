//! The driver of multiple alignment: it checks that a job fits, hands a *backbone* of the family to
//! its method, and adds the other members to that. The backbone is all but the fragments and partial
//! members, or one of many close genomes. The mesh methods live here; the others have crates of their
//! own. Work is spread over a [`Team`], and every rank calls with the same arguments. Nothing here
//! knows of MPI or of files.

mod add;
mod close;
mod demand;
mod fragments;
mod mesh;
mod nearest;
mod options;
mod partial;
mod scores;
mod strands;

use std::ops::Range;

use strandline_model::{CODES, GuideTree, MultipleAlignment, Team};
use xxhash_rust::xxh3::Xxh3;

pub use add::add;
pub use demand::{Refusal, check};
pub use options::{Method, Options};
pub use scores::PairScores;
pub use strands::{Orientation, orient};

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
    /// The stretches of letters that [`add`] left out, each after its sequence, in ascending order.
    /// The alignment has no columns for them.
    pub dropped: Vec<(usize, Range<usize>)>,
}

impl Aligned {
    fn new(alignment: MultipleAlignment, tree: GuideTree) -> Self {
        Self { alignment, tree, comparisons: None, dropped: Vec::new() }
    }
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
    with_letters(sequences, options, |letters| match options.compares_all_pairs(sequences) {
        true => by_all_pairs(team, letters, options),
        false => along_tree(team, letters, options),
    })
}

/// Aligns the whole members by the posteriors of all their pairs, and adds the fragments.
fn by_all_pairs(
    team: &impl Team,
    sequences: &[&[u8]],
    options: &Options,
) -> Result<Aligned, Refusal> {
    let mut backbone = fragments::backbone(sequences, options);
    let partial = partial::among(pick(sequences, &backbone), options);
    backbone.retain(|&member| partial.binary_search(&sequences[member]).is_err());
    if backbone.len() < sequences.len() {
        team.depart_from_version(3);
    }
    let (alignment, tree) =
        strandline_posterior::align(team, &pick(sequences, &backbone), &options.posterior())?;
    add::the_rest(team, sequences, (&backbone, Aligned::new(alignment, tree)), options)
}

/// Aligns the backbone along a tree, and again without the members that prove partial.
fn along_tree(
    team: &impl Team,
    sequences: &[&[u8]],
    options: &Options,
) -> Result<Aligned, Refusal> {
    let mut backbone = match close::centre(sequences, options) {
        Some(centre) => vec![centre],
        None => fragments::backbone(sequences, options),
    };
    if backbone.len() < sequences.len() {
        team.depart_from_version(3);
    } else if options.method == Method::Consistency {
        team.depart_from_version(1);
    }
    options.depart_from_former_gap_open(team);
    let progressively = |members: &[usize]| {
        let (alignment, tree) =
            strandline_progressive::align(team, &pick(sequences, members), &options.progressive());
        Aligned::new(alignment, tree)
    };
    let mut rough = progressively(&backbone);
    if let Some(rows) = partial::whole_rows(&rough.alignment) {
        team.depart_from_version(3);
        backbone = rows.into_iter().map(|row| backbone[row]).collect();
        rough = progressively(&backbone);
    }
    rejoin_and_add(team, sequences, (&backbone, rough), options)
}

/// Redoes the hardest joins of a `rough` alignment of the ascending `backbone`, and adds the rest.
fn rejoin_and_add(
    team: &impl Team,
    sequences: &[&[u8]],
    (backbone, rough): (&[usize], Aligned),
    options: &Options,
) -> Result<Aligned, Refusal> {
    let clusters = options.clusters(&Vec::from_iter(sequences.iter().map(|own| own.len())));
    let members =
        if clusters > 1 { fragments::rejoined(sequences, backbone) } else { backbone.into() };
    let letters = pick(sequences, &members);
    let rows =
        Vec::from_iter(backbone.iter().map(|member| members.partition_point(|own| own < member)));
    let Aligned { alignment, tree, .. } = add::the_rest(team, &letters, (&rows, rough), options)?;
    // Fragments join a tree last, so each takes a cluster.
    let counts =
        Vec::from_iter(options::cuts(clusters).map(|count| count + members.len() - backbone.len()));
    let along = (alignment, &tree);
    let rejoined =
        strandline_posterior::rejoin(team, &letters, along, &counts, &options.posterior());
    add::the_rest(team, sequences, (&members, Aligned::new(rejoined, tree)), options)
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

fn pick<'a>(sequences: &[&'a [u8]], chosen: &[usize]) -> Vec<&'a [u8]> {
    chosen.iter().map(|&index| sequences[index]).collect()
}

/// At most `most` of the `items`, evenly spaced.
fn spread<T: Copy>(items: &[T], most: usize) -> Vec<T> {
    let count = most.min(items.len());
    (0..count).map(|index| items[index * items.len() / count]).collect()
}

/// Identifies the tasks of [`align`], for a checkpoint. Checkpoints depend on these bytes, and
/// on how each method cuts its work into tasks, so neither may change without a migration
/// such as [`Team::depart_from_version`].
pub fn fingerprint(sequences: &[Vec<u8>], options: &Options) -> Vec<u8> {
    let Options { method, scheme, profile_scoring, mesh_rows, iterations, seed, .. } = options;
    let alphabet = scheme.scoring.alphabet();
    let mut hash = Xxh3::new();
    let settings = format!("msa {method} {alphabet} {mesh_rows:?} {iterations:?} {seed}");
    hash.update(settings.as_bytes());
    let profile_open = options.former_gap_open().unwrap_or(profile_scoring.gap_open());
    for (scoring, open) in
        [(&scheme.scoring, scheme.scoring.gap_open()), (profile_scoring, profile_open)]
    {
        let codes = || 0..CODES as u8;
        let table =
            codes().flat_map(|query| codes().map(move |target| scoring.pair(query, target)));
        let others = [open, scoring.gap_extend(), scoring.scale() as i32];
        table.chain(others).for_each(|score| hash.update(&score.to_le_bytes()));
    }
    for codes in sequences {
        hash.update(&(codes.len() as u64).to_le_bytes());
        hash.update(codes);
    }
    hash.digest128().to_le_bytes().to_vec()
}
