//! Real searches beside BLAST's.

#![allow(clippy::print_stdout, reason = "the manual quotes these counts")]

use std::collections::BTreeSet;
use std::{env, fs};

use serde_json::json;

use super::column;
use crate::support::{PROTEIN, Random, Sandbox};

/// A row of BLAST's table.
struct Row {
    names: [String; 2],
    places: [usize; 4],
    evalue: f64,
}

fn rows(table: &str) -> Vec<Row> {
    let row = |line: &str| {
        let cells: Vec<&str> = line.split('\t').collect();
        let places = [6, 7, 8, 9].map(|at| cells[at].parse().unwrap());
        Row {
            names: [cells[0].into(), cells[1].into()],
            places,
            evalue: cells[10].parse().unwrap(),
        }
    };
    table.lines().map(row).collect()
}

/// The header and the letters of each record of a file of the data folder.
fn records(name: &str) -> Vec<(String, String)> {
    let text =
        fs::read_to_string(format!("{}/{name}", env::var("STRANDLINE_DATA").unwrap())).unwrap();
    let record = |own: &str| {
        let (header, letters) = own.split_once('\n').unwrap();
        (header.to_owned(), letters.split_whitespace().collect())
    };
    text[1..].split("\n>").map(record).collect()
}

/// A sandbox with `q.fa` and `db.fa`, of which BLAST has an index. Names are places.
fn indexed(queries: &[(String, String)], database: &str, kind: &str) -> Sandbox {
    let letters = |all: &[(String, String)]| Vec::from_iter(all.iter().map(|own| own.1.clone()));
    let sandbox = super::search(&letters(queries), &letters(&records(database)));
    sandbox.tool("makeblastdb", "-in db.fa -dbtype").arg(kind).stdout();
    sandbox
}

fn of_ecoli(count: usize) -> Vec<(String, String)> {
    let all = records("scan/ecoli_proteome.faa");
    all.iter().step_by(all.len() / count).take(count).cloned().collect()
}

fn blast(sandbox: &Sandbox, program: &str, flags: &str) -> Vec<Row> {
    rows(&sandbox.tool(program, "-query q.fa -db db.fa -outfmt 6").args(flags).stdout())
}

fn ours(sandbox: &Sandbox, flags: &str) -> Vec<Row> {
    rows(&sandbox.scan("q.fa db.fa --format blast6 --top all").args(flags).stdout())
}

#[test]
#[ignore = "needs the real sequences in STRANDLINE_DATA"]
fn a_masked_search_finds_the_pairs_of_blastp_and_few_more() {
    for queries in [records("scan/queries_cudasw20.faa"), of_ecoli(200)] {
        let sandbox = indexed(&queries, "scan/yeast_proteome.faa", "prot");
        let pairs = |all: Vec<Row>| BTreeSet::from_iter(all.into_iter().map(|row| row.names));
        let theirs = pairs(blast(&sandbox, "blastp", "-evalue 0.001"));
        for flags in ["--mask low-complexity", "--preset blastp"] {
            let own = pairs(ours(&sandbox, &format!("{flags} --max-evalue 0.001")));
            let counts = [own.intersection(&theirs).count(), own.len(), theirs.len()];
            println!(
                "{} queries, {flags}: shared, ours and blastp's are {counts:?}",
                queries.len()
            );
            assert!(
                100 * counts[0] >= 92 * counts[2] && 2 * counts[1] <= 3 * counts[2],
                "{counts:?}"
            );
        }
    }
}

#[test]
#[ignore = "needs the real sequences in STRANDLINE_DATA"]
fn shuffled_queries_have_about_as_many_hits_as_their_evalues_promise() {
    let (mut queries, mut random) = (of_ecoli(200), Random::new(1, PROTEIN));
    for (_, letters) in &mut queries {
        let mut shuffled = letters.clone().into_bytes();
        (1..shuffled.len()).for_each(|last| shuffled.swap(last, random.within(0..last + 1)));
        *letters = String::from_utf8(shuffled).unwrap();
    }
    let sandbox = indexed(&queries, "scan/yeast_proteome.faa", "prot");
    // Plain E-values lack the correction for short sequences, and so err on the safe side.
    for (flags, expected) in [("--mask low-complexity", 60..=300), ("--preset blastp", 130..=300)] {
        let hits = ours(&sandbox, &format!("{flags} --max-evalue 1")).len();
        println!("{flags}: {hits} hits where 200 are promised");
        assert!(expected.contains(&hits), "{hits} hits with {flags}");
    }
}

