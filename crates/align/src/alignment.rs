//! The results of pairs and searches.

use std::borrow::Cow;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use strandline_formats::{Differences, gapped_rows, reference_row, translated_rows};
use strandline_model::{
    Alphabet, Cigar, CodonTally, Frames, Path, Scoring, Sequence, Significance, Strand, Tally,
};

use crate::job::turned;

/// An optimal alignment of a query and a target. Positions count from 0 on the forward strands.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Alignment {
    /// The optimum, which is computed in whole numbers and only then rounded to the nearest `f64`.
    pub score: f64,
    /// The strand of the query that earns it.
    pub strand: Strand,
    /// The aligned part of the query.
    pub query: Range<usize>,
    /// The aligned part of the target.
    pub target: Range<usize>,
    /// The columns. On the reverse strand, they hold the reverse complement of the query's part.
    pub cigar: Cigar,
    /// If the query is circular, how many of its letters were moved from its start to its end.
    /// All else is then about the turned query.
    pub query_rotation: Option<usize>,
    /// In a translated search. The parts then count bases, and the columns residues.
    pub frames: Option<Frames>,
    /// What the letters were taken for.
    pub alphabet: Alphabet,
    tally: Tally,
}

impl Alignment {
    pub(crate) fn new(
        found: strandline_model::Alignment,
        scoring: &Scoring,
        letters: [&[u8]; 2],
    ) -> Self {
        Self::in_frames(None, found, scoring, letters)
    }

    pub(crate) fn in_frames(
        frames: Option<Frames>,
        found: strandline_model::Alignment,
        scoring: &Scoring,
        letters: [&[u8]; 2],
    ) -> Self {
        let path = found.path.unwrap_or_default();
        let untranslated = || path.tally(scoring, found.strand, letters);
        let tally = frames.map_or_else(untranslated, |own| own.tally(scoring, letters, &path));
        let Path { query, target, cigar } = path;
        let (score, strand) = (unscaled(found.score, scoring), found.strand);
        Self {
            score,
            strand,
            query,
            target,
            cigar,
            query_rotation: None,
            frames,
            alphabet: scoring.alphabet(),
            tally,
        }
    }

    /// The same for the query as given, which was aligned after a `query_rotation`, if any.
    pub(crate) fn of_circle(
        found: strandline_model::Alignment,
        scoring: &Scoring,
        [query, target]: [&[u8]; 2],
        query_rotation: Option<usize>,
    ) -> Self {
        let aligned = query_rotation.map(|rotation| turned(query, rotation));
        Self {
            query_rotation,
            ..Self::new(found, scoring, [aligned.as_deref().unwrap_or(query), target])
        }
    }

    /// How many columns there are of each kind. Unlike [`Cigar::tally`], it knows the neutral ones.
    pub fn tally(&self) -> Tally {
        self.tally
    }

    /// Matches as a fraction of the columns that are not neutral.
    pub fn identity(&self) -> f64 {
        self.tally.identity()
    }

