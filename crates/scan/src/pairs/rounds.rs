//! The pairs that groups of ranks share, in rounds whose records every rank can hold at once.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use strandline_runtime::{Engine, Error};

use super::{Accept, Stage};
use crate::bytes;

#[derive(Default, Serialize, Deserialize)]
struct Round {
    groups: usize,
    /// The query of each job, and its place in `targets`.
    jobs: Vec<(usize, usize)>,
    targets: Vec<ByteBuf>,
}

/// Aligns the pairs of these `indices`, which has the largest first. Collective.
pub(super) fn align(
    engine: &Engine,
    stage: &Stage,
    mut indices: &[usize],
    accept: &mut Accept,
) -> Result<(), Error> {
    let world = engine.world();
    while let Some(round) = world.broadcast(0, Some(Round::first(engine, stage, indices))) {
        if world.is_root() {
            tracing::debug!(
                "{} long pair(s) on {} group(s) of ranks",
                round.jobs.len(),
                round.groups
            );
        }
        let hashes: Vec<u64> = round.targets.iter().map(bytes::hash).collect();
        let name = |&(query, target): &(usize, usize)| {
            bytes::hash(&(query, hashes[target], stage.options.paths))
        };
        let names: Vec<u64> = round.jobs.iter().map(name).collect();
        let alignments = engine.in_groups(round.groups, &names, |engine, job| {
            let (query, target) = round.jobs[job];
            stage.align_one(engine, query, &round.targets[target])
        })?;
        let done = indices.split_off(..names.len()).unwrap_or_default();
        world.agree(
            done.iter().zip(alignments).try_for_each(|(&index, found)| accept(index, found)),
        )?;
    }
    Ok(())
}

impl Round {
    /// A round of as many of `indices` as fit, if there are any.
    fn first(
        engine: &Engine,
        &Stage { search, pairs, .. }: &Stage,
        indices: &[usize],
    ) -> Option<Self> {
        let largest = pairs[*indices.first()?].cells(search);
        let (mut round, mut places) = (Self::default(), HashMap::new());
        let (mut bytes, mut cells) = (0, 0.0);
        for pair in indices.iter().map(|&index| &pairs[index]) {
            let place = places.entry((pair.record, &pair.within)).or_insert_with(|| {
                bytes += pair.within.len() as u64;
                round.targets.push(pair.letters().to_vec().into());
                round.targets.len() - 1
            });
            round.jobs.push((pair.query, *place));
            cells += pair.cells(search) as f64;
            if bytes > engine.memory() / 8 {
                break;
            }
        }
        // As many groups as can each have twice the work of the largest pair.
        let balanced = (cells / (2.0 * largest as f64)) as usize;
        round.groups = search.groups.unwrap_or(balanced).clamp(1, engine.world().size());
        Some(round)
    }
}
