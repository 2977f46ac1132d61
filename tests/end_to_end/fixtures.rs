//! The format of result files: what earlier releases wrote still opens, and the manual's page says
//! what this one writes.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Sandbox, checkout};

const RUNS: [&str; 4] = ["pair.h5", "scan.h5", "codon.h5", "msa.h5"];

/// A sandbox with the files of `tests/fixtures/v1`.
fn version_1() -> Sandbox {
    let sandbox = Sandbox::new();
    for entry in fs::read_dir(checkout().join("tests/fixtures/v1")).unwrap().map(Result::unwrap) {
        sandbox.write(entry.file_name().to_str().unwrap(), fs::read(entry.path()).unwrap());
    }
    sandbox
}

/// The fields of `runs` that the page does not describe, and those of the page that no run has.
fn against_the_manual(sandbox: &Sandbox, runs: &[impl AsRef<str>]) -> Value {
    sandbox.write("page.md", fs::read(checkout().join("docs/result-file.md")).unwrap());
    let runs: Vec<&str> = runs.iter().map(AsRef::as_ref).collect();
    sandbox.python("check_layout.py", &format!("page.md {}", runs.join(" ")))
}

#[test]
fn version_1_files_export_the_text_that_their_runs_printed() {
    let sandbox = version_1();
    let texts: Vec<_> =
        sandbox.list(".").into_iter().filter(|name| !name.ends_with(".h5")).collect();
    for name in &texts {
        let (run, format) = name.split_once('.').unwrap();
        let exported = sandbox.strandline(&format!("export {run}.h5 --format {format}")).stdout();
        assert_eq!(exported, String::from_utf8(sandbox.read(name)).unwrap(), "{name}");
    }
    for run in RUNS {
        assert!(texts.contains(&run.replace(".h5", ".json")), "{run} has no recorded text");
    }
}

#[test]
fn version_1_files_open_whole() {
    let sandbox = version_1();
    assert_eq!(against_the_manual(&sandbox, &RUNS)["undocumented"], json!([]));
    let page = sandbox.strandline("report -o -").args(&RUNS.join(" ")).stdout();
    for figure in ["run1-path", "run1-timeline", "run2-scores1", "run3-path", "run4-alignment"] {
        assert!(page.contains(&format!("<figure id='{figure}'")), "no {figure}");
    }
}

#[test]
fn the_manual_describes_every_field_and_no_other() {
    let sandbox = Sandbox::with_samples();
    sandbox.write("deck", "1\nACGT\n1\nAGT\n");
    sandbox.write("rows.fa", ">row\nATGGCTAAAGGTCTGACCGATTTC\n");
    sandbox.write("turned.fa", ">turned\nGAAATCGGTCAGACCTTTAGCCAT\n");
    sandbox.write("read.fq", "@read\nACGT\n+\nIIII\n");
    let commands = [
        "pair read.fq read.fq --preset genome",
        "pair pair.fa --preset needle --save-matrix 9 --speeds 1 --checkpoint saved",
        "pair pair.fa pair.fa --query-id =1+1 --target-id =1+1 --query-range 2- --target-range 3-",
        "pair --deck deck --score-only --circular",
        "scan queries.faa family.faa --min-score 1 --max-evalue 10 --groups 1",
        "scan pair.fa pair.fa --mode global",
        "scan pair.fa pair.fa --gap-extend 0.5",
        "scan pair.fa pair.fa --format matrix",
        "scan queries.faa pair.fa --translate database",
        "codon genes.fa --save-matrix 9",
        "msa family.faa --method tree",
        "msa turned.fa --add rows.fa --codons --frame 1 --strand both",
        "msa pair.fa --method ccs --gap-extend 0.5",
    ];
    let run = |(number, command)| {
        let run = format!("{number}.h5");
        sandbox.program(&format!("strandline-{command} -o {run}")).stdout();
        run
    };
    let runs: Vec<String> = commands.iter().enumerate().map(run).collect();
    assert_eq!(against_the_manual(&sandbox, &runs), json!({"undocumented": [], "absent": []}));
}
