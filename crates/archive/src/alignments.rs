//! `/alignments`: one dataset per JSON field, a row per alignment.

use std::ops::Range;

use hdf5::{Group, Result};
use strandline_model::{Alignment, Cigar, Frames, Identity, Path, Score, Scoring, Sequence, Tally};

use crate::batch::renumber;
use crate::columns::Columns;
use crate::hits;
use crate::sequences::{self, QUERIES, TARGETS};
use crate::table::{Heap, Kind, Slab};

pub(crate) const GROUP: &str = "alignments";
pub(crate) const ROTATION: &str = "query_rotation";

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

/// What the counts and the identity of some rows depend on.
#[derive(Clone, Copy, Default)]
pub(crate) struct Reading<'a> {
    pub scoring: Option<&'a Scoring>,
    pub identity: Identity,
    /// Those of each row, or of none.
    pub frames: &'a [Frames],
}

pub(crate) fn lay_out(
    heap: &mut Heap,
    records: [&[Sequence]; 2],
    rows: &[Row],
    score_name: &str,
    Reading { scoring, identity, frames }: Reading,
) -> Slab {
    let mut slab = Slab::new(rows.len());
    for (side, name) in ["query", "target"].into_iter().enumerate() {
        let indices = rows.iter().map(|row| [row.query_index, row.target_index][side]);
        let chosen = indices.clone().map(|index| &records[side][index]);
        slab.integers(&format!("{name}_index"), Kind::Index(side), indices.map(|at| at as i64));
        slab.texts(name, heap, chosen.clone().map(|record| &record.name));
        slab.counts(&format!("{name}_length"), chosen.map(|record| record.letters.len()));
    }
    slab.integers(score_name, Kind::Score, rows.iter().map(|row| row.alignment.score));
    slab.texts("strand", heap, rows.iter().map(|row| row.alignment.strand.name()));
    let paths: Option<Vec<&Path>> = rows.iter().map(|row| row.alignment.path.as_ref()).collect();
    if let Some(paths) = paths {
        let letters = |row: &Row| {
            [&records[0][row.query_index], &records[1][row.target_index]]
                .map(|own| &own.letters[..])
        };
        let tally = |(at, (row, path)): (usize, (&Row, &&Path))| match (scoring, frames.get(at)) {
            (Some(scoring), Some(frames)) => frames.tally(scoring, letters(row), path),
            (Some(scoring), None) => path.tally(scoring, row.alignment.strand, letters(row)),
            (None, _) => path.cigar.tally(),
        };
        let tallies: Vec<Tally> = rows.iter().zip(&paths).enumerate().map(tally).collect();
        add_paths(&mut slab, heap, &paths, &tallies);
        let in_residues = |own| frames.first().map_or(own, |frames| frames.residues(own));
        let lengths = rows.iter().map(|row| in_residues(letters(row).map(<[u8]>::len)));
        let identities =
            tallies.iter().zip(lengths).map(|(tally, lengths)| identity.of(tally, lengths));
        slab.reals("identity", identities);
    }
    slab
}

fn add_paths(slab: &mut Slab, heap: &mut Heap, paths: &[&Path], tallies: &[Tally]) {
    slab.counts("query_start", paths.iter().map(|path| path.query.start));
    slab.counts("query_end", paths.iter().map(|path| path.query.end));
    slab.counts("target_start", paths.iter().map(|path| path.target.start));
    slab.counts("target_end", paths.iter().map(|path| path.target.end));
    slab.displayed("cigar", heap, paths.iter().map(|path| &path.cigar));
    slab.counts("alignment_length", tallies.iter().map(|tally| tally.columns));
    slab.counts("matches", tallies.iter().map(|tally| tally.matches));
    slab.counts("mismatches", tallies.iter().map(|tally| tally.mismatches));
    slab.counts("insertions", tallies.iter().map(|tally| tally.insertions));
    slab.counts("deletions", tallies.iter().map(|tally| tally.deletions));
    slab.counts("gap_opens", tallies.iter().map(|tally| tally.gap_opens));
}

