//! The alignments of `strandline-pair` and `strandline-codon`.

mod backdrop;
mod differences;
mod identity;
mod many;
mod path;

use std::ops::Range;

use strandline_archive::{Error, Row};
use strandline_formats::{CodonFormat, Pair, PairFormat, PairWriter, write_codon_alignments};
use strandline_model::{CodonTally, Sequence};

use crate::markup::shorten;
use crate::numbers::{count, counted, percent};
use crate::page::Column::{self, Number, Words};
use crate::page::Section;
use crate::run::{Job, Run};

/// Pairs after this many get no figures.
const DRAWN_PAIRS: usize = 4;
/// Longer alignments are not spelled out.
const LISTED_COLUMNS: usize = 5000;

pub fn show(section: &mut Section, run: &Run) -> Result<(), Error> {
    if run.has_many_pairs {
        return many::show(section, run);
    }
    let rows = run.file.alignments()?;
    let pair = |row: &Row| (row.query_index, row.target_index);
    let pairs: Vec<&[Row]> = rows.chunk_by(|a, b| pair(a) == pair(b)).collect();
    if let [[best, ..]] = pairs[..] {
        section.cards(&cards(run, best));
    }
    section
        .table(&table_columns(run), rows.iter().map(|row| table_row(run, records(run, row), row)));

    differences::show(section, run)?;

    for (number, &rows) in (1..).zip(&pairs).take(DRAWN_PAIRS) {
        let is_alone = pairs.len() == 1;
        let name =
            |figure: &str| if is_alone { figure.to_owned() } else { format!("{figure}{number}") };
        if !is_alone {
            let [query, target] = names(records(run, &rows[0]));
            section.heading(&format!("{query} against {target}"));
        }
        path::show(section, &name("path"), run, rows, is_alone)?;
        if let Some(path) = &rows[0].alignment.path {
            let (tally, neutral) = (run.tally(&rows[0], path), run.neutral_columns(&rows[0], path));
            identity::show(section, &name("identity"), &path.cigar, tally, &neutral);
            if tally.columns <= LISTED_COLUMNS {
                show_letters(section, run, &rows[0]);
            }
        }
    }
    if pairs.len() > DRAWN_PAIRS {
        section.note(&format!(
            "The first {DRAWN_PAIRS} of {} are drawn.",
            counted(pairs.len(), "pair")
        ));
    }
    Ok(())
}

/// What the program calls the number that it optimises.
fn measure(run: &Run) -> &'static str {
    if run.job == Job::Codon { "Cost" } else { "Score" }
}

fn cards(run: &Run, row: &Row) -> Vec<(&'static str, String)> {
    let [query, target] = records(run, row).map(|record| &record.letters);
    let mut cards = vec![
        (measure(run), run.score(row.alignment.score)),
        ("Query length", count(query.len())),
        ("Target length", count(target.len())),
    ];
    let Some(path) = &row.alignment.path else { return cards };
    let tally = run.tally(row, path);
    cards.extend([
        ("Identity", percent(tally.identity())),
        ("Gaps", count(tally.insertions + tally.deletions)),
        ("Gaps opened", count(tally.gap_opens)),
    ]);
    match run.parameters.codon_model() {
        Some(model) => {
            let codons = CodonTally::new(&model.code(), path, query, target);
            cards.push(("Synonymous", count(codons.synonymous)));
            cards.push(("Nonsynonymous", count(codons.nonsynonymous)));
        }
        None => cards.push(("Mismatches", count(tally.mismatches))),
    }
    cards
}

fn records<'a>(run: &'a Run, row: &Row) -> [&'a Sequence; 2] {
    [&run.queries[row.query_index], &run.targets[row.target_index]]
}

fn names(records: [&Sequence; 2]) -> [String; 2] {
    records.map(|record| shorten(&record.name, 60))
}

fn table_columns(run: &Run) -> Vec<Column> {
    let mut columns = vec![Words("Query"), Words("Target"), Number(measure(run))];
    columns.extend(run.has_both_strands().then_some(Words("Strand")));
    columns.extend([Number("Identity"), Number("In query"), Number("In target")]);
    columns
}

fn table_row(run: &Run, records: [&Sequence; 2], row: &Row) -> Vec<String> {
    let mut cells = Vec::from(names(records));
    cells.push(run.score(row.alignment.score));
    cells.extend(run.has_both_strands().then(|| row.alignment.strand.to_string()));
    if let Some(path) = &row.alignment.path {
        cells.extend([
            percent(run.tally_of(records.map(|own| &own.letters[..]), row, path).identity()),
            span(&path.query),
            span(&path.target),
        ]);
    }
    cells
}

/// Counted from 1 with both ends included, as in the text format.
pub fn span(letters: &Range<usize>) -> String {
    match letters.is_empty() {
        true => "none".to_owned(),
        false => format!("{}–{}", count(letters.start + 1), count(letters.end)),
    }
}

fn show_letters(section: &mut Section, run: &Run, row: &Row) {
    let ([query, target], mut text) = (records(run, row), Vec::new());
    let written = match (run.parameters.codon_model(), run.parameters.scheme()) {
        (Some(model), _) => {
            let alignment = ([query, target], &row.alignment);
            write_codon_alignments(&mut text, CodonFormat::Text, &model, [alignment])
        }
        (_, Some(scheme)) => {
            PairWriter::new(&mut text, PairFormat::Text, []).and_then(|mut out| {
                out.write(Pair::new(query, target, &row.alignment, &scheme))?;
                out.finish().map(drop)
            })
        }
        _ => return,
    };
    written.expect("a Vec takes any write");
    section.folded("The alignment, letter by letter", |section| {
        section.listing(&String::from_utf8_lossy(&text));
    });
}
