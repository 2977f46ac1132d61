//! What pages say about result files whose contents are known.

use strandline_archive::{Listing, Parameters, Provenance, ResultFile, ResultWriter, Row};
use strandline_model::{Alignment, Cigar, Op, RankTimings, Sequence, Significance};
use strandline_report::Report;

/// The page of a run of `program`, whose results `fill` writes.
fn page(program: &str, fill: impl FnOnce(&mut ResultWriter)) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.h5");
    let provenance = Provenance::now(program, "");
    let mut writer = ResultWriter::create(&path, &provenance, &Parameters::default()).unwrap();
    fill(&mut writer);
    writer.write_timings(&[RankTimings::default()]).unwrap();
    writer.finish().unwrap();
    let mut report = Report::default();
    report.add("run.h5", &ResultFile::open(&path).unwrap()).unwrap();
    report.finish().html
}

fn card<'a>(page: &'a str, label: &str) -> Option<&'a str> {
    let (_, rest) = page.split_once(&format!("<dt>{label}</dt><dd>"))?;
    rest.split('<').next()
}

/// The letters also occur in the base64 of pictures, but not as a word.
fn has_nan(page: &str) -> bool {
    page.split(|c: char| !c.is_alphanumeric() && !"+/".contains(c))
        .any(|word| word.len() < 20 && word.contains("NaN"))
}

fn records(prefix: &str, count: usize) -> Vec<Sequence> {
    (0..count).map(|number| Sequence::new(format!("{prefix}{number}"), "ACGTACGTAC")).collect()
}

/// An alignment of two of [`records`], whose score is its matches.
fn row([query_index, target_index]: [usize; 2], matches: usize) -> Row {
    let runs = [(Op::Match, matches), (Op::Mismatch, 10 - matches)];
    let path =
        strandline_model::Path { query: 0..10, target: 0..10, cigar: Cigar::from_iter(runs) };
    let alignment = Alignment { score: matches as i64, path: Some(path), ..Alignment::default() };
    Row { query_index, target_index, alignment }
}

#[test]
fn many_pairs_are_summarised_by_the_first_row_of_each() {
    // Three rows for each pair, so that one pair lies across two of the parts that are read.
    let matches = |pair| if pair == 29_000 { 1 } else { [8, 9, 9, 10][pair % 4] };
    let rows: Vec<_> = (0..90_000).map(|at| row([0, at / 3], matches(at / 3))).collect();
    let page = page("strandline-pair", |writer| {
        writer.write_alignments(&records("q", 1), &records("<b>", 30_000), &rows).unwrap();
    });
    let cards =
        ["Pairs", "Queries", "Alignments", "Median score", "Median identity", "At 100% identity"];
    let expected = ["30,000", "1", "90,000", "9", "90.0%", "25.0%"];
    assert_eq!(cards.map(|label| card(&page, label)), expected.map(Some));
    let worst =
        "<td>Lowest identity</td><td class='number'>87,001</td><td>q0</td><td>&#60;b&#62;29000<";
    assert!(page.contains(worst) && page.contains("10.0% to 100%"));
    assert!(page.contains("The same in every pair: query length 10; target length 10."));
    assert!(page.len() < 50_000, "{} bytes", page.len());
}

#[test]
fn many_scores_without_paths_have_no_identity() {
    let rows: Vec<_> =
        (0..400).map(|at| Row { alignment: Alignment::default(), ..row([at; 2], 0) }).collect();
    let page = page("strandline-pair", |writer| {
        writer.write_alignments(&records("q", 400), &records("t", 400), &rows).unwrap();
    });
    assert_eq!(card(&page, "Pairs"), Some("400"));
    assert!(!page.contains("dentity") && !has_nan(&page));
}

#[test]
fn one_query_against_a_few_targets_is_so_many_pairs() {
    let page = page("strandline-pair", |writer| {
        let rows = [row([0, 0], 9), row([0, 1], 8)];
        writer.write_alignments(&records("q", 1), &records("t", 2), &rows).unwrap();
    });
    assert!(page.contains("<h3>q0 against t0</h3>") && page.contains("<h3>q0 against t1</h3>"));
}

