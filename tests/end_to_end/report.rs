//! `strandline report`, as Chromium shows it.

use serde_json::json;

use crate::support::{AWKWARD_NAME, DNA, PROTEIN, Random, Sandbox};

fn page(sandbox: &Sandbox, runs: &str) -> String {
    sandbox.strandline("report -o -").args(runs).stdout()
}

#[test]
fn every_kind_of_report_works_in_a_browser() {
    let sandbox = Sandbox::with_samples();
    let pair = sandbox.pair("pair.fa -t 1 -o one.h5").alignment();
    sandbox.pair("pair.fa -t 1 --tile 64x64 -o two.h5").ranks(2).stdout();
    sandbox.program("strandline-scan queries.faa family.faa -o scan.h5").stdout();
    sandbox.program("strandline-codon genes.fa --save-matrix 2 -o codon.h5").stdout();
    sandbox.program("strandline-msa family.faa -o msa.h5").stdout();
    let runs = "one.h5 two.h5 scan.h5 codon.h5 msa.h5";
    sandbox.strandline("report --figures figures").args(runs).stdout();

    let seen = sandbox.python("browse_report.py", "report.html");
    for fault in ["fetched", "complaints", "cut_off"] {
        assert_eq!(seen[fault], json!([]), "{fault}");
    }
    assert_eq!(seen["scrolls_sideways"], false);
    let elements = seen["elements"].as_array().unwrap();
    assert!(!elements.contains(&json!("b")) && !elements.contains(&json!("img")), "{elements:?}");
    let text = seen["text"].as_str().unwrap();
    for words in [AWKWARD_NAME, "<img src=x>", &format!("Score\n{}\n", pair["score"]), "strong"] {
        assert!(text.contains(words), "no {words:?} in {text}");
    }
    assert_eq!(seen["images"][0][1], 26, "a row of pixels for every second of 50 codons");

    let saved = seen["saved"].as_object().unwrap();
    assert_eq!(saved.keys().cloned().collect::<Vec<_>>(), sandbox.list("figures"));
    for (figure, words) in [
        ("runs-speed-up", "two.h5"),
        ("runs-efficiency", "ideal"),
        ("run1-path", AWKWARD_NAME),
        ("run1-identity", "overall"),
        ("run2-timeline", "rank 1"),
        ("run3-hits1", AWKWARD_NAME),
        ("run3-scores1", "reported hits"),
        ("run4-path", "cost"),
        ("run5-overview", AWKWARD_NAME),
        ("run5-alignment", AWKWARD_NAME),
    ] {
        let text = saved[&format!("{figure}.svg")].as_str().unwrap();
        assert!(text.contains(words), "no {words:?} in {figure}: {text}");
    }
}

#[test]
fn the_path_of_a_range_on_the_reverse_strand_runs_from_corner_to_corner() {
    let sandbox = Sandbox::with_samples();
    let ranges = "--query-range 21-280 --target-range 31-260";
    let pair = sandbox.pair("reversed.fa --strand both -o run.h5").args(ranges).alignment();
    assert_eq!(pair["strand"], "-");
    let page = page(&sandbox, "run.h5");
    let points = |colour: &str| {
        let mut lines =
            page.split("<polyline points='").map(|rest| rest.split_once('>').unwrap().0);
        let line = lines.find(|line| line.contains(colour)).unwrap();
        line.split_once('\'').unwrap().0.split(' ').collect::<Vec<_>>()
    };
    let (axes, path) = (points("#5f6c7b"), points("#c8372d"));
    assert_eq!((path.first(), path.last()), (axes.first(), axes.last()));
}

#[test]
fn large_runs_make_small_pages() {
    let sandbox = Sandbox::new();
    let (query, target) = Random::new(1, DNA).relatives(40_000, 12);
    sandbox.fasta("pair.fa", &[("query", &query), ("target", &target)]);
    sandbox.pair("pair.fa --no-prune --tile 256x256 -o pair.h5").stdout();
    let mut random = Random::new(2, PROTEIN);
    let ancestor = random.sequence(60);
    let family: String =
        (0..500).map(|n| format!(">{n}\n{}\n", random.mutate(&ancestor, 20))).collect();
    sandbox.write("family.faa", family);
    sandbox.program("strandline-scan family.faa family.faa -o scan.h5").stdout();
    sandbox.program("strandline-msa family.faa --method tree -o msa.h5").stdout();
    for (run, admission) in [
        ("pair.h5", "from a sample of the tiles"),
        ("scan.h5", "The first 300 of 500 rows"),
        ("msa.h5", "36 of 500 are drawn"),
    ] {
        let page = page(&sandbox, run);
        assert!(page.len() < 300_000, "{run}: {} bytes", page.len());
        assert!(page.contains(admission), "{run}");
    }
}

#[test]
fn runs_with_nothing_to_draw_still_get_a_page() {
    let sandbox = Sandbox::with_pair("AAAA", "CCCC");
    sandbox.fasta("empty.fa", &[("nothing", ""), ("something", "ACG")]);
    sandbox.fasta("one.fa", &[("alone", "GGG")]);
    for command in [
        "strandline-pair pair.fa --mode local --save-matrix 9",
        "strandline-pair pair.fa pair.fa --score-only",
        "strandline-pair empty.fa --save-matrix 1",
        "strandline-codon empty.fa --score-only",
        "strandline-scan one.fa pair.fa",
        "strandline-scan pair.fa pair.fa --mode global --score-only",
        "strandline-msa empty.fa",
        "strandline-msa one.fa",
    ] {
        sandbox.program(command).args("-o run.h5").stdout();
        let page = page(&sandbox, "run.h5");
        assert!(page.contains("Time by phase") && !page.contains("NaN"), "{command}");
    }
}

#[test]
fn a_matrix_that_was_edited_between_two_runs_makes_them_different() {
    let sandbox = Sandbox::with_pair("ACGT", "ACGT");
    for (run, score) in [("first", 2), ("again", 2), ("edited", 7)] {
        let rows = format!("A {score} 0 0 0\nC 0 2 0 0\nG 0 0 2 0\nT 0 0 0 2");
        sandbox.write("scores", format!("A C G T\n{rows}\n"));
        sandbox.pair("pair.fa --matrix scores -o").arg(format!("{run}.h5")).stdout();
    }
    let is_same = |runs| page(&sandbox, runs).contains("The same input and scoring as");
    assert_eq!(["first.h5 again.h5", "first.h5 edited.h5"].map(is_same), [true, false]);
}

#[test]
fn the_page_never_replaces_a_result() {
    let sandbox = Sandbox::with_samples();
    sandbox.pair("pair.fa -o run.h5").stdout();
    let result = sandbox.read("run.h5");
    sandbox.strandline("report run.h5 -o run.h5").run().assert_error(&[2], &["overwrite"]);
    assert!(sandbox.read("run.h5") == result);
}
