//! The alignment on standard output and in files.

use std::path::Path;

use strandline_archive::{CellType, Parameters, ResultWriter};
use strandline_formats::{FamilyFormat, newick, write_family};
use strandline_model::{AlignedFamily, Scoring, Sequence, Substitution};
use strandline_msa::{Aligned, Method, Options, PairScores};
use strandline_runtime::World;

use super::PROGRAM;
use super::flags::Flags;
use crate::failure::{Failure, Result};
use crate::{result_file, stdout};

/// The rows of `/scores` that are written at once.
const SCORE_ROWS: usize = 64;

/// What rank 0 has to say.
pub struct Results {
    family: AlignedFamily,
    scores: Option<PairScores>,
}

impl Results {
    pub fn new(
        records: Vec<Sequence>,
        Aligned { alignment, tree, comparisons, .. }: Aligned,
        scores: Option<PairScores>,
        options: &Options,
    ) -> Self {
        let (method, scoring) = (options.method.to_string(), options.scheme.scoring.clone());
        Self {
            family: AlignedFamily { records, alignment, tree, method, scoring, comparisons },
            scores,
        }
    }

    pub fn print(&self, format: FamilyFormat) -> Result<()> {
        stdout::print(|out| write_family(out, format, &self.family))
    }

    /// Writes `--guide-tree`, if that was given.
    pub fn save_tree(&self, flags: &Flags) -> Result<()> {
        let Some(path) = &flags.guide_tree else { return Ok(()) };
        std::fs::write(path, newick(&self.family) + "\n").map_err(|error| {
            Failure::failed(format!("{}: cannot write the guide tree: {error}", path.display()))
        })
    }

    /// Writes all of the result file but its timings.
    pub fn start_file(
        &self,
        path: &Path,
        world: &World,
        flags: &Flags,
        options: &Options,
    ) -> Result<ResultWriter> {
        let mut parameters = Parameters::default();
        parameters.set_scheme(&options.scheme);
        if options.method == Method::Tree {
            record_profile_scoring(&options.profile_scoring, &mut parameters);
        }
        flags.scoring.record(&mut parameters);
        flags.record(&mut parameters);
        flags.common.record(world, options.isa, &mut parameters);
        let mut writer = result_file::create(path, PROGRAM, &parameters)?;
        writer.write_family(&self.family, &newick(&self.family))?;
        if let Some(scores) = &self.scores {
            self.write_scores(&mut writer, scores)?;
        }
        Ok(writer)
    }

    fn write_scores(&self, writer: &mut ResultWriter, scores: &PairScores) -> Result<()> {
        let AlignedFamily { records, scoring, alignment, .. } = &self.family;
        let highest = u64::from(scoring.pair_range().1.unsigned_abs()) * alignment.width as u64;
        let count = records.len();
        writer.create_scores(count, CellType::holding(highest))?;
        for start in (0..count).step_by(SCORE_ROWS) {
            let rows = start..count.min(start + SCORE_ROWS);
            let row = |query| (0..count).map(move |target| scores.between(query, target));
            let block: Vec<_> = rows.clone().flat_map(row).collect();
            writer.write_scores(rows, 0..count, &block)?;
        }
        Ok(())
    }
}

fn record_profile_scoring(scoring: &Scoring, parameters: &mut Parameters) {
    if let Substitution::Matrix(matrix) = scoring.substitution() {
        parameters.set("profile_matrix", matrix.name());
    }
    parameters.set("profile_gap_open", scoring.unscale(scoring.gap_open()));
    parameters.set("profile_gap_extend", scoring.unscale(scoring.gap_extend()));
}