/// One side of every row: which record, and which part of it.
struct Side {
    indices: Vec<usize>,
    spans: Option<Vec<Range<usize>>>,
}

impl Side {
    /// Checks the rows against the group `records`, so that callers may index and slice freely.
    fn read(root: &Group, columns: &Columns, side: &str, records: &str) -> Result<Self> {
        let read = |field| columns.read::<usize>(&format!("{side}_{field}"));
        let indices = read("index")?;
        let mut places = indices.clone();
        let named = renumber(places.iter_mut().collect());
        let all = sequences::open(root, records)?;
        let present = &named[..named.partition_point(|&index| index < all.rows)];
        let lengths: Vec<usize> = all.at(present)?.read("length")?;
        let mut spans: Option<Vec<Range<usize>>> = None;
        if columns.group.link_exists("cigar") {
            spans = Some(read("start")?.into_iter().zip(read("end")?).map(|(a, b)| a..b).collect());
        }
        for (row, &place) in places.iter().enumerate() {
            let span = spans.as_ref().map_or(0..0, |spans| spans[row].clone());
            if lengths.get(place).is_none_or(|&length| span.start > span.end || span.end > length) {
                let row = columns.first + row;
                return Err(format!("row {row} of /{GROUP} lies outside /{records}").into());
            }
        }
        Ok(Self { indices, spans })
    }
}

pub(crate) fn open(root: &Group) -> Result<Columns> {
    Columns::open(root, GROUP, "query_index")
}

pub(crate) fn read(root: &Group, columns: &Columns, scale: u32) -> Result<Vec<Row>> {
    let query = Side::read(root, columns, "query", QUERIES)?;
    let target = Side::read(root, columns, "target", TARGETS)?;
    let rescale = |score: f64| (score * f64::from(scale)).round() as Score;
    let scores: Vec<Score> = match scale {
        _ if columns.group.link_exists("cost") => columns.read("cost")?,
        1 => columns.read("score")?,
        _ => columns.read("score")?.into_iter().map(rescale).collect(),
    };
    let strands = columns.texts("strand")?;
    let cigars = if query.spans.is_some() { columns.texts("cigar")? } else { Vec::new() };
    let frames = hits::read_frames(root, columns)?;

    let read_row = |row: usize| {
        let damaged =
            |field| format!("row {} of /{GROUP} has a damaged {field}", columns.first + row);
        let path = match (&query.spans, &target.spans) {
            (Some(queries), Some(targets)) => {
                let units = frames.as_ref().map_or([1; 2], |all| all[row].units());
                let path = path(&cigars[row], queries[row].clone(), targets[row].clone(), units);
                Some(path.ok_or_else(|| damaged("cigar"))?)
            }
            _ => None,
        };
        let strand = strands[row].parse().map_err(|_| damaged("strand"))?;
        let alignment = Alignment { score: scores[row], strand, path };
        Ok(Row { query_index: query.indices[row], target_index: target.indices[row], alignment })
    };
    (0..scores.len()).map(read_row).collect()
}

pub(crate) fn read_rotations(columns: &Columns) -> Result<Option<Vec<usize>>> {
    columns.group.link_exists(ROTATION).then(|| columns.read(ROTATION)).transpose()
}

/// The path, if `cigar` covers exactly these spans, with so many letters of each in a column.
fn path(cigar: &str, query: Range<usize>, target: Range<usize>, units: [usize; 2]) -> Option<Path> {
    let cigar = Cigar::parse(cigar)?;
    let Tally { columns, insertions, deletions, .. } = cigar.tally();
    let covers = (columns - deletions).checked_mul(units[0]) == Some(query.len())
        && (columns - insertions).checked_mul(units[1]) == Some(target.len());
    covers.then_some(Path { query, target, cigar })
}
