//! `strandline export` against what the aligners print.

use crate::support::{AWKWARD_NAME, DNA, Random, Sandbox};

const FORMATS: &str =
    "text json tsv fasta paf paf-cs sam vcf reference blast6 clustal stockholm phylip newick";

/// Each format is either printed alike by the aligner and by `export`, or refused by both.
#[track_caller]
fn assert_same_text(command: &str, least_formats: usize) {
    let sandbox = Sandbox::with_samples();
    let printed = sandbox.program(command).args("-o run.h5").stdout();
    assert_eq!(sandbox.strandline("export run.h5").stdout(), printed, "{command}");
    let is_printed = |format: &&str| {
        let direct = sandbox.program(command).args("-t 1 --format").arg(format).run();
        let exported = sandbox.strandline("export run.h5 --format").arg(format).run();
        if direct.status.success() {
            assert_eq!(exported.success().stdout, direct.stdout, "{command} --format {format}");
        } else {
            exported.assert_error(&[2], &["run.h5"]);
        }
        direct.status.success()
    };
    assert!(FORMATS.split(' ').filter(is_printed).count() >= least_formats, "{command}");
}

#[test]
fn pairs_are_exported_as_they_were_printed() {
    assert_same_text("strandline-pair pair.fa --all-optimal 3 --format paf", 6);
    assert_same_text("strandline-pair reversed.fa --mode local --strand both --query-range 9-", 6);
    assert_same_text("strandline-pair family.faa family.faa --preset needle", 5);
    assert_same_text("strandline-pair pair.fa --mode lcs", 6);
    assert_same_text("strandline-pair pair.fa --score-only --mismatch 0.25", 3);
}

#[test]
fn a_fraction_that_the_matrix_never_uses_does_not_scale_the_export() {
    let sandbox = Sandbox::with_pair("ACGT", "ACGT");
    let rows = "A 2 -1 -1 -1 -.5\nC -1 2 -1 -1 -.5\nG -1 -1 2 -1 -.5\nT -1 -1 -1 2 -.5";
    sandbox.write("scores", format!("A C G T *\n{rows}\n* -.5 -.5 -.5 -.5 1\n"));
    let printed = sandbox.pair("pair.fa --matrix scores --format json -o run.h5").stdout();
    assert_eq!(sandbox.strandline("export run.h5").stdout(), printed);
}

#[test]
fn scans_are_exported_as_they_were_printed() {
    assert_same_text("strandline-scan queries.faa family.faa --top 3", 6);
    assert_same_text("strandline-scan reversed.fa pair.fa --strand both --gap-extend 1.5", 7);
    assert_same_text("strandline-scan queries.faa family.faa --score-only", 3);
}

#[test]
fn coding_pairs_are_exported_as_they_were_printed() {
    assert_same_text("strandline-codon genes.fa --genetic-code 2 --transition 3", 4);
    assert_same_text("strandline-codon genes.fa --whole-codon-gaps", 5);
    assert_same_text("strandline-codon genes.fa --score-only", 3);
}

#[test]
fn families_are_exported_as_they_were_printed() {
    assert_same_text("strandline-msa family.faa", 8);
    assert_same_text("strandline-msa pair.fa --method ccs --gap-extend 0.5", 8);
}

#[test]
fn timings_are_csv_with_a_row_for_each_rank() {
    let sandbox = Sandbox::with_samples();
    sandbox.pair("pair.fa -o =a,b.h5 --tile 64x64 -t 1").ranks(2).stdout();
    let csv = sandbox.strandline("export =a,b.h5 =a,b.h5 --format timings").stdout();
    let lines: Vec<&str> = csv.lines().collect();
    assert_eq!(lines.len(), 5);
    assert!(lines[2].starts_with("\"'=a,b.h5\",strandline-pair,2,1,"), "{csv}");

    let stored = sandbox.result("=a,b.h5");
    let cell = |name| {
        let mut cells = lines[0].rsplit(',').zip(lines[2].rsplit(','));
        cells.find(|&(heading, _)| heading == name).expect(name).1.parse::<f64>().unwrap()
    };
    for counter in ["threads", "cells", "bytes_sent", "bytes_spilled", "peak_memory"] {
        assert_eq!(Some(cell(counter)), stored[&format!("/timings/{counter}")][1].as_f64());
    }
    let computing = stored["/timings/seconds"][1][1].as_f64().unwrap();
    assert!(computing > 0.0 && (cell("compute_seconds") - computing).abs() < 1e-12);
}

