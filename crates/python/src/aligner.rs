//! Pairs, tables, searches and families.

use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict, PyTuple};
use strandline_align::{
    self as library, Alphabet, Cancel, Family, FamilySettings, Hit, Limits, Mode, Settings,
    Significance,
};
use strandline_formats::{Pair, PairWriter, write_family_with_notes};

use crate::call::{Cancellable, UNBOUNDED, exception, finish, run, value_error};
use crate::keywords::{Keywords, Value};
use crate::letters::{Letters, List, cells_in_order, cells_of_all};
use crate::rows::{self, Found, Rows};
use crate::text::{self, Shown};

type Tuple<'py> = Bound<'py, PyTuple>;

impl Cancellable for library::Aligner {
    fn heeding(&self, cancel: &Cancel) -> Self {
        self.with_cancel(cancel)
    }
}

#[pyclass(frozen, module = "strandline._native")]
pub struct Aligner(library::Aligner);

#[pymethods]
impl Aligner {
    #[new]
    fn new(keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        let settings = Settings::from_keywords(keywords)?;
        finish(keywords.py(), library::Aligner::new(&settings).map(Self))
    }

    fn __repr__(&self) -> String {
        format!("{:?}", self.0)
    }

    fn align<'py>(&self, py: Python<'py>, query: Letters, target: Letters) -> PyResult<Tuple<'py>> {
        let cells = cells_in_order(&[&query], &[&target]);
        rows::of_pair(
            py,
            &run(py, &self.0, cells, move |aligner| aligner.align(&*query, &*target))?,
        )
    }

    fn score<'py>(
        &self,
        py: Python<'py>,
        query: Letters,
        target: Letters,
    ) -> PyResult<Bound<'py, PyAny>> {
        let cells = cells_in_order(&[&query], &[&target]);
        rows::score(py, run(py, &self.0, cells, move |aligner| aligner.score(&*query, &*target))?)
    }

    fn all_optimal(
        &self,
        query: Letters,
        target: Letters,
        limit: Bound<'_, PyAny>,
    ) -> PyResult<Rows> {
        let (py, limit) = (limit.py(), Value { keyword: "limit", object: limit }.count()?);
        let work = move |aligner: &library::Aligner| aligner.all_optimal(&*query, &*target, limit);
        Ok(Rows(Found::Pairs(run(py, &self.0, UNBOUNDED, work)?)))
    }

    fn align_many(&self, py: Python<'_>, queries: List, targets: List) -> PyResult<Rows> {
        let cells = cells_in_order(queries.slices(), targets.slices());
        let found = run(py, &self.0, cells, move |aligner| {
            aligner.align_many(queries.slices(), targets.slices())
        })?;
        Ok(Rows(Found::Pairs(found)))
    }

    fn format_many(
        &self,
        queries: &Tuple,
        targets: &Tuple,
        format: Bound<'_, PyAny>,
    ) -> PyResult<String> {
        let (py, format) = (format.py(), text::format_of(format)?);
        let (queries, targets) = (text::records(queries)?, text::records(targets)?);
        run(py, &self.0, UNBOUNDED, move |aligner| {
            let mut text = Vec::new();
            aligner.write(&mut text, format, &queries, &targets)?;
            Ok(text::string(&text))
        })
    }

    /// The bytes of the table, and its type in numpy: whole numbers if no score can be other.
    fn scores<'py>(
        &self,
        py: Python<'py>,
        queries: List,
        targets: List,
    ) -> PyResult<(Bound<'py, PyByteArray>, &'static str)> {
        let cells = cells_of_all(queries.slices(), targets.slices());
        let scores = run(py, &self.0, cells, move |aligner| {
            aligner.scores(queries.slices(), targets.slices())
        })?;
        let scheme = |alphabet| self.0.settings().scheme(alphabet, Mode::Global).ok();
        let mut schemes = [Alphabet::Dna, Alphabet::Protein].into_iter().filter_map(scheme);
        Ok(match schemes.all(|scheme| scheme.scoring.scale() == 1) {
            true => (table(py, &scores, |score| (score as i64).to_ne_bytes())?, "int64"),
            false => (table(py, &scores, f64::to_ne_bytes)?, "float64"),
        })
    }

    fn identities<'py>(
        &self,
        queries: List,
        targets: List,
        identity: Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let (py, measure) =
            (identity.py(), Value { keyword: "identity", object: identity }.word()?);
        let cells = cells_of_all(queries.slices(), targets.slices());
        let work = move |aligner: &library::Aligner| {
            aligner.identities(queries.slices(), targets.slices(), measure)
        };
        table(py, &run(py, &self.0, cells, work)?, f64::to_ne_bytes)
    }

    fn search(
        &self,
        queries: List,
        database: List,
        limits: &Bound<'_, PyDict>,
        identity: Bound<'_, PyAny>,
    ) -> PyResult<Rows> {
        let (py, limits) = (limits.py(), Limits::from_keywords(limits)?);
        let measure: library::Identity = Value { keyword: "identity", object: identity }.word()?;
        let cells = cells_of_all(queries.slices(), database.slices());
        let hits = run(py, &self.0, cells, move |aligner| {
            let (queries, database) = (queries.slices(), database.slices());
            let with_identity = |hit: Hit| {
                let lengths = [queries[hit.query].len(), database[hit.target].len()];
                let lengths = hit.alignment.frames.map_or(lengths, |own| own.residues(lengths));
                let identity = measure.of(&hit.alignment.tally(), lengths);
                (hit, identity)
            };
            Ok(aligner.search(queries, database, &limits)?.into_iter().map(with_identity).collect())
        })?;
        Ok(Rows(Found::Hits(hits, measure)))
    }

    fn msa(
        &self,
        rows: &Tuple,
        records: &Tuple,
        keywords: &Bound<'_, PyDict>,
    ) -> PyResult<Vec<u8>> {
        let (py, settings) = (records.py(), FamilySettings::from_keywords(keywords)?);
        let mut given = [text::records(rows)?, text::records(records)?];
        let [rows, sequences] = given.each_mut().map(|all| {
            Vec::from_iter(all.iter_mut().map(|record| std::mem::take(&mut record.letters)))
        });
        let work =
            move |aligner: &library::Aligner| aligner.add_to_msa(&rows, &sequences, &settings);
        let mut family = run(py, &self.0, UNBOUNDED, work)?;
        for (aligned, given) in family.aligned.records.iter_mut().zip(given.into_iter().flatten()) {
            (aligned.name, aligned.description) = (given.name, given.description);
        }
        for &index in &family.notes.reversed {
            Family::mark_reversed(&mut family.aligned.records[index].description);
        }
        text::pack_family(family)
    }

    fn format_family(&self, packed: &[u8], format: Bound<'_, PyAny>) -> PyResult<String> {
        let (py, (family, notes)) = (format.py(), text::unpack_family(packed, self.0.settings())?);
        let (format, mut text) = (text::format_of(format)?, Vec::new());
        py.detach(|| write_family_with_notes(&mut text, format, &family, &notes))
            .map_err(value_error)?;
        finish(py, Ok(text::string(&text)))
    }

    /// For a hit, `search` has the measure of identity, and the bit score and E-value if known.
    fn format(
        &self,
        shown: Shown,
        format: Bound<'_, PyAny>,
        score: f64,
        is_protein: bool,
        search: Option<(String, Option<f64>, Option<f64>)>,
    ) -> PyResult<String> {
        let alphabet = if is_protein { Alphabet::Protein } else { Alphabet::Dna };
        let mode = if search.is_some() { Mode::Local } else { Mode::Global };
        let mut settings = self.0.settings().clone();
        settings.strand = None;
        let scheme = settings.scheme(alphabet, mode).map_err(exception)?;
        let found = shown.with_score((score * f64::from(scheme.scoring.scale())).round() as i64);
        let [query, target] = &shown.records;
        let mut pair = Pair::new(query, target, &found, &scheme);
        (pair.query_rotation, pair.frames) = (shown.query_rotation, shown.frames);
        if let Some((measure, bit_score, evalue)) = search {
            pair.identity = measure.parse().map_err(value_error)?;
            let known = bit_score.zip(evalue);
            pair.significance = known.map(|(bit_score, evalue)| Significance { bit_score, evalue });
        }
        let mut writer = PairWriter::new(Vec::new(), text::format_of(format)?, [target])?;
        writer.write(pair).map_err(value_error)?;
        Ok(text::string(&writer.finish()?))
    }
}

fn table<'py>(
    py: Python<'py>,
    values: &[f64],
    bytes_of: impl Fn(f64) -> [u8; 8],
) -> PyResult<Bound<'py, PyByteArray>> {
    PyByteArray::new_with(py, size_of_val(values), |bytes| {
        for (cell, &value) in bytes.as_chunks_mut().0.iter_mut().zip(values) {
            *cell = bytes_of(value);
        }
        Ok(())
    })
}
