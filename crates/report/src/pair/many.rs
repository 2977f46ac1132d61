//! A run of more pairs than a table can list: distributions, and the pairs at their ends.
//!
//! It reads only columns of numbers, a part at a time, and the records of the few pairs it names.

use strandline_archive::Error;
use strandline_model::Score;

use super::{measure, table_columns, table_row};
use crate::chart::{HALF, Point};
use crate::distribution::{Distribution, Quantity};
use crate::numbers::{count, percent};
use crate::page::Column::{Number, Words};
use crate::page::Section;
use crate::run::{Job, Run};

/// The pairs that are named for each reason.
const NOTABLE: usize = 4;
const SIZE: Point = [HALF, 300.0];

/// What is known of one quantity, over the best alignment of each pair.
struct Survey {
    distribution: Distribution,
    /// The least values, and the greatest ones negated, each with its row and in ascending order.
    ends: [Vec<(Score, usize)>; 2],
}

impl Survey {
    fn new() -> Self {
        Self { distribution: Distribution::of([], "Pairs"), ends: Default::default() }
    }

    fn add(&mut self, values: Vec<Score>, rows: &[usize]) {
        for (end, sign) in self.ends.iter_mut().zip([1, -1]) {
            for (&value, &row) in values.iter().zip(rows) {
                let entry = (value.saturating_mul(sign), row);
                if end.get(NOTABLE - 1).is_none_or(|&last| entry < last) {
                    end.insert(end.partition_point(|&other| other < entry), entry);
                    end.truncate(NOTABLE);
                }
            }
        }
        self.distribution.add(values);
    }
}

pub fn show(section: &mut Section, run: &Run) -> Result<(), Error> {
    let scores = Quantity::score(run, measure(run));
    let fields = [
        (if run.job == Job::Codon { "cost" } else { "score" }, scores),
        ("identity", Quantity::IDENTITY),
        ("query_length", Quantity::letters("Query length")),
        ("target_length", Quantity::letters("Target length")),
    ];
    let (mut surveys, mut last_pair) = (fields.map(|_| Survey::new()), None);
    for part in run.parts_of_alignments()? {
        let read = |field| run.file.alignment_numbers(field, part.clone());
        let [queries, targets] =
            [read("query_index")?, read("target_index")?].map(Option::unwrap_or_default);
        // Under --all-optimal a pair has several rows, and its first stands for it.
        let is_first = |&(_, pair): &(usize, _)| last_pair.replace(pair) != Some(pair);
        let pairs = part.clone().zip(queries.into_iter().zip(targets));
        let rows: Vec<usize> = pairs.filter(is_first).map(|(row, _)| row).collect();
        for ((field, quantity), survey) in fields.iter().zip(&mut surveys) {
            let Some(values) = read(field)? else { continue };
            survey.add(
                rows.iter().map(|row| quantity.steps(values[row - part.start])).collect(),
                &rows,
            );
        }
    }

    show_cards(section, run, &surveys)?;
    super::differences::show(section, run)?;
    let mut constants = Vec::new();
    for ((field, quantity), Survey { distribution, .. }) in fields.iter().zip(&surveys) {
        match distribution.span() {
            Some([least, greatest]) if least == greatest => {
                constants.push(format!("{} {}", field.replace('_', " "), quantity.text(least)));
            }
            _ => distribution.show_spread(section, &field.replace('_', "-"), *quantity, SIZE),
        }
    }
    if !constants.is_empty() {
        section.note(&format!("The same in every pair: {}.", constants.join("; ")));
    }
    show_notable(section, run, &surveys)
}

fn show_cards(section: &mut Section, run: &Run, surveys: &[Survey; 4]) -> Result<(), Error> {
    let [scores, identities, ..] = surveys.each_ref().map(|survey| &survey.distribution);
    let (pairs, rows) = (scores.total(), run.file.alignment_count()?);
    let [queries, targets] = run.file.record_counts()?;
    let mut cards =
        vec![("Pairs", count(pairs)), ("Queries", count(queries)), ("Targets", count(targets))];
    cards.extend((rows > pairs).then(|| ("Alignments", count(rows))));
    let median = format!("Median {}", measure(run).to_lowercase());
    cards.push((&median, run.score(scores.median())));
    if identities.total() > 0 {
        let identical = identities.count_of(Quantity::IDENTITY.steps(1.0));
        cards.push(("Median identity", Quantity::IDENTITY.text(identities.median())));
        cards.push(("At 100% identity", percent(identical as f64 / pairs as f64)));
    }
    section.cards(&cards);
    Ok(())
}

fn show_notable(section: &mut Section, run: &Run, surveys: &[Survey; 4]) -> Result<(), Error> {
    let ([scores, identities, ..], measure) = (surveys, measure(run).to_lowercase());
    let mut table = Vec::new();
    for (reason, entries) in [
        ("Lowest identity".to_owned(), &identities.ends[0]),
        (format!("Lowest {measure}"), &scores.ends[0]),
        (format!("Highest {measure}"), &scores.ends[1]),
    ] {
        for &(_, row) in entries {
            let batch = run.file.batch(row..row + 1)?;
            let cells = table_row(run, batch.records(&batch.rows[0]), &batch.rows[0]);
            table.push([vec![reason.clone(), count(row + 1)], cells].concat());
        }
    }
    section.heading("Notable pairs");
    section.note(
        "Rows count the alignments from 1, as printed. For all of them, use strandline export.",
    );
    let columns = [vec![Words("Why"), Number("Row")], table_columns(run)].concat();
    section.table(&columns, table.into_iter());
    Ok(())
}
