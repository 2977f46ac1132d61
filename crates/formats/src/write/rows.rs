//! The two gapped rows of an alignment.

use std::borrow::Cow;

use strandline_model::{Frames, Path, Sequence, Strand, reverse_complement};

pub const GAP: u8 = b'-';
/// Columns per line.
pub const WIDTH: usize = 60;

/// The query's row and the target's, in the letters given. The path must lie within them.
pub fn gapped([query, target]: [&Sequence; 2], strand: Strand, path: &Path) -> [Vec<u8>; 2] {
    let query = &aligned_part(&query.letters, strand, path);
    let target = &target.letters[path.target.clone()];
    let runs = path.cigar.runs();
    [
        row(query, runs.iter().map(|&(op, length)| (op.takes_query(), length))),
        row(target, runs.iter().map(|&(op, length)| (op.takes_target(), length))),
    ]
}

/// The same in residues, for a translated alignment of the whole query and target.
pub fn translated(letters: [&[u8]; 2], frames: Frames, path: &Path) -> [Vec<u8>; 2] {
    let (residues, path) = frames.translate(letters, path);
    gapped(residues.map(|own| Sequence::new("", own)).each_ref(), Strand::Forward, &path)
}

/// The letters of the `query` that `path` aligns, on their `strand`.
pub fn aligned_part<'a>(query: &'a [u8], strand: Strand, path: &Path) -> Cow<'a, [u8]> {
    match strand {
        Strand::Forward => query[path.query.clone()].into(),
        Strand::Reverse => {
            // The whole query decides whether the complement of A is T or U.
            let mut reversed = reverse_complement(query);
            reversed.truncate(query.len() - path.query.start);
            reversed.drain(..query.len() - path.query.end);
            reversed.into()
        }
    }
}

fn row(mut letters: &[u8], runs: impl Iterator<Item = (bool, usize)>) -> Vec<u8> {
    let mut row = Vec::with_capacity(letters.len() + letters.len() / 8);
    for (has_letters, length) in runs {
        if has_letters {
            row.extend_from_slice(&letters[..length]);
            letters = &letters[length..];
        } else {
            row.resize(row.len() + length, GAP);
        }
    }
    row
}
