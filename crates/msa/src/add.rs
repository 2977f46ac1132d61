//! Adding sequences to an alignment whose rows stay as they are.
//!
//! Each is placed on its own, so that the tasks are independent and two fragments can never mislead
//! each other. What they insert between the same two columns is then aligned.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::LazyLock;

use strandline_model::{Alone, GuideTree, MultipleAlignment, Team};
use strandline_primitives::slots::{self, Slot, UNPLACED};
use strandline_progressive::{Placer, tree_of, weights};

use crate::close::Relatives;
use crate::nearest::Candidates;
use crate::{Aligned, Options, Refusal, pick, with_letters};

/// Adds the later `sequences` of letter codes to the alignment that is `given` of the first ones.
/// With `keep_length`, letters that would need a new column are dropped. Collective.
pub fn add(
    team: &impl Team,
    sequences: &[Vec<u8>],
    given: &MultipleAlignment,
    keep_length: bool,
    options: &Options,
) -> Result<Aligned, Refusal> {
    options.depart_from_former_gap_open(team);
    with_letters(sequences, options, |letters| {
        let (rows, progressive) = (Vec::from_iter(0..given.columns.len()), options.progressive());
        let tree = tree_of(team, &letters[..rows.len()], given, &progressive);
        let mut alignment = place(team, letters, (&rows, given.clone(), &tree), options)?;
        if !keep_length {
            return Ok(with_insertions(team, letters, alignment, options));
        }
        let (mut dropped, mut kept) = (Vec::new(), Vec::<Vec<u8>>::new());
        for (index, (row, letters)) in alignment.columns.iter_mut().zip(letters).enumerate() {
            dropped.extend(slots::unplaced(row).map(|stretch| (index, stretch)));
            let placed = row.iter().zip(*letters).filter(|own| *own.0 != UNPLACED);
            kept.push(placed.map(|(_, &letter)| letter).collect());
            row.retain(|&column| column != UNPLACED);
        }
        let kept: Vec<&[u8]> = kept.iter().map(Vec::as_slice).collect();
        let tree = tree_of(team, &kept, &alignment, &progressive);
        Ok(Aligned { dropped, ..Aligned::new(alignment, tree) })
    })
}

/// Adds the other `sequences` to those of the ascending `backbone`, which are `aligned`.
pub(crate) fn the_rest(
    team: &impl Team,
    sequences: &[&[u8]],
    (backbone, aligned): (&[usize], Aligned),
    options: &Options,
) -> Result<Aligned, Refusal> {
    if backbone.len() == sequences.len() {
        return Ok(aligned);
    }
    let placed = place(team, sequences, (backbone, aligned.alignment, &aligned.tree), options)?;
    Ok(with_insertions(team, sequences, placed, options))
}

/// The columns of all `sequences` in the `alignment` of those in the ascending `backbone`, which has
/// that `tree`. Inserted letters are [`UNPLACED`].
fn place(
    team: &impl Team,
    sequences: &[&[u8]],
    (backbone, alignment, tree): (&[usize], MultipleAlignment, &GuideTree),
    options: &Options,
) -> Result<MultipleAlignment, Refusal> {
    let (aligned, width) = (pick(sequences, backbone), alignment.width);
    team.depart_from_version(3);
    // Close genomes may never need these.
    let candidates = LazyLock::new(|| Candidates::among(&aligned, options));
    let nearest = LazyLock::new(|| candidates.search());
    let placer =
        LazyLock::new(|| Placer::new(&aligned, &alignment, &weights(tree), &options.progressive()));
    let relatives = Relatives::among(&aligned, options);
    let place = |record: usize| {
        let letters = sequences[record];
        let Some(relative) = relatives.nearest(letters) else {
            return Ok(placer.place(letters, 0..width, &nearest(letters)));
        };
        let mut row = crate::close::align(letters, aligned[relative], options)
            .map_err(|cause| Refusal::Pairwise { record: record + 1, cause })?;
        for place in row.iter_mut().filter(|place| **place != UNPLACED) {
            *place = alignment.columns[relative][*place as usize];
        }
        // Other rows may have what the relative lacks.
        for stretch in
            Vec::from_iter(slots::unplaced(&row)).into_iter().filter(|_| aligned.len() > 1)
        {
            let start = stretch.start.checked_sub(1).map_or(0, |before| row[before] as usize + 1);
            let end = row.get(stretch.end).map_or(width, |&after| after as usize);
            row[stretch.clone()].copy_from_slice(&placer.place(&letters[stretch], start..end, &[]));
        }
        Ok::<_, Refusal>(row)
    };

    let added =
        Vec::from_iter((0..sequences.len()).filter(|at| backbone.binary_search(at).is_err()));
    // A checkpoint must not keep a refusal, which another budget may lift. So that is met again below.
    let found = team.share(added.len(), |task| place(added[task]).ok().map(|row| runs_of(&row)));
    let mut columns = vec![Vec::new(); sequences.len()];
    for (&record, runs) in added.iter().zip(found) {
        columns[record] = runs.map_or_else(|| place(record), |runs| Ok(row_of(runs)))?;
    }
    backbone.iter().zip(&alignment.columns).for_each(|(&at, row)| columns[at].clone_from(row));
    Ok(MultipleAlignment { width, columns })
}

/// A row in few bytes: the first column and the length of each run of letters without a gap.
fn runs_of(row: &[u32]) -> Vec<(u32, u32)> {
    let runs = row.chunk_by(|&a, &b| b == a.saturating_add(1));
    runs.map(|run| (run[0], run.len() as u32)).collect()
}

fn row_of(runs: Vec<(u32, u32)>) -> Vec<u32> {
    let mut row = Vec::with_capacity(runs.iter().map(|&(_, length)| length as usize).sum());
    for (first, length) in runs {
        row.extend((0..length).map(|offset| first.saturating_add(offset)));
    }
    row
}

/// Gives the letters that [`place`] left without a column new ones, and finds the tree.
fn with_insertions(
    team: &impl Team,
    sequences: &[&[u8]],
    MultipleAlignment { width, mut columns }: MultipleAlignment,
    options: &Options,
) -> Aligned {
    let mut options = options.progressive();
    options.refinements = Some(0);
    let inserted = slots::find(&columns, width);
    let layouts = team.share(inserted.len(), |task| lay_out(&inserted[task], sequences, &options));
    let width = slots::open(&mut columns, width, &inserted, &layouts);
    let alignment = MultipleAlignment { width, columns };
    let tree = tree_of(team, sequences, &alignment, &options);
    Aligned::new(alignment, tree)
}

/// The alignment of the stretches of a `slot`, of which equal ones are aligned once.
fn lay_out(
    slot: &Slot,
    sequences: &[&[u8]],
    options: &strandline_progressive::Options,
) -> Vec<Vec<u32>> {
    let (mut numbers, mut distinct) = (HashMap::new(), Vec::new());
    let number = |(row, letters): &(usize, Range<usize>)| {
        let letters = &sequences[*row][letters.clone()];
        *numbers.entry(letters).or_insert_with(|| {
            distinct.push(letters);
            distinct.len() - 1
        })
    };
    let own: Vec<usize> = slot.stretches.iter().map(number).collect();
    let (alignment, _) = strandline_progressive::align(&Alone, &distinct, options);
    own.into_iter().map(|number| alignment.columns[number].clone()).collect()
}
