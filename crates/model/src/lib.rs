//! The vocabulary that every other crate shares: alphabets, scoring schemes, the DNA/protein costs,
//! pairwise and multiple alignments, timings, and the [`Team`] trait. Nothing here reads a file,
//! starts a thread or knows how an alignment is computed.

mod alignment;
mod alphabet;
mod ambiguity;
mod cigar;
mod codon;
mod decimal;
mod family;
mod gap;
mod identity;
mod matrix;
mod mode;
mod multiple;
mod names;
mod preset;
mod scoring;
mod search;
mod sequence;
mod significance;
mod team;
mod timings;

pub use alignment::{Alignment, Path, Strand};
pub use alphabet::{Alphabet, CODES, ForeignLetter, reverse_complement};
pub use ambiguity::Ambiguity;
pub use cigar::{Cigar, Op, Tally};
pub use codon::{
    AMINO_ACIDS, CodonCostError, CodonGaps, CodonModel, CodonOptions, CodonTally, GeneticCode,
    MAX_CODON_COST, UnknownCode,
};
pub use decimal::{Decimal, DecimalError, Score};
pub use family::{AlignedFamily, FamilyNotes};
pub use gap::GapPiece;
pub use identity::Identity;
pub use matrix::{Matrix, MatrixError};
pub use mode::{Mode, Move, TieBreak};
pub use multiple::{GuideTree, Join, MultipleAlignment};
pub use names::UnknownName;
pub use preset::{Preset, Scheme, SchemeOptions};
pub use scoring::{MAX_SCORE, Scoring, ScoringError, Substitution};
pub use search::{Evalues, Frames, Mask, Translate};
pub use sequence::Sequence;
pub use significance::Significance;
pub use team::{Alone, Team};
pub use timings::{Phase, RankTimings, TileSpan};
