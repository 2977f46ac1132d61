//! The hits on standard output, and all scores in the result file.

use std::ops::Range;
use std::path::Path;

use strandline_archive::{CellType, Listing, Parameters, ResultWriter, Row};
use strandline_formats::{Pair, PairFormat, PairWriter};
use strandline_model::{Mode, Scheme, Score, Sequence};
use strandline_runtime::{Error, World};
use strandline_scan::{Findings, Hit, Search, Statistics, Table};

use super::PROGRAM;
use super::flags::Flags;
use crate::failure::Result;
use crate::{result_file, stdout};

pub fn print(
    format: PairFormat,
    scheme: &Scheme,
    queries: &[Sequence],
    findings: &Findings,
) -> Result<()> {
    if findings.hits.is_empty() {
        tracing::info!("no record passes --min-score or --max-evalue");
    }
    stdout::print(|out| {
        let mut writer = PairWriter::new(out, format, &findings.targets)?;
        for hit in &findings.hits {
            let target = &findings.targets[hit.target];
            let mut pair = Pair::new(&queries[hit.query], target, &hit.alignment, scheme);
            pair.significance = hit.significance;
            writer.write(pair)?;
        }
        writer.finish().map(drop)
    })
}

/// The result file, which takes scores as they come.
pub struct Archive {
    writer: ResultWriter,
    has_statistics: bool,
}

impl Archive {
    pub fn create(path: &Path, world: &World, flags: &Flags, search: &Search) -> Result<Self> {
        let mut parameters = Parameters::default();
        parameters.set_scheme(&search.scheme);
        flags.record(&mut parameters);
        flags.common.record(world, search.isa, &mut parameters);
        let statistics = Statistics::of(&search.scheme);
        if let Some(statistics) = statistics {
            parameters.set("karlin_lambda", statistics.lambda());
            parameters.set("karlin_k", statistics.k());
        }
        let mut writer = result_file::create(path, PROGRAM, &parameters)?;
        writer.create_scores(search.queries.len(), cell_type(search))?;
        Ok(Self { writer, has_statistics: statistics.is_some() })
    }

    /// Adds the hits, which leaves only the timings to be written.
    pub fn complete(self, queries: &[Sequence], findings: &Findings) -> Result<ResultWriter> {
        let (mut writer, hits) = (self.writer, findings.hits.iter());
        let row = |hit: &Hit| Row {
            query_index: hit.query,
            target_index: hit.target,
            alignment: hit.alignment.clone(),
        };
        writer.write_alignments(
            queries,
            &findings.targets,
            &hits.clone().map(row).collect::<Vec<_>>(),
        )?;
        writer.write_database_indices(&findings.places)?;
        if self.has_statistics {
            writer
                .write_significance(&hits.filter_map(|hit| hit.significance).collect::<Vec<_>>())?;
        }
        Ok(writer)
    }
}

impl Table for Archive {
    fn list(&mut self, records: Vec<(String, usize)>) -> std::result::Result<(), Error> {
        let listings: Vec<_> =
            records.into_iter().map(|(name, length)| Listing { name, length }).collect();
        self.writer.append_database(&listings).map_err(|error| Error::failed(error.to_string()))
    }

    fn put(
        &mut self,
        queries: Range<usize>,
        records: Range<usize>,
        scores: &[Score],
    ) -> std::result::Result<(), Error> {
        let written = self.writer.write_scores(queries, records, scores);
        written.map_err(|error| Error::failed(error.to_string()))
    }
}

/// Only a global score depends on the length of the record, which is not known beforehand.
fn cell_type(Search { scheme, queries, .. }: &Search) -> CellType {
    let rows = queries.iter().map(Vec::len).max().unwrap_or(0);
    let highest = Score::from(scheme.scoring.pair_range().1) * rows as Score;
    match scheme.mode {
        Mode::Global => CellType::Int64,
        _ => CellType::holding(highest.max(scheme.scoring.gap_cost(rows)).unsigned_abs()),
    }
}
