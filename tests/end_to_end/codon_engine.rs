//! `strandline-codon` on ranks and threads, out of core, resumed, and in the result file.

use rustix::process::Signal;
use serde_json::json;

use crate::codon::GAP_LOVING;
use crate::support::{DNA, Random, Sandbox, instruction_sets};

/// Related genes with gaps in every phase, some longer than a tile, and a run of unknown bases.
fn related_genes(codons: usize) -> (Sandbox, u64) {
    let mut random = Random::new(codons as u64, DNA);
    let query = random.sequence(3 * codons);
    let mut target = query.clone();
    for _ in 0..codons / 2 {
        let at = random.within(0..target.len());
        target.replace_range(at..=at, &random.sequence(1));
    }
    for length in [1, 2, 1, 3, 70, 1, 2].map(|codons| 3 * codons) {
        target.insert_str(random.within(0..target.len()), &random.sequence(length));
        let at = random.within(0..target.len() - length - 3);
        target.replace_range(at..at + length + 3, "");
    }
    target.replace_range(100..120, &"N".repeat(20));
    (Sandbox::with_pair(&query, &target), (codons * target.len() / 3) as u64)
}

#[test]
fn no_layout_changes_a_byte() {
    let (sandbox, _) = related_genes(400);
    for model in ["", GAP_LOVING, "--whole-codon-gaps"] {
        let launch = |flags: &str| sandbox.codon("pair.fa -q").args(model).args(flags);
        let expected = launch("--isa scalar --no-prune -t 1").stdout();
        for isa in instruction_sets() {
            assert!(launch("-t 2 --isa").arg(isa).stdout() == expected, "{model} {isa}");
        }
        for flags in ["--no-prune -t 3 --tile 33x47", "--tile 7x500", "--tile 1000x1000"] {
            assert!(launch(flags).stdout() == expected, "{model} {flags}");
        }
        assert!(launch("-t 2 --tile 20x30").ranks(3).stdout() == expected, "{model}");
    }
    let expected = sandbox.codon("pair.fa -q").stdout();
    for partition in ["--partition equal", "--speeds 1,3 --no-prune"] {
        let launch = sandbox.codon("pair.fa -q -t 1").args(partition);
        assert!(launch.ranks(2).stdout() == expected, "{partition}");
    }
}

#[test]
fn pruning_skips_cells_and_a_small_budget_spills() {
    let (sandbox, cells) = related_genes(1500);
    let pruned = sandbox.codon("pair.fa -o pruned.h5").stdout();
    assert!(sandbox.result("pruned.h5").total("cells") < cells / 4);
    let flags = "pair.fa -o full.h5 --no-prune --tile 64x64 -t 1 --memory 6M --scratch .";
    assert!(sandbox.codon(flags).stdout() == pruned);
    let full = sandbox.result("full.h5");
    assert_eq!(full.total("cells"), cells);
    assert!(full.total("bytes_spilled") > 0);
}

#[test]
fn a_stopped_run_resumes_on_another_instruction_set() {
    let (sandbox, cells) = related_genes(1500);
    let launch = || sandbox.codon("pair.fa --no-prune --tile 128x128 -t 1 --checkpoint saved");
    let running = launch().args("--isa scalar").held_after(200_000, "saved/");
    running.signal(Signal::TERM);
    assert_eq!(running.wait_for_stop().status.code(), Some(75));

    launch().args("--transition 2").run().assert_error(&[2], &["saved"]);
    assert!(launch().args("-o run.h5").stdout() == sandbox.codon("pair.fa").stdout());
    assert!(sandbox.result("run.h5").total("cells") < cells);
}

#[test]
fn the_result_file_holds_every_field_and_the_costs_of_all_prefixes() {
    let (sandbox, _) = related_genes(300);
    let printed = sandbox.codon("pair.fa -o run.h5 --save-matrix 1").ranks(2).alignment();
    let result = sandbox.result("run.h5");
    assert_eq!(result["/@program"], "strandline-codon");
    assert_eq!(result["/parameters@protein_open"], 20);
    for (field, value) in printed.as_object().unwrap() {
        let stored = &result[&format!("/alignments/{field}")][0];
        assert!(stored == value || field == "identity", "{field}: {stored}");
    }

    let matrix = &result["/matrix/scores"];
    assert_eq!([&matrix[0][0], &matrix[0][2], &matrix[3][0]], [0, 28 + 2 * 14, 28 + 3 * 14]);
    let genes =
        ["/queries/sequence", "/targets/sequence"].map(|path| result[path][0].as_str().unwrap());
    for (row, col) in [(1, 1), (40, 270), (257, 256), (300, genes[1].len() / 3)] {
        let prefixes = Sandbox::with_pair(&genes[0][..3 * row], &genes[1][..3 * col]);
        assert_eq!(matrix[row][col], prefixes.codon("pair.fa").alignment()["cost"], "{row} {col}");
    }
    sandbox.codon("pair.fa -o thin.h5 --save-matrix 100").stdout();
    let expected = [0, 100, 200].map(|col| &matrix[200][col]);
    assert_eq!(sandbox.result("thin.h5")["/matrix/scores"][2], json!(expected));
}
