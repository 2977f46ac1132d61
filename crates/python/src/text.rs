//! Results in the programs' formats.

use pyo3::prelude::*;
use pyo3::types::PyTuple;
use strandline_align::{
    AlignedFamily, Cigar, Family, FamilyNotes, Frames, GeneticCode, Mode, Sequence, Settings,
    Strand,
};
use strandline_formats::translated_rows;
use strandline_model::{Alignment, Path};

use crate::call::value_error;
use crate::keywords::Value;
use crate::letters::Letters;

/// An alignment of the package, as the writers take it.
pub struct Shown {
    pub records: [Sequence; 2],
    pub strand: Strand,
    pub path: Path,
    pub query_rotation: Option<usize>,
    pub frames: Option<Frames>,
}

impl<'py> FromPyObject<'_, 'py> for Shown {
    type Error = PyErr;

    fn extract(alignment: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let place = |name: &str| alignment.getattr(name)?.extract::<usize>();
        let text = |name: &str| alignment.getattr(name)?.extract::<String>();
        let path = Path {
            query: place("query_start")?..place("query_end")?,
            target: place("target_start")?..place("target_end")?,
            cigar: Cigar::parse(&text("cigar")?).ok_or_else(|| value_error("a damaged CIGAR"))?,
        };
        let [query, target] = alignment.call_method0("_records")?.extract::<[Bound<PyAny>; 2]>()?;
        let strand = text("strand")?.parse().map_err(value_error)?;
        let query_rotation = alignment.getattr("query_rotation")?.extract()?;
        let frames: Option<(i8, i8, u8)> = alignment.getattr("_frames")?.extract()?;
        let frames = frames.map(|(query, target, code)| {
            GeneticCode::try_from(code).map(|code| Frames::new([query, target], code))
        });
        let (records, frames) =
            ([record(&query)?, record(&target)?], frames.transpose().map_err(value_error)?);
        Ok(Self { records, strand, path, query_rotation, frames })
    }
}

impl Shown {
    pub fn with_score(&self, score: i64) -> Alignment {
        Alignment { score, strand: self.strand, path: Some(self.path.clone()) }
    }
}

/// From its letters, name and description.
fn record(parts: &Bound<'_, PyAny>) -> PyResult<Sequence> {
    let (letters, name, description): (Letters, String, _) = parts.extract()?;
    let mut record = Sequence::new(name, &*letters);
    record.description = description;
    Ok(record)
}

pub fn records(all: &Bound<'_, PyTuple>) -> PyResult<Vec<Sequence>> {
    all.iter().map(|parts| record(&parts)).collect()
}

/// The value of the keyword `format`.
pub fn format_of<T: std::str::FromStr<Err: std::fmt::Display>>(
    object: Bound<'_, PyAny>,
) -> PyResult<T> {
    Value { keyword: "format", object }.word()
}

pub fn string(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

#[pyfunction]
pub fn gapped_rows(shown: Shown) -> (String, String) {
    let Shown { records, strand, path, frames, .. } = &shown;
    let rows = match frames {
        Some(frames) => {
            translated_rows(records.each_ref().map(|own| &own.letters[..]), *frames, path)
        }
        None => strandline_formats::gapped_rows(records.each_ref(), *strand, path),
    };
    rows.map(|row| string(&row)).into()
}

/// A family as bytes, which Python can pickle and compare.
pub fn pack_family(family: Family) -> PyResult<Vec<u8>> {
    let AlignedFamily { records, alignment, tree, method, scoring, comparisons } = family.aligned;
    postcard::to_stdvec(&(
        records,
        alignment,
        tree,
        method,
        scoring.alphabet(),
        comparisons,
        family.notes,
    ))
    .map_err(value_error)
}

/// The family that was aligned under `settings`.
pub fn unpack_family(packed: &[u8], settings: &Settings) -> PyResult<(AlignedFamily, FamilyNotes)> {
    let (records, alignment, tree, method, alphabet, comparisons, notes): (
        _,
        _,
        _,
        _,
        _,
        _,
        FamilyNotes,
    ) = postcard::from_bytes(packed).map_err(value_error)?;
    // The scores that are set for genes are those of their proteins.
    let settings = if notes.genetic_code.is_some() { &Settings::default() } else { settings };
    let scoring = settings.scheme(alphabet, Mode::Global).map_err(value_error)?.scoring;
    Ok((AlignedFamily { records, alignment, tree, method, scoring, comparisons }, notes))
}
