//! Multiple alignment.

use std::ops::Deref;

use strandline_model::{AlignedFamily, Alphabet, FamilyNotes, GeneticCode, Mode};
use strandline_msa::Method;
use strandline_runtime::Partition;

use crate::given::letters_of;
use crate::job::{FamilyInput, FamilyJob};
use crate::{Aligner, Error, Result, Settings};

/// How a family is aligned.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FamilySettings {
    /// The method.
    pub method: Method,
    /// For the methods that use a mesh: its rows, and the ranks of each. Only the rows change the
    /// result. By default there is a row for every 20 sequences.
    pub mesh: Option<(usize, usize)>,
    /// The groupings that a mesh tries, or else the rounds of refinement.
    pub iterations: Option<u16>,
    /// Decides every random choice.
    pub seed: u64,
    /// Whether the sequences are genes, and gaps are whole codons between codons. Their proteins are
    /// aligned, so the scores that are set are those of amino acids.
    pub codons: bool,
    /// The base at which the first codon starts: 1, 2 or 3. By default a file's headers say, or 1.
    pub frame: Option<usize>,
    /// Whether to leave out one or two bases that follow the last whole codon.
    pub trim: bool,
    /// The genes' code. By default a file's features or headers say, or it is the standard one.
    pub genetic_code: Option<GeneticCode>,
    /// Whether sequences that are added to an alignment lose the letters that it has no column for.
    pub keep_length: bool,
}

impl FamilySettings {
    /// The most rows of a mesh, and ranks of a row.
    pub const MAX_MESH_SIDE: usize = 1 << 16;

    /// Refuses settings that would do nothing, in a job that `adds` to an alignment or not.
    pub fn check(&self, settings: &Settings, adds: bool) -> Result<()> {
        let is_outside = |side| !(1..=Self::MAX_MESH_SIDE).contains(&side);
        Err(Error::settings(if settings.mode.is_some_and(|mode| mode != Mode::Global) {
            "a multiple alignment holds every letter; drop --mode"
        } else if !self.codons && (self.frame.is_some() || self.trim || self.genetic_code.is_some())
        {
            "--frame, --trim and --genetic-code are for genes; add --codons"
        } else if self.codons && settings.alphabet == Some(Alphabet::Protein) {
            "--codons takes DNA; drop --alphabet"
        } else if self.keep_length && !adds {
            "--keep-length keeps that of an alignment; name one with --add"
        } else if adds && (self.method != Method::Tree || self.iterations.is_some()) {
            "--add places each sequence on the given rows; drop --method and --iterations"
        } else if settings.circular {
            "sequences are aligned from the starts given; drop --circular"
        } else if self.mesh.is_some() && !self.method.uses_mesh() {
            "--mesh goes with --method taylor, itm or ccs; add one of them, or drop --mesh"
        } else if self.mesh.is_some_and(|(rows, width)| is_outside(rows) || is_outside(width)) {
            "each side of --mesh must be from 1 to 65536"
        } else if self.iterations == Some(0) && self.method.uses_mesh() {
            "a mesh needs at least one iteration; raise --iterations"
        } else {
            return Ok(());
        }))
    }
}

/// A multiple alignment, as which it can be used, and how that came about.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Family {
    /// The records, as they were turned or trimmed, and where their letters lie.
    pub aligned: AlignedFamily,
    /// What was done to them.
    pub notes: FamilyNotes,
}

impl Deref for Family {
    type Target = AlignedFamily;

    fn deref(&self) -> &AlignedFamily {
        &self.aligned
    }
}

impl Family {
    /// What ends the description of a record that was turned.
    pub const REVERSED: &str = "[reverse complement]";

    /// Puts the mark on the `description` of a record that was turned, or takes off the one that an
    /// earlier turn left.
    pub fn mark_reversed(description: &mut String) {
        *description = match description.strip_suffix(Self::REVERSED) {
            Some(rest) => rest.trim_end().to_owned(),
            None => format!("{description} {}", Self::REVERSED).trim_start().to_owned(),
        };
    }
}

impl Aligner {
    /// A multiple alignment of one or more `sequences`. Its records are named `1`, `2` and so on.
    pub fn msa(&self, sequences: &[impl AsRef<[u8]>], family: &FamilySettings) -> Result<Family> {
        self.add_to_msa(&[""; 0], sequences, family)
    }

    /// Adds `sequences` to an alignment, whose equally long `rows` have `-` or `.` for a gap. Those
    /// come first, and keep their columns.
    pub fn add_to_msa(
        &self,
        rows: &[impl AsRef<[u8]>],
        sequences: &[impl AsRef<[u8]>],
        family: &FamilySettings,
    ) -> Result<Family> {
        let (settings, sequences) = ((self.settings(), family), letters_of(sequences));
        let (input, members) = FamilyInput::of_letters(&letters_of(rows), &sequences, settings)?;
        let cells = members.letters().saturating_pow(2);
        self.settings().resources.with_engine(&self.cancel, cells, |engine| {
            let job =
                FamilyJob::new((engine.world(), &Partition::default()), settings, members, false)?;
            Ok(job.run(engine, Some(input))?.expect("it was given the input").0)
        })
    }
}
