//! `/msa`: a multiple alignment of the records in `/queries`, and its guide tree.

use hdf5::types::VarLenUnicode;
use hdf5::{Group, Result};
use strandline_model::{
    AlignedFamily, FamilyNotes, GeneticCode, GuideTree, Join, MultipleAlignment, Sequence,
};

use crate::Parameters;
use crate::columns::{
    Columns, read_attribute, read_text_attribute, text, write_attribute, write_column,
    write_counts, write_table,
};
use crate::sequences::{self, QUERIES};

const GROUP: &str = "msa";
const BATCH_BYTES: usize = 1 << 20;

pub(crate) fn write(root: &Group, family: &AlignedFamily, newick: &str) -> Result<()> {
    let group = root.create_group(GROUP)?;
    write_attribute(&group, "method", &text(&family.method))?;
    write_attribute(&group, "alignment_length", &(family.alignment.width as i64))?;
    let score = family.score();
    match score.to_integer().filter(|_| family.scoring.scale() == 1) {
        Some(whole) => write_attribute(&group, "score", &whole)?,
        None => write_attribute(&group, "score", &score.to_f64())?,
    }
    if let Some(comparisons) = family.comparisons {
        write_attribute(&group, "comparisons", &(comparisons as i64))?;
    }
    write_rows(&group, family)?;
    write_counts(&group, "order", family.tree.order())?;

    let joins = &family.tree.joins;
    let children: Vec<i64> =
        joins.iter().flat_map(|join| join.children).map(|node| node as i64).collect();
    write_table(&group, "joins", [joins.len(), 2], &children)?;
    write_column(&group, "heights", joins.iter().map(|join| join.height))?;
    let tree = group.new_dataset::<VarLenUnicode>().create("guide_tree")?;
    tree.write_scalar(&text(newick))
}

/// Only what is not the default is written.
pub(crate) fn write_notes(root: &Group, notes: &FamilyNotes) -> Result<()> {
    let group = root.group(GROUP)?;
    if !notes.aligned_by.is_empty() {
        write_attribute(&group, "aligned_by", &text(&notes.aligned_by))?;
    }
    if let Some(code) = notes.genetic_code {
        write_attribute(&group, "genetic_code", &i64::from(code.number()))?;
    }
    if notes.given_rows > 0 {
        write_attribute(&group, "given_rows", &(notes.given_rows as i64))?;
    }
    if !notes.reversed.is_empty() {
        write_counts(&group, "reversed", notes.reversed.iter().copied())?;
    }
    Ok(())
}

pub(crate) fn read_notes(root: &Group) -> Result<FamilyNotes> {
    let (group, mut notes) = (root.group(GROUP)?, FamilyNotes::default());
    notes.aligned_by = read_text_attribute(&group, "aligned_by").unwrap_or_default();
    let code = read_attribute::<u8>(&group, "genetic_code").ok().map(GeneticCode::try_from);
    notes.genetic_code = code.transpose().map_err(|_| "/msa has an unknown genetic code")?;
    notes.given_rows = read_attribute(&group, "given_rows").unwrap_or(0);
    if group.link_exists("reversed") {
        let rows = group.dataset("rows")?.size();
        let count = group.dataset("reversed")?.size().min(rows);
        notes.reversed = Columns::new(group, count).read("reversed")?;
        if notes.reversed.iter().any(|&row| row >= rows) {
            return Err("/msa/reversed names a row that is not there".into());
        }
    }
    Ok(notes)
}

/// A large family is mostly gaps, so its rows are spelled out a few at a time.
fn write_rows(group: &Group, family: &AlignedFamily) -> Result<()> {
    let (count, at_once) = (family.records.len(), BATCH_BYTES / (family.alignment.width + 1) + 1);
    let dataset = group.new_dataset::<VarLenUnicode>().shape(count).create("rows")?;
    for start in (0..count).step_by(at_once) {
        let batch = start..count.min(start + at_once);
        let row = |index| text(&String::from_utf8_lossy(&family.row(index)));
        dataset.write_slice(&batch.clone().map(row).collect::<Vec<_>>(), batch)?;
    }
    Ok(())
}

