//! The identity matrix of `strandline-scan`, clustered.

mod clusters;
mod figure;

use strandline_archive::Error;

use self::clusters::Clusters;
use crate::chart::FULL;
use crate::distribution::{Distribution, Quantity};
use crate::numbers::{count, spread};
use crate::page::Section;
use crate::run::Run;

/// The most rows, and the most columns, that are read, clustered and drawn.
const MOST_SEQUENCES: usize = 500;

/// The sequences along one side of the map.
struct Side {
    /// Of those that are drawn, in the order of the file.
    names: Vec<String>,
    clusters: Clusters,
    /// How many the file has.
    total: usize,
}

/// All of `/identity`, or evenly spaced rows and columns of it.
struct Map {
    /// The rows, and the columns.
    sides: [Side; 2],
    /// Row by row, in the order of the file.
    identities: Vec<f64>,
    /// Whether rows and columns are the same sequences.
    is_square: bool,
}

impl Map {
    fn read(run: &Run, shape: [usize; 2]) -> Result<Self, Error> {
        let [rows, columns] = shape.map(|total| spread(total, MOST_SEQUENCES).collect::<Vec<_>>());
        let queries: Vec<_> = rows.iter().map(|&row| &run.queries[row]).collect();
        let records = run.file.database_sample(&columns)?;
        let is_square = shape[0] == shape[1]
            && (queries.iter().map(|query| (&query.name, query.letters.len())))
                .eq(records.iter().map(|record| (&record.name, record.length)));
        let mut identities = run.file.identity_sample(&rows, &columns)?;
        for identity in &mut identities {
            *identity = if identity.is_nan() { 0.0 } else { identity.clamp(0.0, 1.0) };
        }

        let (height, width) = (rows.len(), columns.len());
        let at = |row: usize, column: usize| identities[row * width + column];
        let clusters = match is_square {
            true => {
                [(); 2].map(|()| Clusters::new(height, |a, b| 1.0 - (at(a, b) + at(b, a)) / 2.0))
            }
            false => {
                let turned: Vec<f64> =
                    (0..height * width).map(|cell| at(cell % height, cell / height)).collect();
                [by_profile(&identities, width), by_profile(&turned, height)]
            }
        };
        let [down, across] = clusters;
        let query_names = queries.iter().map(|query| query.name.clone()).collect();
        let mut record_names: Vec<_> = records.into_iter().map(|record| record.name).collect();
        record_names.resize(width, String::new());
        let sides = [
            Side { names: query_names, clusters: down, total: shape[0] },
            Side { names: record_names, clusters: across, total: shape[1] },
        ];
        Ok(Self { sides, identities, is_square })
    }

    /// The rows and columns that are drawn.
    fn shape(&self) -> [usize; 2] {
        self.sides.each_ref().map(|side| side.names.len())
    }

    /// The identity in a row and a column of the drawing.
    fn at(&self, [row, column]: [usize; 2]) -> f64 {
        let [down, across] = &self.sides;
        self.identities
            [down.clusters.order[row] * across.names.len() + across.clusters.order[column]]
    }

    /// Each pair that is drawn, once, but for those of a sequence with itself.
    fn pairs(&self) -> impl Iterator<Item = f64> {
        let [height, width] = self.shape();
        let first = move |row| if self.is_square { row + 1 } else { 0 };
        (0..height)
            .flat_map(move |row| (first(row)..width).map(move |column| self.at([row, column])))
    }
}

/// Clusters the rows of a table by the root mean square of their differences.
fn by_profile(table: &[f64], width: usize) -> Clusters {
    let rows: Vec<&[f64]> = table.chunks(width).collect();
    Clusters::new(rows.len(), |a, b| {
        let squares = rows[a].iter().zip(rows[b]).map(|(x, y)| (x - y) * (x - y));
        (squares.sum::<f64>() / width as f64).sqrt()
    })
}

pub fn show(section: &mut Section, run: &Run, shape: [usize; 2]) -> Result<(), Error> {
    if shape.contains(&0) || shape[0] != run.queries.len() {
        section.note("The identity matrix is empty, or does not fit the queries.");
        return Ok(());
    }
    let map = Map::read(run, shape)?;
    let steps = map.pairs().map(|identity| Quantity::IDENTITY.steps(identity));
    let identities = Distribution::of(steps, "Pairs").sampled(map.shape() != shape);
    let mut cards = match map.is_square {
        true => {
            vec![("Sequences", count(shape[0])), ("Pairs", count(shape[0] * (shape[0] - 1) / 2))]
        }
        false => vec![("Queries", count(shape[0])), ("Database records", count(shape[1]))],
    };
    if let Some([least, greatest]) = identities.span() {
        let labels = match map.shape() == shape {
            true => ["Lowest identity", "Median identity", "Highest identity"],
            false => ["Lowest identity drawn", "Median identity drawn", "Highest identity drawn"],
        };
        let values = [least, identities.median(), greatest].map(|at| Quantity::IDENTITY.text(at));
        cards.extend(labels.into_iter().zip(values));
    }
    section.cards(&cards);
    figure::show(section, &map, run.parameters.identity());
    identities.show_spread(section, "identities", Quantity::IDENTITY, [FULL, 260.0]);
    Ok(())
}
