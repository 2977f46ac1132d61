//! Every output, as independent readers see it.

use serde_json::{Value, json};

use super::{Family, numbers, relatives, texts};
use crate::support::reference::Scoring;
use crate::support::{DNA, PROTEIN, Random, program};

const FORMATS: [&str; 5] = ["fasta", "clustal", "stockholm", "phylip", "newick"];

/// For each of [`FORMATS`], the names and the texts that Biopython reads.
fn through_biopython(family: &Family, args: &str) -> [(Vec<String>, Vec<String>); 5] {
    let files = FORMATS.map(|format| format!("out.{format}"));
    for (format, file) in FORMATS.iter().zip(&files) {
        family.sandbox.write(file, family.launch(args).arg("--format").arg(format).stdout());
    }
    let read = family.sandbox.python("read_msa.py", &files.join(" "));
    files.map(|file| {
        let records: Vec<(String, String)> = serde_json::from_value(read[file].clone()).unwrap();
        records.into_iter().unzip()
    })
}

#[test]
fn biopython_reads_back_every_format() {
    let mut random = Random::new(1, PROTEIN);
    for (count, length, args) in [(1, 60, ""), (14, 130, ""), (9, 20, "--method ccs --mesh 3x1")] {
        let mut sequences = relatives(&mut random, count, length);
        sequences[0].make_ascii_lowercase();
        sequences.iter_mut().skip(5).take(1).for_each(String::clear);
        let family = Family::of(sequences);
        let result = family.align(args);
        let (names, rows) = (texts(&result["names"]), texts(&result["rows"]));
        let [alignments @ .., (leaves, depths)] = through_biopython(&family, args);
        for (format, read) in FORMATS.iter().zip(alignments) {
            assert_eq!(read, (names.clone(), rows.clone()), "{format}");
        }
        assert!(numbers(&result["order"]).iter().map(|&leaf| &names[leaf]).eq(&leaves));
        let depths: Vec<f64> = depths.iter().map(|depth| depth.parse().unwrap()).collect();
        assert!(depths.iter().all(|depth| (depth - depths[0]).abs() < 0.002), "{depths:?}");
    }
}

#[test]
fn our_own_alignments_are_input_and_cut_names_stay_distinct() {
    let headers = ["virus/New Town/1", "virus/New Town/2", "other"].map(String::from);
    let family = Family::named(&headers, relatives(&mut Random::new(3, PROTEIN), 3, 130));
    let rows = family.align("")["rows"].clone();
    for format in ["fasta", "clustal", "stockholm", "phylip", "newick", "text", "json", "tsv"] {
        let run = family.launch("--format").arg(format).run().success();
        assert_eq!(run.stderr.matches("several records are named virus/New").count(), 1, "{run}");
        if ["clustal", "stockholm", "phylip"].contains(&format) {
            family.sandbox.write("own", run.stdout);
            let again = family.sandbox.msa("own").alignment();
            assert_eq!(again["names"], json!(["virus/New", "virus/New_2", "other"]));
            assert_eq!(again["rows"], rows);
        }
    }
}

#[test]
fn awkward_names_stay_text() {
    let long = "n".repeat(300);
    let names = ["a", "a", "a_2", "=1+1", "<b>x</b>", "#=GC", "//", "it's(a,b):[c];", "Ωé", &long];
    let headers = names.map(|name| format!("{name} -a note"));
    let family = Family::named(&headers, relatives(&mut Random::new(2, PROTEIN), 10, 70));
    let result = family.align("");
    let rows = texts(&result["rows"]);
    assert_eq!((&result["names"], &result["descriptions"][9]), (&json!(names), &json!("-a note")));

    let [fasta, clustal, stockholm, phylip, (leaves, _)] = through_biopython(&family, "");
    assert_eq!(fasta, (names.map(String::from).to_vec(), rows.clone()));
    let mut distinct = names;
    distinct[1] = "a_3";
    assert_eq!(
        [clustal, phylip],
        [(); 2].map(|()| (distinct.map(String::from).to_vec(), rows.clone()))
    );
    assert!(numbers(&result["order"]).iter().map(|&leaf| distinct[leaf]).eq(&leaves), "{leaves:?}");
    (distinct[5], distinct[6]) = ("_#=GC", "_//");
    assert_eq!(stockholm, (distinct.map(String::from).to_vec(), rows));

    let table = family.launch("--format tsv").stdout();
    assert!(table.lines().nth(4).unwrap().starts_with("'=1+1\t'-a note\t"), "{table}");
}

