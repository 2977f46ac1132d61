//! The hits of `strandline-scan`, and how they stand out from the rest of the database.

mod distribution;

use strandline_archive::{Error, Row};
use strandline_model::{Score, Significance};

use self::distribution::Distribution;
use crate::chart::colour::{BLUE, GRID, hex, ramp};
use crate::chart::{Axis, Chart, HALF};
use crate::markup::shorten;
use crate::numbers::{count, counted, percent, rounded};
use crate::page::Column::{Number, Words};
use crate::page::Section;
use crate::pair::span;
use crate::run::Run;

/// Queries after this many get no figures of their own.
const DRAWN_QUERIES: usize = 6;
/// The most hits of one query in a figure.
const DRAWN_HITS: usize = 20;

pub fn show(section: &mut Section, run: &Run) -> Result<(), Error> {
    let (rows, significance) = (run.file.alignments()?, run.file.significance()?);
    let (queries, records) = (run.queries.len(), run.records);
    let by_query: Vec<&[Row]> = rows.chunk_by(|a, b| a.query_index == b.query_index).collect();
    let scores = |rows: &[Row]| rows.iter().map(|row| row.alignment.score).collect::<Vec<Score>>();
    let best = scores(&rows).into_iter().max();
    section.cards(&[
        ("Queries", count(queries)),
        ("Database records", count(records)),
        ("Hits reported", count(rows.len())),
        ("Best score", best.map_or("none".to_owned(), |score| run.score(score))),
    ]);
    show_table(section, run, &rows, significance.as_deref());

    if by_query.len() != 1 {
        let all = Distribution::read(run, 0..queries, records)?;
        all.show(section, "scores", "Scores of all queries", run, &scores(&rows), 320.0);
        let best = Distribution::of(by_query.iter().map(|hits| hits[0].alignment.score), "Queries");
        best.show(section, "best", "Best score of each query", run, &[], 320.0);
    }
    for (number, hits) in (1..).zip(&by_query).take(DRAWN_QUERIES) {
        let (index, drawn) = (hits[0].query_index, &hits[..hits.len().min(DRAWN_HITS)]);
        let query = &run.queries[index];
        section.heading(&format!("{} {}", query.name, shorten(&query.description, 90)));
        let height = Chart::MARGINS + 20.0 * drawn.len().max(8) as f64;
        show_hits(section, &format!("hits{number}"), run, drawn, height);
        let own = Distribution::read(run, index..index + 1, records)?;
        own.show(
            section,
            &format!("scores{number}"),
            "Score distribution",
            run,
            &scores(hits),
            height,
        );
    }
    if by_query.len() > DRAWN_QUERIES {
        section
            .note(&format!("The first {DRAWN_QUERIES} of {} queries are drawn.", count(queries)));
    }
    Ok(())
}

fn show_table(
    section: &mut Section,
    run: &Run,
    rows: &[Row],
    significance: Option<&[Significance]>,
) {
    let has_strands = run.setting("strand").is_some_and(|strands| strands == "both");
    let mut columns = vec![Words("Query"), Words("Hit"), Words("Description"), Number("Score")];
    columns.extend(significance.into_iter().flat_map(|_| [Number("Bits"), Number("E-value")]));
    columns.extend(has_strands.then_some(Words("Strand")));
    columns.extend([Number("Identity"), Number("Query letters"), Number("Hit letters")]);
    let cells = |(number, Row { query_index, target_index, alignment }): (usize, &Row)| {
        let (query, target) = (&run.queries[*query_index], &run.targets[*target_index]);
        let mut cells = vec![shorten(&query.name, 24), shorten(&target.name, 24)];
        cells.extend([shorten(&target.description, 60), run.score(alignment.score)]);
        if let Some(Significance { bit_score, evalue }) = significance.map(|all| all[number]) {
            let is_plain = evalue == 0.0 || evalue >= 0.01;
            let evalue = if is_plain { rounded(evalue) } else { format!("{evalue:.1e}") };
            cells.extend([rounded(bit_score), evalue]);
        }
        cells.extend(has_strands.then(|| alignment.strand.to_string()));
        if let Some(path) = &alignment.path {
            let identity = percent(path.cigar.tally().identity());
            cells.extend([identity, span(&path.query), span(&path.target)]);
        }
        cells
    };
    section.table(&columns, rows.iter().enumerate().map(cells));
}

/// A lane for each of one query's `hits`, with the part of the query that it covers or else its score.
fn show_hits(section: &mut Section, name: &str, run: &Run, hits: &[Row], height: f64) {
    let target = |hit: &Row| &run.targets[hit.target_index].name;
    let score = |hit: &Row| run.unscaled(hit.alignment.score);
    let has_paths = hits[0].alignment.path.is_some();
    let x = match has_paths {
        true => {
            let letters = run.queries[hits[0].query_index].letters.len();
            Axis::counts("Position in the query", [0.0, letters as f64])
        }
        false => {
            let scores = || hits.iter().map(score);
            Axis::numbers("Score", [scores().fold(0.0, f64::min), scores().fold(0.0, f64::max)])
        }
    };
    let y = Axis::lanes("", hits.iter().map(|hit| shorten(target(hit), 22)));
    let mut chart = Chart::new("Best hits", [HALF, height], &x, &y);
    let shade = |identity: f64| hex(ramp(0.85 * (1.0 - identity)));
    for (lane, hit) in hits.iter().enumerate() {
        let middle = chart.y.at(lane as f64 + 0.5);
        let bar = |[from, to]: [f64; 2], half_height: f64| {
            [
                [chart.x.at(from), middle - half_height],
                [chart.x.at(to).max(chart.x.at(from) + 2.0), middle + half_height],
            ]
        };
        let mut tip = format!("{}: score {}", target(hit), run.score(hit.alignment.score));
        let (ends, colour) = match &hit.alignment.path {
            Some(path) => {
                let identity = path.cigar.tally().identity();
                tip += &format!(", identity {}", percent(identity));
                ([path.query.start as f64, path.query.end as f64], shade(identity))
            }
            None => ([score(hit).min(0.0), score(hit).max(0.0)], BLUE.to_owned()),
        };
        let (track, bar) = (bar(x.span, 1.0), bar(ends, 6.0));
        chart.svg.boxes([track], GRID);
        chart.svg.with_tip(&tip, |svg| svg.boxes([bar], &colour));
    }
    let mut caption = format!("The best {}, from the top.", counted(hits.len(), "hit"));
    if has_paths {
        chart.key(&[0.0, 0.2, 0.4, 0.6, 0.8, 1.0].map(shade), "identity 0 to 100%");
        caption += " A bar is the part of the query that is aligned.";
    }
    section.figure(name, chart.svg, &caption);
}