#[test]
fn gaps_count_columns_as_in_the_text() {
    let mut gapped = row([0, 0], 7);
    gapped.alignment.path.as_mut().unwrap().cigar = Cigar::parse("3I7=3D").unwrap();
    let page = page("strandline-pair", |writer| {
        writer.write_alignments(&records("q", 1), &records("t", 1), &[gapped]).unwrap();
    });
    assert_eq!([card(&page, "Gaps"), card(&page, "Gaps opened")], [Some("6"), Some("2")]);
}

#[test]
fn hits_that_may_be_chance_stand_back() {
    let page = page("strandline-scan", |writer| {
        let rows = [row([0, 0], 10), row([0, 1], 3)];
        writer.write_alignments(&records("q", 1), &records("t", 2), &rows).unwrap();
        let significance = [1e-9, 27.0].map(|evalue| Significance { bit_score: 1.0, evalue });
        writer.write_significance(&significance).unwrap();
    });
    assert_eq!(card(&page, "Hits with E ≤ 0.01"), Some("1"));
    assert!(page.contains("<tr><td>t0<") && page.contains("<tr class='faint'><td>t1<"));
    assert!(page.contains("E &#62; 0.01: may be chance"));
}

/// The page of a matrix of `queries` against `records`.
fn heat_map(
    queries: &[Sequence],
    records: &[Sequence],
    identity: impl Fn(usize, usize) -> f64,
) -> String {
    page("strandline-scan", |writer| {
        let listing = |record: &Sequence| Listing { name: record.name.clone(), length: 10 };
        writer.append_database(&records.iter().map(listing).collect::<Vec<_>>()).unwrap();
        writer.write_alignments(queries, &[], &[]).unwrap();
        writer.create_identity(queries.len(), records.len()).unwrap();
        for row in 0..queries.len() {
            let values: Vec<f64> = (0..records.len()).map(|column| identity(row, column)).collect();
            writer.write_identity(row..row + 1, &values).unwrap();
        }
    })
}

#[test]
fn a_heat_map_puts_families_together_and_keeps_each_value_with_its_names() {
    // Even and odd sequences are two families.
    let identity =
        |a: usize, b: usize| if a % 2 == b % 2 { 0.9 } else { 0.4 } + (a + b) as f64 / 1000.0;
    for (prefix, width, first_card) in [("q", 6, "Sequences"), ("t", 9, "Queries")] {
        let page = heat_map(&records("q", 6), &records(prefix, width), identity);
        assert_eq!(card(&page, first_card), Some("6"));
        let tips: Vec<[usize; 2]> = (page.split("<title>q").skip(1))
            .map(|tip| {
                let (query, rest) = tip.split_once(&format!(" against {prefix}")).unwrap();
                let (record, value) = rest.split_once(": ").unwrap();
                let cell @ [a, b] = [query, record].map(|number| number.parse().unwrap());
                assert!(value.starts_with(&format!("{:.1}%", 100.0 * identity(a, b))), "{cell:?}");
                cell
            })
            .collect();
        assert_eq!(tips.len(), 6 * width);
        let rows: Vec<_> = tips.iter().step_by(width).map(|cell| cell[0]).collect();
        let columns: Vec<_> = tips[..width].iter().map(|cell| cell[1]).collect();
        for order in [rows, columns] {
            assert_eq!(order.chunk_by(|a, b| a % 2 == b % 2).count(), 2, "{order:?}");
        }
    }
}

#[test]
fn heat_maps_of_any_shape_make_small_pages() {
    let noise = |a: usize, b: usize| ((a * b + a + b).pow(2) % 1009) as f64 / 1008.0;
    for (height, width, words) in [
        (1, 1, "q0 against q0: 0%"),
        (1, 3000, "500 of 3,000 columns are drawn"),
        (60, 1, "60 queries"),
        (50, 50, "q49 against q49"),
        (1200, 1200, "500 of 1,200 sequences are drawn"),
        (2, 0, "matrix is empty"),
    ] {
        let page = heat_map(&records("q", height), &records("q", width), noise);
        assert!(page.contains(words) && !has_nan(&page), "{height} by {width}");
        assert!(page.len() < 500_000, "{height} by {width}: {} bytes", page.len());
    }
}