pub(crate) fn read(root: &Group) -> Result<Option<AlignedFamily>> {
    if !root.link_exists(GROUP) {
        return Ok(None);
    }
    let (group, records) = (root.group(GROUP)?, sequences::read(&sequences::open(root, QUERIES)?)?);
    let scoring = Parameters::read(root)?.scheme().ok_or("/parameters lacks the scoring")?.scoring;
    if records.iter().any(|record| scoring.alphabet().encode(&record.letters).is_err()) {
        return Err("/queries holds letters of another alphabet".into());
    }
    let columns = |rows| Columns::new(group.clone(), rows);
    let alignment = alignment(&columns(records.len()).texts("rows")?, &records)
        .ok_or("/msa/rows is no alignment of /queries")?;
    let joins = records.len().checked_sub(1).ok_or("/queries is empty")?;
    let tree = tree(&columns(2 * joins).read("joins")?, &columns(joins).read("heights")?)
        .ok_or("/msa/joins is no tree")?;
    let method = read_text_attribute(&group, "method")?;
    let comparisons = read_attribute(&group, "comparisons").ok();
    Ok(Some(AlignedFamily { records, alignment, tree, method, scoring, comparisons }))
}

fn alignment(rows: &[String], records: &[Sequence]) -> Option<MultipleAlignment> {
    let width = rows.first()?.len();
    let places = |(row, record): (&String, &Sequence)| {
        let (places, letters): (Vec<u32>, Vec<u8>) =
            (0..).zip(row.bytes()).filter(|&(_, letter)| letter != b'-').unzip();
        (row.len() == width && letters == record.letters).then_some(places)
    };
    let columns = rows.iter().zip(records).map(places).collect::<Option<_>>()?;
    Some(MultipleAlignment { width, columns })
}

/// The tree, if each join takes two nodes that exist by then and have no parent yet.
fn tree(children: &[i64], heights: &[f64]) -> Option<GuideTree> {
    let (mut is_free, mut joins) = (vec![true; heights.len() + 1], Vec::new());
    for (pair, &height) in children.as_chunks::<2>().0.iter().zip(heights) {
        let mut take = |node: i64| {
            let node = usize::try_from(node).ok()?;
            std::mem::take(is_free.get_mut(node)?).then_some(node)
        };
        joins.push(Join { children: [take(pair[0])?, take(pair[1])?], height });
        is_free.push(true);
    }
    Some(GuideTree { joins })
}

#[cfg(test)]
mod tests {
    use strandline_model::{Alphabet, Mode, SchemeOptions};

    use super::*;
    use crate::{Provenance, ResultFile, ResultWriter};

    #[test]
    fn a_family_comes_back_as_it_was_written() {
        let scheme = SchemeOptions::default().resolve(Alphabet::Dna, Mode::Global).unwrap();
        let records = [("a", "ACgu"), ("a", ""), ("=1+1", "CT")];
        let family = AlignedFamily {
            records: records.map(|(name, letters)| Sequence::new(name, letters)).into(),
            alignment: MultipleAlignment {
                width: 4,
                columns: vec![vec![0, 1, 2, 3], vec![], vec![1, 3]],
            },
            tree: tree(&[2, 0, 1, 3], &[0.125, 0.5]).unwrap(),
            method: "ccs".into(),
            scoring: scheme.scoring.clone(),
            comparisons: Some(3),
        };
        let (folder, mut parameters) = (tempfile::tempdir().unwrap(), Parameters::default());
        parameters.set_scheme(&scheme);
        let path = folder.path().join("run.h5");
        let mut writer =
            ResultWriter::create(&path, &Provenance::now("test", ""), &parameters).unwrap();
        writer.write_family(&family, "tree;").unwrap();
        writer.finish().unwrap();
        assert_eq!(ResultFile::open(&path).unwrap().family().unwrap(), Some(family));
    }

    #[test]
    fn edited_rows_and_joins_are_refused() {
        let records = [Sequence::new("a", "AC"), Sequence::new("b", "C")];
        let fits = |rows: [&str; 2]| alignment(&rows.map(String::from), &records).is_some();
        assert_eq!([["AC", "-C"], ["AC", "C"], ["AC", "-G"]].map(fits), [true, false, false]);
        for children in [[0, 0, 1, 3], [0, 3, 1, 2], [0, -1, 2, 3], [0, 1, 1, 3]] {
            assert_eq!(tree(&children, &[0.0; 2]), None, "{children:?}");
        }
    }
}
