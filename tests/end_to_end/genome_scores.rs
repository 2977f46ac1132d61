//! Two gap pieces, ambiguity codes, and the preset that joins them.

use serde_json::{Value, json};

use crate::support::reference::Scoring;
use crate::support::{
    DNA, Random, SCORED_MODES, Sandbox, TWO_PIECES, reverse_complement, two_piece_gap,
};

/// A query with 20 N where the target has bases.
fn masked_pair() -> [String; 2] {
    ["NNNNNNNNNNNNNNNNNNNN", "TTGTGAAGTGTTCCCCACGC"]
        .map(|middle| format!("AAAGCGGCAC{middle}CGCTTGGGTCTTCTGTGTTGTTCGCGTGGT"))
}

fn fields(alignment: &Value, names: &str) -> Value {
    names.split(' ').map(|name| alignment[name].clone()).collect()
}

#[test]
fn a_run_of_n_makes_no_gap_once_it_is_neutral() {
    let [query, target] = masked_pair();
    let sandbox = Sandbox::with_pair(&query, &target);
    let found = |flags| sandbox.pair("pair.fa --mode semiglobal").args(flags).alignment();
    assert_eq!(found("")["cigar"], "1=3I2=3I1=20I30=");
    let names = "cigar score alignment_length matches mismatches identity";
    for flags in ["--ambiguous 0", "--preset genome"] {
        assert_eq!(fields(&found(flags), names), json!(["10=20X30=", 80, 60, 40, 0, 1.0]));
    }
    for (flags, score) in [("--ambiguous 0.5", 70), ("--ambiguous iupac", 120)] {
        let expected = json!(["10=20X30=", score, 60, 40, 20, 40.0 / 60.0]);
        assert_eq!(fields(&found(flags), names), expected);
    }
}

#[test]
fn the_preset_tries_both_strands_unless_told_otherwise() {
    let [query, target] = masked_pair();
    let reversed = query.rsplit('N').map(reverse_complement).collect::<Vec<_>>().join("N");
    let sandbox = Sandbox::with_pair(&reversed, &format!("GGGG{target}"));
    let found = sandbox.pair("pair.fa --preset genome").alignment();
    assert_eq!(fields(&found, "strand target_start identity"), json!(["-", 4, 1.0]));
    assert_eq!(sandbox.pair("pair.fa --preset genome --strand forward").alignment()["strand"], "+");
}

#[test]
fn result_files_exports_and_scans_leave_out_neutral_columns() {
    let ([query, target], sandbox) = (masked_pair(), Sandbox::new());
    sandbox.fasta("q.fa", &[("query", &query)]);
    sandbox.fasta("t.fa", &[("target", &target)]);
    for program in ["strandline-pair", "strandline-scan"] {
        let run = |flags| sandbox.program(program).args("q.fa t.fa --preset genome").args(flags);
        let text = run("--format text -o run.h5").stdout();
        for line in ["ambiguous 0, gap open 4,24, extend 2,1", "40/40 (100.0%)", "Neutral:   20"] {
            assert!(text.contains(line), "{text}");
        }
        assert_eq!(sandbox.strandline("export run.h5 --format text").stdout(), text);
        let result = sandbox.result("run.h5");
        assert_eq!(result["/alignments/identity"], json!([1.0]));
        assert_eq!(result["/alignments/mismatches"], json!([0]));
        assert_eq!(result["/parameters@second_gap_open"], 24.0);
        assert_eq!(result["/parameters@strand"], "both");
    }
    for identity in ["columns", "shorter", "ungapped"] {
        let table =
            sandbox.scan("q.fa t.fa --ambiguous 0 --format matrix --identity").arg(identity);
        let cell = table.stdout().split_whitespace().last().unwrap().parse::<f64>();
        assert_eq!(cell, Ok(1.0), "{identity}");
    }
}

#[test]
fn a_long_gap_is_priced_by_the_second_piece_in_pairs_scans_and_on_ranks() {
    let mut random = Random::new(1, DNA);
    let (query, mut target) = random.relatives(3000, 3);
    target.insert_str(2000, &random.sequence(300));
    target.replace_range(700..900, "");
    let sandbox = Sandbox::new();
    sandbox.fasta("q.fa", &[("query", &query)]);
    sandbox.fasta("t.fa", &[("target", &target)]);
    for mode in SCORED_MODES {
        let flags = format!("q.fa t.fa --mode {mode} {TWO_PIECES}");
        let (found, plain) = (sandbox.pair(&flags).alignment(), Scoring::default_dna());
        let score = plain.rescore_by(two_piece_gap, &found, &query, &target);
        assert_eq!(found["score"], score, "{mode}");
        assert!(score > plain.rescore(&found, &query, &target) + 400, "{mode}");
        assert_eq!(sandbox.pair(&flags).args("--tile 100x300").ranks(3).alignment(), found);
        assert_eq!(sandbox.scan(&flags).alignment(), found, "{mode}");
    }
}

#[test]
fn what_cannot_be_followed_is_refused_by_name() {
    let sandbox = Sandbox::with_pair("ACGTTGCAA", "ACGTGCAAA");
    sandbox.fasta("proteins.fa", &[("a", "MKELFQ"), ("b", "MKEFQ")]);
    for (line, word) in [
        ("pair proteins.fa --preset genome", "for DNA"),
        ("pair pair.fa --gap-open 4,24", "--gap-extend"),
        ("pair pair.fa --gap-open 4,24,50 --gap-extend 3,2,1", "at most two"),
        ("pair pair.fa --ambiguous N", "iupac"),
        ("pair pair.fa --mode lcs --ambiguous 0", "lcs"),
        ("msa pair.fa --preset genome", "--preset genome"),
        ("msa pair.fa --ambiguous 0", "--ambiguous"),
        ("msa pair.fa --gap-open 4,24 --gap-extend 2,1", "second gap piece"),
        ("codon pair.fa --preset genome", "--preset"),
    ] {
        sandbox.program(&format!("strandline-{line}")).run().assert_error(&[2], &[word]);
    }
}