#[test]
#[ignore = "needs the real sequences in STRANDLINE_DATA"]
fn every_strong_hit_of_tblastn_overlaps_one_of_ours() {
    let sandbox = indexed(&of_ecoli(50), "pairs/blochmannia_pennsylvanicus.fa", "nucl");
    let theirs = blast(&sandbox, "tblastn", "-evalue 1e-10");
    let own = ours(&sandbox, "--translate database --preset blastp --max-evalue 1e-3");
    assert!(theirs.len() > 5);
    for Row { names, places: [.., from, to], .. } in theirs {
        let overlaps = |row: &Row| {
            let [.., start, end] = row.places;
            (start < end) == (from < to)
                && start.min(end) <= from.max(to)
                && from.min(to) <= start.max(end)
        };
        assert!(own.iter().any(|row| row.names == names && overlaps(row)), "{names:?} at {from}");
    }
}

#[test]
#[ignore = "needs the real sequences in STRANDLINE_DATA"]
fn the_same_alignment_has_the_places_and_nearly_the_evalue_that_blast_gives_it() {
    const GENOME: &str = "pairs/blochmannia_pennsylvanicus.fa";
    let relative = &records("pairs/blochmannia_floridanus.fa")[0].1;
    let stretches: Vec<_> =
        (1..30).map(|at| (String::new(), relative[at * 20_000..][..450].to_owned())).collect();
    let plain = "-comp_based_stats 0 -seg no";
    for (program, queries, database, theirs, own) in [
        ("blastp", of_ecoli(40), "scan/yeast_proteome.faa", plain, "blastp"),
        (
            "tblastn",
            of_ecoli(40),
            GENOME,
            "-comp_based_stats 0 -seg no -sum_stats false",
            "blastp --translate database",
        ),
        (
            "blastx",
            stretches.clone(),
            "scan/ecoli_proteome.faa",
            "-comp_based_stats 0 -seg no -sum_stats false",
            "blastp --translate query",
        ),
        ("blastn", stretches, GENOME, "-task blastn -dust no", "blastn"),
    ] {
        let sandbox = indexed(&queries, database, if database == GENOME { "nucl" } else { "prot" });
        let own = ours(&sandbox, &format!("--preset {own} --mask none --max-evalue 1"));
        let ratio = |row: Row| {
            let same = own.iter().find(|own| (&own.names, own.places) == (&row.names, row.places));
            Some(same?.evalue / row.evalue).filter(|_| row.evalue > 0.0)
        };
        let theirs = blast(&sandbox, program, &format!("{theirs} -evalue 0.5"));
        let mut ratios: Vec<f64> = theirs.into_iter().filter_map(ratio).collect();
        ratios.sort_by(f64::total_cmp);
        // BLAST's alignment between the same ends is not always the optimal one.
        let spread = [1, 5, 9].map(|tenth| ratios[ratios.len() * tenth / 10]);
        println!("{program}: {} E-values, over BLAST's: {spread:.3?}", ratios.len());
        assert!(
            ratios.len() > 9 && spread.iter().all(|own| (0.75..1.33).contains(own)),
            "{program}: {spread:?}"
        );
    }
}

#[test]
#[ignore = "needs the real sequences in STRANDLINE_DATA"]
fn every_copy_of_a_motif_and_of_a_gene_is_found() {
    let genome = records("pairs/mycoides_izsam.fa").remove(0).1;
    // A universal primer lies near the start of each 16S gene.
    let start = ["AGAGTTTGATCCTGGCTCAG", "CTGAGCCAGGATCAAACTCT"].map(|primer| genome.find(primer));
    let gene = start[0].map(|at| at..at + 1500).or(start[1].map(|at| at - 1480..at + 20)).unwrap();
    let sandbox = super::search(&["GCTGGTGG".into(), genome[gene].into()], &[genome]);
    let hits = |least: &str| {
        sandbox
            .scan("q.fa db.fa --strand both --hits-per-record all --min-score")
            .arg(least)
            .alignments()
    };
    assert_eq!(hits("16").iter().filter(|hit| hit["query"] == "q0").count(), 28);
    assert_eq!(column(&hits("2000"), "query"), json!(["q1", "q1"]));
}
