//! The hits of `strandline-scan`, and how they stand out from the rest of the database.

use strandline_archive::{Error, Row};
use strandline_model::{Frames, Score, Significance};

use crate::chart::colour::{BLUE, GREY, GRID, hex, ramp};
use crate::chart::{Axis, Chart, HALF};
use crate::distribution::Distribution;
use crate::markup::shorten;
use crate::numbers::{count, counted, percent, rounded};
use crate::page::Column::{Number, Remark, Words};
use crate::page::Section;
use crate::pair::span;
use crate::run::Run;

/// Queries after this many get no figures of their own.
const DRAWN_QUERIES: usize = 6;
/// The most hits of one query in a figure.
const DRAWN_HITS: usize = 20;
/// A hit with a greater E-value than this is shown as one that may be chance.
const CHANCE: f64 = 0.01;

pub fn show(section: &mut Section, run: &Run) -> Result<(), Error> {
    let (rows, significance) = (run.file.alignments()?, run.file.significance()?);
    let (queries, records) = (run.queries.len(), run.records);
    let best = rows.iter().map(|row| row.alignment.score).max();
    let identities = &run.file.alignment_numbers("identity", 0..rows.len())?.unwrap_or_default();
    let frames = run.file.frames()?;
    let table =
        Table { run, significance: significance.as_deref(), identities, frames: frames.as_deref() };
    let by_chance = (0..rows.len()).filter(|&number| table.may_be_chance(number)).count();
    let significant = format!("Hits with E ≤ {CHANCE}");
    let mut cards = vec![
        ("Queries", count(queries)),
        ("Database records", count(records)),
        ("Hits reported", count(rows.len())),
    ];
    cards.extend(significance.as_ref().map(|_| (&*significant, count(rows.len() - by_chance))));
    cards.push(("Best score", best.map_or("none".to_owned(), |score| run.score(score))));
    section.cards(&cards);
    if by_chance > 0 {
        section.note(&format!(
            "Hits with an E-value above {CHANCE} are grey, and in italics, since they may be chance. \
             E is how many hits that good a database of unrelated sequences would give."
        ));
    }

    // Each hit with its place among all rows, which is also that of its significance.
    let numbered: Vec<(usize, &Row)> = rows.iter().enumerate().collect();
    let by_query: Vec<_> = numbered.chunk_by(|a, b| a.1.query_index == b.1.query_index).collect();
    if !(1..=DRAWN_QUERIES).contains(&by_query.len()) {
        let all = Distribution::read(run, 0..queries, records)?;
        all.show(section, "scores", "Scores of all queries", run, &table.scores(&numbered), 320.0);
    }
    if by_query.len() > DRAWN_QUERIES {
        let best: Vec<_> = by_query.iter().map(|hits| hits[0]).collect();
        let distribution =
            Distribution::of(best.iter().map(|(_, hit)| hit.alignment.score), "Queries");
        distribution.show(
            section,
            "best",
            "Best score of each query",
            run,
            &Default::default(),
            320.0,
        );
        section.heading("The best hit of each query");
        table.show(section, &best, true);
        section.note(&format!("The first {DRAWN_QUERIES} queries with a hit follow in detail."));
    } else if by_query.len() < queries {
        section.note(&format!("Queries without a hit: {}.", count(queries - by_query.len())));
    }
    for (number, hits) in (1..).zip(&by_query).take(DRAWN_QUERIES) {
        let index = hits[0].1.query_index;
        let query = &run.queries[index];
        section.heading(&query.name);
        section.note(&format!("{}. {}", counted(query.letters.len(), "letter"), query.description));
        let drawn = &hits[..hits.len().min(DRAWN_HITS)];
        let height = Chart::MARGINS + 20.0 * drawn.len().max(8) as f64;
        show_hits(section, &format!("hits{number}"), &table, drawn, height);
        let (name, own) =
            (format!("scores{number}"), Distribution::read(run, index..index + 1, records)?);
        own.show(section, &name, "Score distribution", run, &table.scores(hits), height);
        table.show(section, hits, false);
    }
    Ok(())
}

fn evalue(evalue: f64) -> String {
    match evalue {
        0.0 => "0".to_owned(),
        0.01.. => rounded(evalue),
        _ => format!("{evalue:.1e}"),
    }
}

/// What tables of hits are made from.
struct Table<'a> {
    run: &'a Run<'a>,
    significance: Option<&'a [Significance]>,
    /// Empty if the hits have no paths.
    identities: &'a [f64],
    frames: Option<&'a [Frames]>,
}

