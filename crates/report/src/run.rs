//! What every kind of result file holds.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use strandline_archive::{Error, Parameters, Provenance, ResultFile, Row, Value};
use strandline_model::{Op, Path, RankTimings, Score, Scoring, Sequence, Tally};

use crate::numbers::grouped;
use crate::page::{Column, Section, TABLE_ROWS};
use crate::timings;

/// The settings that leave the problem the same: how it is computed, and where its files lie.
const INCIDENTAL: &str = "ranks threads isa memory mpi partition speeds scratch checkpoint tile \
    stall_timeout groups format query_file target_file input_file alignment_file deck";
/// So many scores of its first query stand for the database of a scan.
const COMPARED_SCORES: usize = 1 << 16;

/// Which aligner wrote a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Job {
    Pair,
    Scan,
    Codon,
    Msa,
}

pub struct Run<'a> {
    pub job: Job,
    pub file: &'a ResultFile,
    pub provenance: Provenance,
    pub parameters: Parameters,
    scoring: Option<Scoring>,
    /// Whether it has more pairs than a table has rows. Their records are then not all read.
    pub has_many_pairs: bool,
    /// With many pairs, only those of the first.
    pub queries: Vec<Sequence>,
    pub targets: Vec<Sequence>,
    pub ranks: Vec<RankTimings>,
    /// The records of a scan's database, of which `targets` has only the hits.
    pub records: usize,
}

/// What is kept of a run, to compare it with others.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    pub name: String,
    pub program: String,
    /// Equal for runs of the same program on the same letters and scoring.
    pub problem: u64,
    pub ranks: usize,
    /// The threads of all ranks.
    pub cores: usize,
    pub seconds: f64,
    pub cells: f64,
    /// The mean over the ranks of the seconds in each phase.
    pub phases: Vec<f64>,
}

impl<'a> Run<'a> {
    pub fn read(file: &'a ResultFile) -> Result<Self, Error> {
        let provenance = file.provenance()?;
        let job = match provenance.program.as_str() {
            "strandline-scan" => Job::Scan,
            "strandline-codon" => Job::Codon,
            "strandline-msa" => Job::Msa,
            _ => Job::Pair,
        };
        let parameters = file.parameters()?;
        let has_many_pairs = matches!(job, Job::Pair | Job::Codon)
            && file.record_counts()?.iter().any(|&records| records > TABLE_ROWS)
            && file.alignment_count()? > TABLE_ROWS;
        let (queries, targets) = match job {
            Job::Msa => (file.queries()?, Vec::new()),
            _ if has_many_pairs => file.batch(0..1).map(|first| (first.queries, first.targets))?,
            _ => (file.queries()?, file.targets()?),
        };
        Ok(Self {
            job,
            file,
            provenance,
            scoring: parameters.scheme().map(|scheme| scheme.scoring),
            parameters,
            has_many_pairs,
            queries,
            targets,
            ranks: file.timings()?,
            records: file.scores_shape()?.map_or(0, |[_, columns]| columns),
        })
    }

    pub fn setting(&self, name: &str) -> Option<String> {
        self.parameters.get(name).map(Value::to_string)
    }

    /// The rows of `/alignments`, in parts of which a column is small.
    pub fn parts_of_alignments(&self) -> Result<impl Iterator<Item = Range<usize>>, Error> {
        const PART: usize = 1 << 16;
        let rows = self.file.alignment_count()?;
        Ok((0..rows).step_by(PART).map(move |start| start..rows.min(start + PART)))
    }

    pub fn has_both_strands(&self) -> bool {
        self.setting("strand").is_some_and(|strands| strands == "both")
    }

    fn letters(&self, row: &Row) -> [&[u8]; 2] {
        [&self.queries[row.query_index].letters, &self.targets[row.target_index].letters]
    }

    /// The columns of the `path` of `row`, with the neutral ones counted apart.
    pub fn tally(&self, row: &Row, path: &Path) -> Tally {
        self.tally_of(self.letters(row), row, path)
    }

    /// The same for a `row` that does not count this run's records, but has these `letters`.
    pub fn tally_of(&self, letters: [&[u8]; 2], row: &Row, path: &Path) -> Tally {
        let under = |scoring| path.tally(scoring, row.alignment.strand, letters);
        self.scoring.as_ref().map_or_else(|| path.cigar.tally(), under)
    }

    /// As [`Path::neutral_columns`], for the `path` of `row`.
    pub fn neutral_columns(&self, row: &Row, path: &Path) -> Vec<(Op, usize)> {
        let under =
            |scoring| path.neutral_columns(scoring, row.alignment.strand, self.letters(row));
        self.scoring.as_ref().map_or_else(Vec::new, under)
    }

    /// A score in the user's units.
    pub fn unscaled(&self, score: Score) -> f64 {
        score as f64 / f64::from(self.parameters.score_scale())
    }

    /// A score as the page shows it.
    pub fn score(&self, score: Score) -> String {
        grouped(&self.unscaled(score).to_string())
    }

    /// The program, the kind of job, and the date.
    pub fn origin(&self) -> String {
        let Provenance { program, version, created, .. } = &self.provenance;
        let job = ["method", "mode", "alphabet", "matrix"].map(|name| self.setting(name));
        let job =
            job.into_iter().flatten().map(|word| if word == "dna" { "DNA".into() } else { word });
        let date = created.replace('T', " ").replace('Z', " UTC");
        let parts = [format!("{program} {version}")].into_iter().chain(job).chain([date]);
        parts.collect::<Vec<_>>().join(" · ")
    }

    pub fn summary(&self, name: &str) -> Result<Summary, Error> {
        let mut problem = DefaultHasher::new();
        (&self.provenance.program, self.records).hash(&mut problem);
        for record in self.queries.iter().chain(&self.targets) {
            (&record.name, &record.letters).hash(&mut problem);
        }
        for (name, value) in self.parameters.iter() {
            if !INCIDENTAL.split(' ').any(|incidental| incidental == name) {
                (name, value.to_string()).hash(&mut problem);
            }
        }
        // A matrix file may change under its name, and a database outside its hits.
        format!("{:?}", (self.parameters.scheme(), self.parameters.codon_model()))
            .hash(&mut problem);
        if self.records > 0 {
            self.file.scores_block(0..1, 0..self.records.min(COMPARED_SCORES))?.hash(&mut problem);
        }
        // The letters of many pairs take long to read, so their lengths and scores stand for them.
        if self.has_many_pairs {
            for part in self.parts_of_alignments()? {
                for field in ["query_length", "target_length", "score", "cost"] {
                    let numbers =
                        self.file.alignment_numbers(field, part.clone())?.unwrap_or_default();
                    numbers.into_iter().map(f64::to_bits).collect::<Vec<_>>().hash(&mut problem);
                }
            }
        }
        Ok(Summary {
            name: name.to_owned(),
            program: self.provenance.program.clone(),
            problem: problem.finish(),
            ranks: self.ranks.len(),
            cores: timings::cores(&self.ranks),
            seconds: timings::wall_time(&self.ranks),
            cells: timings::cells(&self.ranks),
            phases: timings::mean_phases(&self.ranks),
        })
    }

    pub fn show_settings(&self, section: &mut Section) {
        section.folded("Command and settings", |section| {
            section.listing(&self.provenance.command);
            let settings = self.parameters.iter();
            let rows: Vec<_> =
                settings.map(|(name, value)| vec![name.to_owned(), value.to_string()]).collect();
            section.table(&[Column::Words("Setting"), Column::Words("Value")], rows.into_iter());
        });
    }
}
