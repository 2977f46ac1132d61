//! The view for people: the bases as for any pair, between their amino acids.

use std::io::{self, Write};

use strandline_model::{
    Alignment, CodonGaps, CodonModel, GeneticCode, Identity, Op, Path, Sequence, Strand,
};

use crate::write::rows::{self, GAP, WIDTH};
use crate::write::text::{Ruler, write_figures, write_record};
use crate::{GeneTags, printable};

pub fn write(
    out: &mut impl Write,
    model: &CodonModel,
    genes: [&Sequence; 2],
    alignment: &Alignment,
    is_first: bool,
) -> io::Result<()> {
    if !is_first {
        writeln!(out)?;
    }
    write_record(out, "Query:", genes[0])?;
    write_record(out, "Target:", genes[1])?;
    write_model(out, model)?;
    writeln!(out, "Cost:      {}", alignment.score)?;
    let Some(path) = &alignment.path else { return Ok(()) };
    if path.cigar.runs().is_empty() {
        return writeln!(out, "Aligned:   nothing");
    }
    write_figures(
        out,
        path,
        path.cigar.tally(),
        Identity::Columns,
        genes.map(|gene| gene.letters.len()),
    )?;
    let tally = super::tally(model, genes, path);
    let [between, first, second] = tally.gaps_by_phase;
    writeln!(
        out,
        "Phases:    {between} between codons, {first} after base 1 (~), {second} after base 2 (~)"
    )?;
    let (synonymous, other) = (tally.synonymous, tally.nonsynonymous);
    writeln!(out, "Codons:    {synonymous} synonymous and {other} non-synonymous differences")?;
    write_blocks(out, &model.code(), genes, path)
}

fn write_model(out: &mut impl Write, model: &CodonModel) -> io::Result<()> {
    let CodonGaps { dna_open, dna_extend, protein_open, protein_extend } = model.gaps();
    let restriction = if model.whole_codon_gaps() { ", gaps only between codons" } else { "" };
    writeln!(out, "Model:     DNA/protein, genetic code {}{restriction}", model.code())?;
    let bases = match model.transition_and_transversion() {
        Some((within, across)) => format!("transition {within}, transversion {across}"),
        None => {
            let [[_, ac, ag, at], [_, _, cg, ct], [.., gt], _] = model.base_costs();
            format!("A-C {ac}, A-G {ag}, A-T {at}, C-G {cg}, C-T {ct}, G-T {gt}")
        }
    };
    writeln!(out, "DNA:       {bases}; a gap costs {dna_open} + {dna_extend} per base")?;
    writeln!(
        out,
        "Protein:   {}; a gap costs {protein_open} + {protein_extend} per amino acid",
        printable(model.amino_acid_source())
    )
}

fn write_blocks(
    out: &mut impl Write,
    code: &GeneticCode,
    genes: [&Sequence; 2],
    path: &Path,
) -> io::Result<()> {
    let rows = rows::gapped(genes, Strand::Forward, path);
    let (marks, starts) = (marks(path), [path.query.start, path.target.start]);
    let [above, below] =
        [0, 1].map(|side| amino_acids(code, &rows[side], genes[side], starts[side]));
    let digits = path.query.end.max(path.target.end).to_string().len();
    let mut query = Ruler::new("Query  ", digits, &path.query, Strand::Forward);
    let mut target = Ruler::new("Target ", digits, &path.target, Strand::Forward);
    let indent = " ".repeat("Query  ".len() + digits + 1);
    for start in (0..marks.len()).step_by(WIDTH) {
        let block = start..marks.len().min(start + WIDTH);
        let note = |line: &[u8]| {
            let text = format!("{indent}{}", String::from_utf8_lossy(&line[block.clone()]));
            text.trim_end().to_owned()
        };
        writeln!(out, "\n{}", note(&above))?;
        query.write_line(out, &rows[0][block.clone()])?;
        writeln!(out, "{}", note(&marks))?;
        target.write_line(out, &rows[1][block.clone()])?;
        writeln!(out, "{}", note(&below))?;
    }
    Ok(())
}

/// Each codon's amino acid, in the column of its middle base. The `row` begins at `start` in its `gene`.
fn amino_acids(code: &GeneticCode, row: &[u8], gene: &Sequence, start: usize) -> Vec<u8> {
    let mut line = vec![b' '; row.len()];
    let columns: Vec<usize> = (0..row.len()).filter(|&column| row[column] != GAP).collect();
    for codon in columns.as_chunks::<3>().0 {
        line[codon[1]] = code.translate(&codon.map(|column| row[column]));
    }
    for (place, amino_acid) in GeneTags::of(&gene.description).recoded() {
        let middle = place.checked_sub(start).and_then(|first| columns.get(first + 1));
        if let Some(&column) = middle.filter(|&&column| line[column] == b'*') {
            line[column] = amino_acid;
        }
    }
    line
}

/// Under each column: `|` for the same letter, `.` for another, and `~` in a gap inside a codon.
fn marks(path: &Path) -> Vec<u8> {
    let mut marks = Vec::new();
    for &(op, length) in path.cigar.runs() {
        let mark = match op {
            Op::Match => b'|',
            Op::Mismatch => b'.',
            Op::Insertion | Op::Deletion if marks.len() % 3 == 0 => b' ',
            Op::Insertion | Op::Deletion => b'~',
        };
        marks.resize(marks.len() + length, mark);
    }
    marks
}
