//! Exact alignment of DNA and protein, with the results of Strandline's programs. It needs neither
//! MPI nor HDF5.
//!
//! An [`Aligner`] is made once from [`Settings`], and then used from any thread. It takes letters,
//! as `&str` or bytes, and uses all cores where the work is worth it.
//!
//! # Pairs
//!
//! ```
//! use strandline_align::{Aligner, Mode, Settings};
//!
//! let aligner = Aligner::new(&Settings::default())?;
//! let alignment = aligner.align("ACGA", "ACTGA")?;
//! assert_eq!((alignment.score, alignment.cigar.to_string().as_str()), (2.0, "2=1D2="));
//!
//! let mut settings = Settings::default();
//! settings.mode = Some(Mode::Local);
//! let many = Aligner::new(&settings)?.align_many(&["GATTACA", "CCTTAC"], &["TTAC"])?;
//! assert_eq!([&many[0].query, &many[1].query], [&(2..6), &(2..6)]);
//! # Ok::<(), strandline_align::Error>(())
//! ```
//!
//! # A search
//!
//! ```
//! use strandline_align::{Aligner, Limits, Settings};
//!
//! let database = ["MSTNPKPQRKTKRNTNRRPQ", "MKTAYIAKQRQISFVKSHFSRQ"];
//! let aligner = Aligner::new(&Settings::default())?;
//! let hits = aligner.search(&["AYIAKQRQISF"], &database, &Limits::default())?;
//! assert_eq!((hits[0].target, hits[0].alignment.target.clone()), (1, 3..14));
//! # Ok::<(), strandline_align::Error>(())
//! ```
//!
//! # Coding DNA
//!
//! ```
//! use strandline_align::{CodonAligner, CodonSettings};
//!
//! let genes = CodonAligner::new(&CodonSettings::default())?.align("ATGGCTAAA", "ATGGCCAAA")?;
//! assert_eq!((genes.cost, genes.codons.synonymous), (1, 1));
//! # Ok::<(), strandline_align::Error>(())
//! ```
//!
//! # A family
//!
//! ```
//! use strandline_align::{Aligner, FamilySettings, Settings};
//!
//! let members = ["MKWVTFISLLHCWY", "MKWVTFLLHCWY", "MKWVTFISLLHCWY"];
//! let family = Aligner::new(&Settings::default())?.msa(&members, &FamilySettings::default())?;
//! assert_eq!(family.row(1), b"MKWVTF--LLHCWY");
//! # Ok::<(), strandline_align::Error>(())
//! ```
//!
//! Bad settings and letters give an [`Error`], and a [`Cancel`] ends a call from another thread.
//! Warnings are [`tracing`] events. [`job`] has the same jobs for ranks, files and checkpoints.

mod aligner;
mod alignment;
mod codon;
mod error;
mod family;
mod given;
pub mod job;
mod limits;
mod printing;
mod resources;
mod search;
mod settings;

pub use aligner::Aligner;
pub use alignment::{Alignment, CodonAlignment, Hit};
pub use codon::{CodonAligner, CodonSettings};
pub use error::{Error, ErrorKind, Result, Role};
pub use family::{Family, FamilySettings};
pub use limits::Limits;
pub use resources::{Cancel, Resources, parse_size};
pub use settings::{Settings, Strands, parse_gap_costs};
pub use strandline_formats::{Differences, PairFormat, Reader, Variant, read_matrix};
pub use strandline_model::{
    AlignedFamily, Alphabet, Ambiguity, Cigar, CodonGaps, CodonOptions, CodonTally, Decimal,
    Evalues, FamilyNotes, Frames, GeneticCode, Identity, Mask, Matrix, Mode, Op, Preset, Sequence,
    Significance, Strand, Tally, TieBreak, Translate,
};
pub use strandline_msa::Method;
pub use strandline_simd::Isa;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/rust.md")]
struct Manual;