impl Table<'_> {
    fn may_be_chance(&self, number: usize) -> bool {
        self.significance.is_some_and(|all| all[number].evalue > CHANCE)
    }

    /// The scores of the records whose best hit may be chance, and of the others.
    fn scores(&self, hits: &[(usize, &Row)]) -> [Vec<Score>; 2] {
        let (mut hits, mut seen) = (hits.to_vec(), std::collections::HashSet::new());
        hits.retain(|(_, hit)| seen.insert((hit.query_index, hit.target_index)));
        [true, false].map(|by_chance| {
            let chosen = hits.iter().filter(|(number, _)| self.may_be_chance(*number) == by_chance);
            chosen.map(|(_, hit)| hit.alignment.score).collect()
        })
    }

    fn show(&self, section: &mut Section, hits: &[(usize, &Row)], names_queries: bool) {
        let Self { run, significance, identities, frames } = *self;
        let has_strands = run.has_both_strands() && frames.is_none();
        let mut columns = Vec::from_iter(names_queries.then_some(Words("Query")));
        columns.extend([Words("Hit"), Remark("Description"), Number("Score")]);
        columns.extend(significance.into_iter().flat_map(|_| [Number("Bits"), Number("E-value")]));
        columns.extend(has_strands.then_some(Words("Strand")));
        columns.extend(frames.map(|_| Words("Frame")));
        columns.extend([Number("Identity"), Number("In query"), Number("In hit")]);
        let cells = |&(number, hit): &(usize, &Row)| {
            let Row { query_index, target_index, alignment } = hit;
            let (query, target) = (&run.queries[*query_index], &run.targets[*target_index]);
            let mut cells = Vec::from_iter(names_queries.then(|| shorten(&query.name, 24)));
            cells.push(shorten(&target.name, if names_queries { 24 } else { 48 }));
            cells.extend([shorten(&target.description, 160), run.score(alignment.score)]);
            if let Some(found) = significance.map(|all| all[number]) {
                cells.extend([rounded(found.bit_score), evalue(found.evalue)]);
            }
            cells.extend(has_strands.then(|| alignment.strand.to_string()));
            cells.extend(frames.map(|all| {
                let own =
                    [all[number].query, all[number].target].into_iter().filter(|&own| own != 0);
                own.map(|frame| format!("{frame:+}")).collect::<Vec<_>>().join("/")
            }));
            if let Some(path) = &alignment.path {
                let identity = percent(identities[number]);
                cells.extend([identity, span(&path.query), span(&path.target)]);
            }
            (cells, self.may_be_chance(number))
        };
        section.table_with_faint_rows(&columns, hits.iter().map(cells));
    }
}

/// A lane for each of one query's `hits`, with the part of the query that it covers or else its score.
fn show_hits(
    section: &mut Section,
    name: &str,
    table: &Table,
    numbered: &[(usize, &Row)],
    height: f64,
) {
    let (run, hits) = (table.run, Vec::from_iter(numbered.iter().map(|&(_, hit)| hit)));
    let target = |hit: &Row| &run.targets[hit.target_index].name;
    let score = |hit: &Row| run.unscaled(hit.alignment.score);
    let has_paths = hits[0].alignment.path.is_some();
    let x = match has_paths {
        true => {
            let letters = run.queries[hits[0].query_index].letters.len();
            Axis::counts("Position in the query", [0.0, letters as f64])
        }
        false => {
            let scores = || hits.iter().map(|hit| score(hit));
            Axis::numbers("Score", [scores().fold(0.0, f64::min), scores().fold(0.0, f64::max)])
        }
    };
    let y = Axis::lanes(hits.iter().map(|hit| target(hit)));
    let mut chart = Chart::new("Best hits", [HALF, height], &x, &y);
    let shade = |identity: f64| hex(ramp(0.85 * (1.0 - identity)));
    for (lane, &(number, hit)) in numbered.iter().enumerate() {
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
                let identity = table.identities[number];
                tip += &format!(", identity {}", percent(identity));
                ([path.query.start as f64, path.query.end as f64], shade(identity))
            }
            None => ([score(hit).min(0.0), score(hit).max(0.0)], BLUE.to_owned()),
        };
        tip.extend(
            table.significance.map(|all| format!(", E-value {}", evalue(all[number].evalue))),
        );
        let colour = if table.may_be_chance(number) { GREY } else { &colour };
        let (track, bar) = (bar(x.span, 1.0), bar(ends, 6.0));
        chart.svg.boxes([track], GRID);
        chart.svg.with_tip(&tip, |svg| svg.boxes([bar], colour));
    }
    let mut caption = format!("The best {}, from the top.", counted(hits.len(), "hit"));
    if has_paths {
        chart.key(&[0.0, 0.2, 0.4, 0.6, 0.8, 1.0].map(shade), "identity 0 to 100%");
        caption += " A bar is the part of the query that is aligned.";
    }
    if numbered.iter().any(|&(number, _)| table.may_be_chance(number)) {
        chart.key(&[GREY], &format!("E > {CHANCE}: may be chance"));
    }
    section.figure(name, chart.svg, &caption);
}
