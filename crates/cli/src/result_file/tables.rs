//! What scans and families put in the result file.

use std::ops::Range;

use strandline_align::Family;
use strandline_archive::{CellType, Listing, Row};
use strandline_formats::newick;
use strandline_model::{AlignedFamily, Mode, Scheme, Score, Sequence};
use strandline_msa::PairScores;
use strandline_runtime::Error;
use strandline_scan::{Findings, Hit, Search, Statistics, Table};

use super::ResultFile;

/// The rows of a family's `/scores` that are written at once.
const SCORE_ROWS: usize = 64;

impl ResultFile<'_> {
    /// Starts `/scores`. Only a global score depends on the length of the record, which is not
    /// known beforehand.
    pub fn create_scores(
        &mut self,
        scheme: &Scheme,
        lengths: impl ExactSizeIterator<Item = usize>,
    ) {
        let (queries, rows) = (lengths.len(), lengths.max().unwrap_or(0));
        let highest = Score::from(scheme.scoring.pair_range().1) * rows as Score;
        let cell_type = match scheme.mode {
            Mode::Global => CellType::Int64,
            _ => CellType::holding(highest.max(scheme.scoring.gap_cost(rows)).unsigned_abs()),
        };
        self.write(|writer| writer.create_scores(queries, cell_type));
    }

    pub fn write_hits(
        &mut self,
        search: &Search,
        (queries, qualities): (&[Sequence], &[Vec<u8>]),
        findings: &Findings,
    ) {
        let Findings { hits, targets, places, .. } = findings;
        let row = |hit: &Hit| Row {
            query_index: hit.query,
            target_index: hit.target,
            alignment: hit.alignment.clone(),
        };
        self.write(|writer| {
            let rows: Vec<_> = hits.iter().map(row).collect();
            let frames: Vec<_> = hits.iter().filter_map(|hit| hit.frames).collect();
            match search.translate {
                Some(_) => writer.write_translated([queries, targets], qualities, &rows, &frames),
                None => writer.write_reads(queries, qualities, targets, &rows),
            }?;
            writer.write_database_indices(places)?;
            let judged: Vec<_> = hits.iter().filter_map(|hit| hit.significance).collect();
            Statistics::of(&search.scheme).map_or(Ok(()), |_| writer.write_significance(&judged))
        });
    }

    /// Writes all of a matrix of identities but its rows.
    pub fn create_identities(&mut self, scheme: &Scheme, [queries, records]: [&[Sequence]; 2]) {
        self.create_scores(scheme, queries.iter().map(|query| query.letters.len()));
        let listing =
            |own: &Sequence| Listing { name: own.name.clone(), length: own.letters.len() };
        self.write(|writer| {
            writer.write_alignments(queries, &[], &[])?;
            writer.append_database(&records.iter().map(listing).collect::<Vec<_>>())?;
            writer.create_identity(queries.len(), records.len())
        });
    }

    pub fn write_identities(&mut self, row: usize, identities: &[f64], scores: &[Score]) {
        self.write(|writer| {
            writer.write_identity(row..row + 1, identities)?;
            writer.write_scores(row..row + 1, 0..scores.len(), scores)
        });
    }

    pub fn write_family(&mut self, family: &Family, scores: Option<&PairScores>) {
        let AlignedFamily { records, scoring, alignment, .. } = &family.aligned;
        let highest = u64::from(scoring.pair_range().1.unsigned_abs()) * alignment.width as u64;
        self.write(|writer| {
            writer.write_family(family, &newick(family))?;
            writer.write_family_notes(&family.notes)?;
            let (Some(scores), count) = (scores, records.len()) else { return Ok(()) };
            writer.create_scores(count, CellType::holding(highest))?;
            (0..count).step_by(SCORE_ROWS).try_for_each(|start| {
                let rows = start..count.min(start + SCORE_ROWS);
                let row = |query| (0..count).map(move |target| scores.between(query, target));
                let block: Vec<_> = rows.clone().flat_map(row).collect();
                writer.write_scores(rows, 0..count, &block)
            })
        });
    }

    /// A scan ends at once if its scores cannot be kept.
    fn status(&self) -> Result<(), Error> {
        self.writer.as_ref().map(drop).map_err(|failure| Error::failed(&failure.message))
    }
}

impl Table for ResultFile<'_> {
    fn list(&mut self, records: Vec<(String, usize)>) -> Result<(), Error> {
        let listings = records.into_iter().map(|(name, length)| Listing { name, length });
        self.write(|writer| writer.append_database(&listings.collect::<Vec<_>>()));
        self.status()
    }

    fn put(
        &mut self,
        queries: Range<usize>,
        records: Range<usize>,
        scores: &[Score],
    ) -> Result<(), Error> {
        self.write(|writer| writer.write_scores(queries, records, scores));
        self.status()
    }
}
