//! `/timings`: what each rank did, and a sample of its tiles.

use hdf5::{Group, Result};
use strandline_model::{Phase, RankTimings, TileSpan};

use crate::columns::{Columns, write_column, write_counts, write_table, write_texts};

const GROUP: &str = "timings";
const TIMELINE: &str = "timeline";

pub(crate) fn write(root: &Group, ranks: &[RankTimings]) -> Result<()> {
    let group = root.create_group(GROUP)?;
    let phases = Phase::ALL.len();
    write_texts(&group, "phase", Phase::ALL.iter().map(|phase| phase.name()))?;
    let seconds: Vec<f64> = ranks
        .iter()
        .flat_map(|rank| (0..phases).map(|phase| rank.seconds.get(phase).copied().unwrap_or(0.0)))
        .collect();
    write_table(&group, "seconds", [ranks.len(), phases], &seconds)?;
    write_texts(&group, "host", ranks.iter().map(|rank| &rank.host))?;
    write_texts(&group, "isa", ranks.iter().map(|rank| &rank.isa))?;
    let counter = |name, field: fn(&RankTimings) -> u64| {
        write_column(&group, name, ranks.iter().map(|rank| field(rank) as i64))
    };
    counter("threads", |rank| rank.threads.into())?;
    counter("tiles", |rank| rank.tiles)?;
    counter("cells", |rank| rank.cells)?;
    counter("cells_traced", |rank| rank.cells_traced)?;
    counter("messages_sent", |rank| rank.messages_sent)?;
    counter("bytes_sent", |rank| rank.bytes_sent)?;
    counter("bytes_spilled", |rank| rank.bytes_spilled)?;
    counter("peak_memory", |rank| rank.peak_memory)?;
    write_timeline(&group.create_group(TIMELINE)?, ranks)
}

fn write_timeline(group: &Group, ranks: &[RankTimings]) -> Result<()> {
    let owners = ranks.iter().enumerate().flat_map(|(at, rank)| vec![at; rank.timeline.len()]);
    write_counts(group, "rank", owners)?;
    let tiles = || ranks.iter().flat_map(|rank| &rank.timeline);
    let counter = |name, field: fn(&TileSpan) -> u64| {
        write_column(group, name, tiles().map(|tile| field(tile) as i64))
    };
    counter("thread", |tile| tile.thread.into())?;
    counter("row_start", |tile| tile.rows[0])?;
    counter("row_end", |tile| tile.rows[1])?;
    counter("column_start", |tile| tile.cols[0])?;
    counter("column_end", |tile| tile.cols[1])?;
    write_column(group, "time_start", tiles().map(|tile| tile.seconds[0]))?;
    write_column(group, "time_end", tiles().map(|tile| tile.seconds[1]))
}

pub(crate) fn read(root: &Group) -> Result<Vec<RankTimings>> {
    let columns = Columns::open(root, GROUP, "host")?;
    let mut ranks = vec![RankTimings::default(); columns.rows];
    fill(&mut ranks, columns.texts("host")?, |rank| &mut rank.host);
    fill(&mut ranks, columns.texts("isa")?, |rank| &mut rank.isa);
    fill(&mut ranks, columns.read("threads")?, |rank| &mut rank.threads);
    fill(&mut ranks, columns.read("tiles")?, |rank| &mut rank.tiles);
    fill(&mut ranks, columns.read("cells")?, |rank| &mut rank.cells);
    fill(&mut ranks, columns.read("bytes_sent")?, |rank| &mut rank.bytes_sent);
    fill(&mut ranks, columns.read("bytes_spilled")?, |rank| &mut rank.bytes_spilled);
    fill(&mut ranks, columns.read("peak_memory")?, |rank| &mut rank.peak_memory);
    // Files of the first release lack these.
    if columns.group.link_exists("cells_traced") {
        fill(&mut ranks, columns.read("cells_traced")?, |rank| &mut rank.cells_traced);
        fill(&mut ranks, columns.read("messages_sent")?, |rank| &mut rank.messages_sent);
    }
    let seconds = read_seconds(root, ranks.len())?;
    fill(&mut ranks, seconds, |rank| &mut rank.seconds);
    for (owner, tile) in read_timeline(&columns.group)? {
        ranks.get_mut(owner).ok_or("the timeline names a missing rank")?.timeline.push(tile);
    }
    Ok(ranks)
}

/// Phases are matched by name, so that releases may add some.
fn read_seconds(root: &Group, ranks: usize) -> Result<Vec<Vec<f64>>> {
    let phases = Columns::open(root, GROUP, "phase")?;
    let names = phases.texts("phase")?;
    let table: Vec<f64> = Columns::new(phases.group, ranks * names.len()).read("seconds")?;
    let seconds = |rank: usize, phase: &Phase| {
        let column = names.iter().position(|name| name == phase.name());
        column.map_or(0.0, |column| table[rank * names.len() + column])
    };
    Ok((0..ranks)
        .map(|rank| Phase::ALL.iter().map(|phase| seconds(rank, phase)).collect())
        .collect())
}

fn read_timeline(timings: &Group) -> Result<impl Iterator<Item = (usize, TileSpan)>> {
    let columns = Columns::open(timings, TIMELINE, "rank")?;
    let mut tiles = vec![TileSpan::default(); columns.rows];
    fill(&mut tiles, columns.read("thread")?, |tile| &mut tile.thread);
    fill(&mut tiles, columns.read("row_start")?, |tile| &mut tile.rows[0]);
    fill(&mut tiles, columns.read("row_end")?, |tile| &mut tile.rows[1]);
    fill(&mut tiles, columns.read("column_start")?, |tile| &mut tile.cols[0]);
    fill(&mut tiles, columns.read("column_end")?, |tile| &mut tile.cols[1]);
    fill(&mut tiles, columns.read("time_start")?, |tile| &mut tile.seconds[0]);
    fill(&mut tiles, columns.read("time_end")?, |tile| &mut tile.seconds[1]);
    Ok(columns.read("rank")?.into_iter().zip(tiles))
}

/// Sets one field of each row from a column.
fn fill<Row, T>(rows: &mut [Row], column: Vec<T>, field: fn(&mut Row) -> &mut T) {
    rows.iter_mut().zip(column).for_each(|(row, value)| *field(row) = value);
}
