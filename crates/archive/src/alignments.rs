//! `/alignments`: one dataset per JSON field, a row per alignment.

use std::ops::Range;

use hdf5::{Group, Result};
use strandline_model::{Alignment, Cigar, Path, Score, Sequence, Tally};

use crate::columns::{Columns, write_column, write_counts, write_texts};
use crate::sequences::{QUERIES, TARGETS};

pub(crate) const GROUP: &str = "alignments";

/// An alignment, and the records that it is between.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    /// The query's place in `/queries`.
    pub query_index: usize,
    /// The target's place in `/targets`.
    pub target_index: usize,
    /// With its score in scaled units (for coding DNA, its cost), and its path in the coordinates
    /// of the whole records.
    pub alignment: Alignment,
}

pub(crate) fn write(
    root: &Group,
    [queries, targets]: [&[Sequence]; 2],
    rows: &[Row],
    scale: u32,
) -> Result<()> {
    let group = root.create_group(GROUP)?;
    write_records(&group, "query", queries, rows.iter().map(|row| row.query_index))?;
    write_records(&group, "target", targets, rows.iter().map(|row| row.target_index))?;
    let scores = rows.iter().map(|row| row.alignment.score);
    match scale {
        1 => write_column(&group, "score", scores)?,
        _ => write_column(&group, "score", scores.map(|score| score as f64 / f64::from(scale)))?,
    }
    write_texts(&group, "strand", rows.iter().map(|row| row.alignment.strand.name()))?;
    let paths: Option<Vec<&Path>> = rows.iter().map(|row| row.alignment.path.as_ref()).collect();
    paths.map_or(Ok(()), |paths| write_paths(&group, &paths))
}

fn write_records(
    group: &Group,
    side: &str,
    records: &[Sequence],
    indices: impl Iterator<Item = usize> + Clone,
) -> Result<()> {
    let chosen = indices.clone().map(|index| &records[index]);
    write_counts(group, &format!("{side}_index"), indices)?;
    write_texts(group, side, chosen.clone().map(|record| &record.name))?;
    write_counts(group, &format!("{side}_length"), chosen.map(|record| record.letters.len()))
}

fn write_paths(group: &Group, paths: &[&Path]) -> Result<()> {
    let position =
        |name, field: fn(&Path) -> usize| write_counts(group, name, paths.iter().map(|p| field(p)));
    position("query_start", |path| path.query.start)?;
    position("query_end", |path| path.query.end)?;
    position("target_start", |path| path.target.start)?;
    position("target_end", |path| path.target.end)?;
    write_texts(group, "cigar", paths.iter().map(|path| path.cigar.to_string()))?;

    let tallies: Vec<Tally> = paths.iter().map(|path| path.cigar.tally()).collect();
    let statistic =
        |name, field: fn(&Tally) -> usize| write_counts(group, name, tallies.iter().map(field));
    statistic("alignment_length", |tally| tally.columns)?;
    statistic("matches", |tally| tally.matches)?;
    statistic("mismatches", |tally| tally.mismatches)?;
    statistic("insertions", |tally| tally.insertions)?;
    statistic("deletions", |tally| tally.deletions)?;
    statistic("gap_opens", |tally| tally.gap_opens)?;
    write_column(group, "identity", tallies.iter().map(Tally::identity))
}

/// One side of every row: which record, and which part of it.
struct Side {
    indices: Vec<usize>,
    spans: Option<Vec<Range<usize>>>,
}

impl Side {
    /// Checks the rows against the group `records`, so that callers may index and slice freely.
    fn read(root: &Group, columns: &Columns, side: &str, records: &str) -> Result<Self> {
        let lengths: Vec<usize> = Columns::open(root, records, "name")?.read("length")?;
        let read = |field| columns.read::<usize>(&format!("{side}_{field}"));
        let indices = read("index")?;
        let mut spans: Option<Vec<Range<usize>>> = None;
        if columns.group.link_exists("cigar") {
            spans = Some(read("start")?.into_iter().zip(read("end")?).map(|(a, b)| a..b).collect());
        }
        for (row, &index) in indices.iter().enumerate() {
            let span = spans.as_ref().map_or(0..0, |spans| spans[row].clone());
            if lengths.get(index).is_none_or(|&length| span.start > span.end || span.end > length) {
                return Err(format!("row {row} of /{GROUP} lies outside /{records}").into());
            }
        }
        Ok(Self { indices, spans })
    }
}

pub(crate) fn read(root: &Group, scale: u32) -> Result<Vec<Row>> {
    let columns = Columns::open(root, GROUP, "query_index")?;
    let query = Side::read(root, &columns, "query", QUERIES)?;
    let target = Side::read(root, &columns, "target", TARGETS)?;
    let rescale = |score: f64| (score * f64::from(scale)).round() as Score;
    let scores: Vec<Score> = match scale {
        _ if columns.group.link_exists("cost") => columns.read("cost")?,
        1 => columns.read("score")?,
        _ => columns.read("score")?.into_iter().map(rescale).collect(),
    };
    let strands = columns.texts("strand")?;
    let cigars = if query.spans.is_some() { columns.texts("cigar")? } else { Vec::new() };

    let read_row = |row: usize| {
        let damaged = |field| format!("row {row} of /{GROUP} has a damaged {field}");
        let path = match (&query.spans, &target.spans) {
            (Some(queries), Some(targets)) => {
                let path = path(&cigars[row], queries[row].clone(), targets[row].clone());
                Some(path.ok_or_else(|| damaged("cigar"))?)
            }
            _ => None,
        };
        let strand = strands[row].parse().map_err(|_| damaged("strand"))?;
        let alignment = Alignment { score: scores[row], strand, path };
        Ok(Row { query_index: query.indices[row], target_index: target.indices[row], alignment })
    };
    (0..columns.rows).map(read_row).collect()
}

/// The path, if `cigar` covers exactly these spans.
fn path(cigar: &str, query: Range<usize>, target: Range<usize>) -> Option<Path> {
    let cigar = Cigar::parse(cigar)?;
    let Tally { columns, insertions, deletions, .. } = cigar.tally();
    let covers = columns - deletions == query.len() && columns - insertions == target.len();
    covers.then_some(Path { query, target, cigar })
}
