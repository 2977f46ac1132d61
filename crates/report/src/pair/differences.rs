//! Many queries of DNA against one target: where each differs from it, and where it has no data.

use std::collections::BTreeMap;
use std::ops::Range;

use strandline_archive::Error;
use strandline_formats::{Differences, Variant};
use strandline_model::Alphabet;

use crate::chart::colour::{Rgb, hex};
use crate::chart::{Axis, Chart, FULL, NAME, Raster};
use crate::markup::shorten;
use crate::numbers::{count, counted, percent, spread};
use crate::page::Column::{Number, Words};
use crate::page::Section;
use crate::run::Run;

/// The most queries that are read and drawn, and the most of them that are also named.
const MOST_QUERIES: usize = 600;
const MOST_NAMES: usize = 120;
/// Each query is read with its target, so a long target leaves room for fewer.
const MOST_LETTERS: usize = 1 << 30;
/// The most cells of a row.
const CELLS: usize = 440;
/// The variants that are listed.
const COMMONEST: usize = 20;

/// What a cell shows. Of several in one cell, the last wins.
#[derive(Clone, Copy)]
enum Mark {
    NoData = 1,
    Substitution,
    Deletion,
    Insertion,
}

/// The colour and the label of a cell without a mark, and of each [`Mark`].
const KEYS: [(Rgb, &str); 5] = [
    ([240, 244, 249], "As the target"),
    ([180, 189, 200], "No data"),
    ([47, 116, 181], "Substitution"),
    ([200, 55, 45], "Deletion"),
    ([240, 168, 48], "Insertion"),
];

/// Evenly spaced queries.
#[derive(Default)]
struct Sample {
    target: String,
    length: usize,
    /// Each one's name, and a summary of its differences.
    names: Vec<String>,
    tips: Vec<String>,
    /// A row of marks for each.
    cells: Vec<u8>,
    /// How many of them have each variant: its position and its alleles.
    carriers: BTreeMap<(usize, String, String), usize>,
}

impl Sample {
    fn read(run: &Run, queries: usize) -> Result<Option<Self>, Error> {
        let length = run.file.alignment_numbers("target_length", 0..1)?;
        let length = length.and_then(|own| own.first().copied()).unwrap_or(0.0) as usize;
        let Some(room) = MOST_LETTERS.checked_div(length) else { return Ok(None) };
        let mut chosen = spread(queries, room.clamp(2, MOST_QUERIES)).peekable();
        let mut sample = Self::default();
        for part in run.parts_of_alignments()? {
            let numbers = run.file.alignment_numbers("query_index", part.clone())?;
            for (row, number) in part.zip(numbers.unwrap_or_default()) {
                // Under --all-optimal a query has several rows, and its first stands for it.
                if chosen.next_if_eq(&(number as usize)).is_some() {
                    let batch = run.file.batch(row..row + 1)?;
                    let ([query, target], found) =
                        (batch.records(&batch.rows[0]), &batch.rows[0].alignment);
                    let Some(path) = &found.path else { return Ok(None) };
                    (sample.target, sample.length) = (target.name.clone(), target.letters.len());
                    let letters = [&query.letters[..], &target.letters];
                    sample.add(&query.name, Differences::new(letters, found.strand, path));
                }
            }
        }
        Ok(Some(sample).filter(|sample| sample.length > 0))
    }

    fn width(&self) -> usize {
        self.length.min(CELLS)
    }

    fn add(&mut self, name: &str, Differences { variants, no_data, .. }: Differences) {
        let (width, length) = (self.width(), self.length);
        let mut row = vec![0; width];
        let mut paint = |span: Range<usize>, mark: Mark| {
            let cells = span.start * width / length..(span.end * width).div_ceil(length);
            row[cells].iter_mut().for_each(|cell| *cell = (mark as u8).max(*cell));
        };
        no_data.iter().for_each(|span| paint(span.clone(), Mark::NoData));
        variants.iter().for_each(|variant| paint(variant.span(), mark(variant)));
        self.cells.extend(row);

        let substitutions = variants.iter().filter(|variant| variant.is_substitution()).count();
        let lacking: usize = no_data.iter().map(Range::len).sum();
        self.tips.push(format!(
            "{}: {}, {}, no data for {}",
            shorten(name, 60),
            counted(substitutions, "substitution"),
            counted(variants.len() - substitutions, "indel"),
            counted(lacking, "base")
        ));
        self.names.push(name.to_owned());
        for Variant { position, reference, alternative, .. } in variants {
            let [reference, alternative] = [reference, alternative].map(|own| allele(&own));
            *self.carriers.entry((position, reference, alternative)).or_default() += 1;
        }
    }
}