#[test]
fn the_views_for_people_show_scores_positions_and_conservation() {
    let family = Family::of(["MKWCHEIAF", "MKWHELGP"].map(String::from).into());
    let expected = "\
Sequences: 2, protein
Method:    taylor
Pairs:     1 scored in each iteration
Columns:   9
Scoring:   BLOSUM62, gap open 11, extend 1 (a gap of length k costs open + k·extend)
Score:     20 (sum of pairs)

s0              MKWCHEIAF 9
s1              MKW-HELGP 8
                *** **:. \n";
    assert_eq!(family.launch("--method taylor --format text").stdout(), expected);
    assert_eq!(
        family.launch("--method taylor --format tsv").stdout(),
        "name\tdescription\tlength\trow\ns0\t\t9\tMKWCHEIAF\ns1\t\t8\tMKW-HELGP\n"
    );
}

#[test]
fn the_result_file_holds_the_alignment_the_tree_and_all_local_scores() {
    let family = Family::of(relatives(&mut Random::new(3, DNA), 70, 50));
    let printed = family.align("-o run.h5 --guide-tree tree.nwk");
    let file = family.sandbox.result("run.h5");
    for (stored, field) in [
        ("/msa/rows", "rows"),
        ("/msa/order", "order"),
        ("/msa/guide_tree", "guide_tree"),
        ("/msa@score", "score"),
        ("/queries/name", "names"),
        ("/parameters@method", "method"),
    ] {
        assert_eq!(file[stored], printed[field], "{stored}");
    }
    let tree = String::from_utf8(family.sandbox.read("tree.nwk")).unwrap();
    assert_eq!(printed["guide_tree"], tree.trim_end());

    let scoring = Scoring::default_dna();
    let local =
        |query: &str, target: &str| scoring.matrix(query, target, true).concat().into_iter().max();
    let row = |query: &String| family.sequences.iter().map(|target| local(query, target)).collect();
    assert_eq!(file["/scores"], Value::Array(family.sequences.iter().map(row).collect()));
    assert!(file["/timings/seconds"][0][1].as_f64().unwrap() > 0.0);
}

#[test]
fn export_prints_every_format_again() {
    let mut random = Random::new(4, PROTEIN);
    for (count, args) in [(1, ""), (9, "--gap-extend 0.5"), (12, "--method ccs --mesh 3x1")] {
        let family = Family::of(relatives(&mut random, count, 70));
        family.launch(args).args("-o run.h5").stdout();
        for format in FORMATS.into_iter().chain(["text", "json", "tsv"]) {
            let export =
                family.sandbox.tool(program("strandline").to_str().unwrap(), "export run.h5");
            let [again, first] = [export, family.launch(args)]
                .map(|launch| launch.arg("--format").arg(format).stdout());
            assert_eq!(again, first, "{format} {args}");
        }
    }
}

#[test]
fn a_lopsided_matrix_scores_each_pair_both_ways() {
    let family = Family::of(["AA", "CC", "G"].map(String::from).into());
    let matrix = "  A C G T\nA 5 3 -9 -9\nC 1 5 -9 -9\nG -9 -9 5 -9\nT -9 -9 -9 5\n";
    family.sandbox.write("matrix", matrix);
    family.align("--matrix matrix -o run.h5");
    assert_eq!(
        family.sandbox.result("run.h5")["/scores"],
        json!([[10, 6, 0], [2, 10, 0], [0, 0, 5]])
    );
}
