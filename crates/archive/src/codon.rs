//! What a run on coding DNA adds: its model to `/parameters`, and its counts to `/alignments`.

use strandline_model::{
    AMINO_ACIDS, CodonGaps, CodonModel, CodonOptions, CodonTally, GeneticCode, Matrix, Sequence,
};

use crate::parameters::Table;
use crate::table::Slab;
use crate::{Parameters, Row};

const BASES: [char; 4] = ['A', 'C', 'G', 'T'];
const GAPS: [&str; 4] = ["dna_open", "dna_extend", "protein_open", "protein_extend"];

/// The setting that holds the cost of two different bases.
fn base_cost(x: usize, y: usize) -> String {
    format!("cost_{}{}", BASES[x.min(y)], BASES[x.max(y)])
}

impl Parameters {
    /// Adds the genetic code and every cost.
    pub fn set_codon_model(&mut self, model: &CodonModel) {
        self.set("genetic_code", i64::from(model.code().number()));
        self.set("whole_codon_gaps", model.whole_codon_gaps());
        self.set("protein_costs", model.amino_acid_source());
        self.set("score_scale", 1i64);
        let CodonGaps { dna_open, dna_extend, protein_open, protein_extend } = model.gaps();
        for (name, cost) in GAPS.iter().zip([dna_open, dna_extend, protein_open, protein_extend]) {
            self.set(name, i64::from(cost));
        }
        for (x, y) in (0..4).flat_map(|x| (0..x).map(move |y| (x, y))) {
            self.set(&base_cost(x, y), i64::from(model.base_costs()[x][y]));
        }
        if let Some((transition, transversion)) = model.transition_and_transversion() {
            self.set("transition", i64::from(transition));
            self.set("transversion", i64::from(transversion));
        }
        self.substitution = Some(Table {
            letters: AMINO_ACIDS.map(|letter| char::from(letter).into()).into(),
            scores: model.amino_acid_costs().as_flattened().iter().map(|&c| c.into()).collect(),
        });
    }

    /// The model given to [`Self::set_codon_model`], if the run had one.
    pub fn codon_model(&self) -> Option<CodonModel> {
        let mut options = CodonOptions::default();
        options.code = self.parse("genetic_code")?;
        options.whole_codon_gaps = self.parse::<u8>("whole_codon_gaps")? != 0;
        let [dna_open, dna_extend, protein_open, protein_extend] =
            GAPS.map(|name| self.parse(name));
        options.gaps = CodonGaps {
            dna_open: dna_open?,
            dna_extend: dna_extend?,
            protein_open: protein_open?,
            protein_extend: protein_extend?,
        };
        options.dna_costs = Some(self.base_costs()?);
        options.protein_costs =
            Some(self.substitution.as_ref()?.to_matrix(self.get("protein_costs")?)?);
        options.resolve().ok()
    }

    fn base_costs(&self) -> Option<Matrix> {
        let cost = |(x, y)| if x == y { Some(0.0) } else { self.parse(&base_cost(x, y)) };
        let scores = (0..16).map(|cell| cost((cell / 4, cell % 4))).collect::<Option<_>>()?;
        Table { letters: BASES.map(String::from).into(), scores }.to_matrix(&"bases".into())
    }
}

/// Adds the counts of codons and of gaps by phase, if the `rows` have paths.
pub(crate) fn add_counts(
    slab: &mut Slab,
    code: &GeneticCode,
    [queries, targets]: [&[Sequence]; 2],
    rows: &[Row],
) {
    let counts = |row: &Row| {
        let (query, target) = (&queries[row.query_index], &targets[row.target_index]);
        let path = row.alignment.path.as_ref()?;
        Some(CodonTally::new(code, path, &query.letters, &target.letters).fields())
    };
    let Some(counts) = rows.iter().map(counts).collect::<Option<Vec<_>>>() else { return };
    for (field, (name, _)) in CodonTally::default().fields().into_iter().enumerate() {
        slab.counts(name, counts.iter().map(|counts| counts[field].1));
    }
}

#[cfg(test)]
mod tests {
    use strandline_model::{Alignment, Cigar, Path};

    use super::*;
    use crate::{Provenance, ResultFile, ResultWriter};

    #[test]
    fn a_model_and_its_alignment_are_read_back() {
        let mut options = CodonOptions::default();
        let bases = "A C G T\nA 0 3 4 5\nC 3 0 6 7\nG 4 6 0 8\nT 5 7 8 0";
        options.dna_costs = Matrix::parse("bases", bases).ok();
        (options.matrix, options.code) = (Matrix::built_in("PAM70"), "5".parse().unwrap());
        (options.gaps.dna_extend, options.whole_codon_gaps) = (7, true);
        let (model, mut parameters) = (options.resolve().unwrap(), Parameters::default());
        parameters.set_codon_model(&model);

        let genes = [Sequence::new("long", "CATGAAA"), Sequence::new("short", "ATG")];
        let path = Some(Path { query: 1..7, target: 0..3, cigar: Cigar::parse("3=3I").unwrap() });
        let alignment = Alignment { score: 57, path, ..Alignment::default() };
        let rows = [Row { query_index: 0, target_index: 1, alignment }];
        let folder = tempfile::tempdir().unwrap();
        let (path, provenance) = (folder.path().join("run.h5"), Provenance::now("test", ""));
        let mut writer = ResultWriter::create(&path, &provenance, &parameters).unwrap();
        writer.write_codon_alignments(&model.code(), &genes, &genes, &rows).unwrap();
        writer.finish().unwrap();

        let file = ResultFile::open(&path).unwrap();
        assert_eq!(file.parameters().unwrap().codon_model(), Some(model));
        assert_eq!(file.alignments().unwrap(), rows);
    }
}