fn mark(variant: &Variant) -> Mark {
    match variant.alternative.len().cmp(&variant.reference.len()) {
        std::cmp::Ordering::Equal => Mark::Substitution,
        std::cmp::Ordering::Less => Mark::Deletion,
        std::cmp::Ordering::Greater => Mark::Insertion,
    }
}

fn allele(bases: &str) -> String {
    match bases.len() {
        ..=30 => bases.to_owned(),
        length => format!("{}… ({})", &bases[..20], counted(length, "base")),
    }
}

/// Shows nothing unless the run aligned several queries of DNA with one target.
pub fn show(section: &mut Section, run: &Run) -> Result<(), Error> {
    let is_dna = run.parameters.scheme().is_some_and(|own| own.scoring.alphabet() == Alphabet::Dna);
    let ([queries @ (2..), 1], true) = (run.file.record_counts()?, is_dna) else { return Ok(()) };
    let Some(sample) = Sample::read(run, queries)? else { return Ok(()) };
    let drawn = match sample.names.len() {
        all if all == queries => format!("all {} queries", count(queries)),
        some => format!("{} evenly spaced queries of {}", count(some), count(queries)),
    };
    show_map(section, &sample, &drawn);
    show_commonest(section, &sample, &drawn);
    Ok(())
}

fn show_map(section: &mut Section, sample: &Sample, drawn: &str) {
    let (rows, width, length) = (sample.names.len(), sample.width(), sample.length as f64);
    let (lanes, pitch) = match rows {
        ..=MOST_NAMES => (Axis::lanes(&sample.names), 13.0),
        _ => (
            Axis::with_ticks("Queries", [rows as f64, 0.0], Vec::new()),
            (MOST_QUERIES / rows) as f64,
        ),
    };
    let label = format!("Position in {}", shorten(&sample.target, 60));
    let positions = Axis::counts(&label, [0.5, length + 0.5]).without_grid();
    let size = [FULL, Chart::MARGINS + pitch * rows as f64];
    let mut chart =
        Chart::new("Differences from the target", size, &positions, &lanes.in_room(NAME / 2.0));
    KEYS.iter().for_each(|&(colour, label)| chart.key(&[hex(colour)], label));
    let palette = KEYS.iter().map(|&(colour, _)| colour).collect();
    let [[left, top], [right, _]] = chart.plot();
    chart.svg.image(chart.plot(), &Raster { width, pixels: sample.cells.clone(), palette });
    let edge = |row: usize| top + pitch * row as f64;
    if rows <= MOST_NAMES {
        let rules = (1..rows).map(|row| [[left, edge(row)], [right, edge(row)]]);
        chart.svg.lines(rules.collect(), "#fff", 1.5);
    }
    for (row, tip) in sample.tips.iter().enumerate() {
        chart.svg.tip([[left, edge(row)], [right, edge(row + 1)]], tip);
    }
    let caption = format!(
        "The rows are {drawn}, in the order of the file; point at one for its counts. A cell \
         spans about {}, and shows any mark among them. No data: the query is ambiguous there, or does not \
         reach.",
        counted((length / width as f64).round() as usize, "base")
    );
    section.tall_figure("differences", chart.svg, &caption);
}

fn show_commonest(section: &mut Section, sample: &Sample, drawn: &str) {
    let mut all: Vec<_> = sample.carriers.iter().collect();
    all.sort_by_key(|&(_, &carriers)| std::cmp::Reverse(carriers));
    if all.is_empty() {
        return section.note(&format!("Among {drawn}, none has a variant."));
    }
    let summary = format!("The commonest of {} among {drawn}", counted(all.len(), "variant"));
    let cells =
        |&((position, reference, alternative), &carriers): &(&(usize, String, String), &usize)| {
            let share = percent(carriers as f64 / sample.names.len() as f64);
            vec![
                count(position + 1),
                reference.clone(),
                alternative.clone(),
                count(carriers),
                share,
            ]
        };
    let columns =
        [Number("Position"), Words("Target"), Words("Query"), Number("Queries"), Number("Share")];
    section
        .folded(&summary, |section| section.table(&columns, all.iter().take(COMMONEST).map(cells)));
}