#[test]
fn what_is_no_result_is_refused() {
    let sandbox = Sandbox::with_samples();
    sandbox.pair("pair.fa -o run.h5").stdout();
    sandbox.write("cut.h5", &sandbox.read("run.h5")[..5000]);
    for tool in ["export", "report"] {
        for (file, words) in
            [("pair.fa", "not a Strandline result"), ("cut.h5", "truncated"), ("no.h5", "No such")]
        {
            sandbox.strandline(tool).arg(file).run().assert_error(&[2], &[file, words]);
        }
    }
    sandbox.strandline("export run.h5 run.h5").run().assert_error(&[2], &["one at a time"]);
}

#[test]
fn more_pairs_than_are_read_at_once_export_as_they_were_printed() {
    let (sandbox, mut random) = (Sandbox::new(), Random::new(1, DNA));
    for file in ["a.fa", "b.fa"] {
        let record =
            |number| format!(">{file}{number}\nATG{}\n", random.sequence(3).replace('T', "C"));
        sandbox.write(file, (0..8300).map(record).collect::<String>());
    }
    for (program, formats) in [("pair", ["tsv", "sam"]), ("codon", ["tsv", "text"])] {
        for format in formats {
            let command =
                format!("strandline-{program} a.fa b.fa -t 1 -o run.h5 --format {format}");
            let printed = sandbox.program(&command).stdout();
            assert!(sandbox.strandline("export run.h5").stdout() == printed, "{command}");
        }
        assert!(sandbox.strandline("report run.h5 -o -").stdout().contains("All 8,300 pairs"));
    }
    assert_eq!(sandbox.result("run.h5")["/alignments/target"][8299], "b.fa8299");
}

#[test]
fn identities_are_exported_and_drawn() {
    let sandbox = Sandbox::with_samples();
    let scan =
        |files| sandbox.program("strandline-scan --mode global --identity shorter").args(files);
    let export = |format| sandbox.strandline("export run.h5 --format").arg(format);
    let matrix = scan("family.faa family.faa --format matrix -o run.h5").stdout();
    assert_eq!(sandbox.strandline("export run.h5").stdout(), matrix);
    assert_eq!(export("phylip").stdout(), scan("family.faa family.faa --format phylip").stdout());
    export("tsv").run().assert_error(&[2], &["run.h5", "matrix, phylip"]);

    sandbox.strandline("report run.h5").stdout();
    let seen = sandbox.python("browse_report.py", "report.html");
    for fault in ["fetched", "complaints", "cut_off"] {
        assert_eq!(seen[fault], serde_json::json!([]), "{fault}");
    }
    let tips = seen["saved"]["run1-heat-map.svg"].as_str().unwrap();
    assert!(tips.contains(&format!("{AWKWARD_NAME} against {AWKWARD_NAME}: 100%")), "{tips}");

    let matrix = scan("queries.faa family.faa --format matrix -o run.h5").stdout();
    assert_eq!(export("matrix").stdout(), matrix);
    export("phylip").run().assert_error(&[2], &["run.h5", "one file"]);

    let hits = scan("queries.faa family.faa -o run.h5").alignments();
    assert_eq!(export("text").stdout(), scan("queries.faa family.faa").stdout());
    let printed: serde_json::Value = hits.iter().map(|hit| hit["identity"].clone()).collect();
    assert_eq!(sandbox.result("run.h5")["/alignments/identity"], printed);
    export("matrix").run().assert_error(&[2], &["run.h5", "this run"]);
}
