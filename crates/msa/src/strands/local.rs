//! The slow evidence of a strand: local alignment, which also sees relatives that share no k-mers.

use strandline_batch::Batch;
use strandline_model::{Alphabet, Mode, Scheme, SchemeOptions, Score, Strand};
use strandline_pairwise::oriented;
use strandline_simd::Isa;

use super::Votes;
use crate::spread;

/// A member is cut into pieces of so many bases, of which at most so many are aligned.
const PIECE: usize = 512;
const PIECES: usize = 8;
/// Match, mismatch, gap open and extend. They find relatives that are about 60% identical.
const SCORES: [i64; 4] = [5, 4, 12, 4];
/// Both strands get this much more, since one small score is often twice another by chance.
const HANDICAP: usize = 40;

/// Members whose strand is open, and the best scores of their pieces so far.
pub(super) struct Trial {
    scheme: Scheme,
    isa: Isa,
    pieces: Vec<Vec<u8>>,
    /// For each piece, the place of its member among those on trial.
    owners: Vec<usize>,
    pub votes: Vec<Votes>,
}

impl Trial {
    pub fn of<'a>(members: impl Iterator<Item = &'a [u8]>, isa: Isa) -> Self {
        let mut flags = SchemeOptions::default();
        [flags.matched, flags.mismatch, flags.gap_open, flags.gap_extend] =
            SCORES.map(|score| Some(score.into()));
        let scheme = flags.resolve(Alphabet::Dna, Mode::Local).expect("the scores are valid");
        let (mut pieces, mut owners, mut votes) = (Vec::new(), Vec::new(), Vec::new());
        for (owner, codes) in members.enumerate() {
            pieces.extend(
                spread(&Vec::from_iter(codes.chunks(PIECE)), PIECES).into_iter().map(Vec::from),
            );
            owners.resize(pieces.len(), owner);
            votes.push(Votes::default());
        }
        Self { scheme, isa, pieces, owners, votes }
    }

    /// Aligns all members to both strands of a `reference`, which itself `is_reversed` or not.
    pub fn hear(&mut self, reference: &[u8], is_reversed: bool) {
        let pieces: Vec<&[u8]> = self.pieces.iter().map(Vec::as_slice).collect();
        let mut strands = [Strand::Forward, Strand::Reverse].map(|own| oriented(reference, own));
        strands.rotate_left(usize::from(is_reversed));
        let strands = strands.each_ref().map(|codes| &codes[..]);
        let mut vote = |piece: usize, strand: usize, score: Score| {
            let best = &mut self.votes[self.owners[piece]].0[strand];
            *best = (HANDICAP + score as usize).max(*best);
        };
        // Lanes are filled by the pieces, or else by the parts of a long reference.
        if pieces.len() * PIECE >= reference.len() {
            let batch = Batch::new(&self.scheme, self.isa, &pieces, reference.len());
            for (strand, codes) in strands.into_iter().enumerate() {
                (0..)
                    .zip(batch.scores(codes))
                    .for_each(|(piece, score)| vote(piece, strand, score));
            }
        } else {
            let batch = Batch::for_queries(&self.scheme, self.isa, &strands, &pieces);
            for (piece, codes) in pieces.iter().enumerate() {
                (0..)
                    .zip(batch.scores(codes))
                    .for_each(|(strand, score)| vote(piece, strand, score));
            }
        }
    }
}