    /// The `query` as it was aligned, which differs from the one given only if it is circular; or
    /// `None` if it is too short for that.
    pub fn turned<'a>(&self, query: &'a [u8]) -> Option<Cow<'a, [u8]>> {
        match self.query_rotation {
            None => Some(query.into()),
            Some(rotation) => (rotation <= query.len()).then(|| turned(query, rotation).into()),
        }
    }

    /// The two gapped rows, or `None` if the alignment does not fit these sequences, as given.
    pub fn rows(&self, query: impl AsRef<[u8]>, target: impl AsRef<[u8]>) -> Option<[String; 2]> {
        let spans = [&self.query, &self.target];
        let letters = [&self.turned(query.as_ref())?, target.as_ref()];
        rows(letters, spans, &self.cigar, (self.strand, self.frames))
    }

    /// The variants of the query as VCF has them, and where it has no data. `None` for protein, or
    /// if the alignment does not fit these sequences.
    ///
    /// ```
    /// # use strandline_align::{Aligner, Settings};
    /// let (query, target) = ("GATTACNGGCAT", "GATTTACAGGCAT");
    /// let alignment = Aligner::new(&Settings::default())?.align(query, target)?;
    /// let differences = alignment.differences(query, target).unwrap();
    /// let variant = &differences.variants[0];
    /// assert_eq!((variant.position, &*variant.reference, &*variant.alternative), (1, "AT", "A"));
    /// assert_eq!(differences.no_data, vec![7..8]);
    /// assert_eq!(alignment.reference_row(query, target).unwrap(), "GA-TTACNGGCAT");
    /// # Ok::<(), strandline_align::Error>(())
    /// ```
    pub fn differences(
        &self,
        query: impl AsRef<[u8]>,
        target: impl AsRef<[u8]>,
    ) -> Option<Differences> {
        let query = self.turned(query.as_ref())?;
        let letters = [&query[..], target.as_ref()];
        let path = self.path(letters).filter(|_| self.alphabet == Alphabet::Dna)?;
        Some(Differences::new(letters, self.strand, &path))
    }

    /// The query with one letter for each of the target's: `-` for a deletion, and `N` (in protein,
    /// `X`) where it does not reach. `None` if the alignment does not fit these sequences.
    pub fn reference_row(
        &self,
        query: impl AsRef<[u8]>,
        target: impl AsRef<[u8]>,
    ) -> Option<String> {
        let query = self.turned(query.as_ref())?;
        let letters = [&query[..], target.as_ref()];
        let row = reference_row(letters, self.alphabet, self.strand, &self.path(letters)?);
        Some(String::from_utf8_lossy(&row).into_owned())
    }

    fn path(&self, letters: [&[u8]; 2]) -> Option<Path> {
        let path = fitting_path(letters, [&self.query, &self.target], &self.cigar, [1; 2]);
        path.filter(|_| self.frames.is_none())
    }
}

/// An optimal alignment of two coding sequences. Positions count bases, from 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CodonAlignment {
    /// The least cost, as DNA and as protein together.
    pub cost: i64,
    /// The whole codons of the query.
    pub query: Range<usize>,
    /// Those of the target.
    pub target: Range<usize>,
    /// The columns of bases.
    pub cigar: Cigar,
    /// What the differences do to the codons.
    pub codons: CodonTally,
}

impl CodonAlignment {
    /// The two gapped rows, or `None` if the alignment does not fit these sequences.
    pub fn rows(&self, query: impl AsRef<[u8]>, target: impl AsRef<[u8]>) -> Option<[String; 2]> {
        let spans = [&self.query, &self.target];
        rows([query.as_ref(), target.as_ref()], spans, &self.cigar, (Strand::Forward, None))
    }
}

/// An alignment in one of the best records for a query.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The place of the query, from 0.
    pub query: usize,
    /// The place of the record in the database, from 0.
    pub target: usize,
    /// A record's first is the same that aligning this pair alone would give.
    pub alignment: Alignment,
    /// The bit score and the E-value, for local alignment under scores whose statistics are known.
    pub significance: Option<Significance>,
}

/// A score in the user's units.
pub(crate) fn unscaled(score: i64, scoring: &Scoring) -> f64 {
    score as f64 / f64::from(scoring.scale())
}

fn fitting_path(
    letters: [&[u8]; 2],
    [query, target]: [&Range<usize>; 2],
    cigar: &Cigar,
    units: [usize; 2],
) -> Option<Path> {
    let tally = cigar.tally();
    let fits = |side: usize, span: &Range<usize>, gaps| {
        let part = letters[side].get(span.clone());
        part.is_some_and(|part| part.len() == units[side] * (tally.columns - gaps))
    };
    (fits(0, query, tally.deletions) && fits(1, target, tally.insertions)).then(|| Path {
        query: query.clone(),
        target: target.clone(),
        cigar: cigar.clone(),
    })
}

fn rows(
    letters: [&[u8]; 2],
    spans: [&Range<usize>; 2],
    cigar: &Cigar,
    (strand, frames): (Strand, Option<Frames>),
) -> Option<[String; 2]> {
    let path = fitting_path(letters, spans, cigar, frames.map_or([1; 2], Frames::units))?;
    let rows = match frames {
        Some(frames) => translated_rows(letters, frames, &path),
        None => gapped_rows(letters.map(|own| Sequence::new("", own)).each_ref(), strand, &path),
    };
    Some(rows.map(|row| String::from_utf8_lossy(&row).into_owned()))
}
