//! `--circular`, through every output and on several ranks.

use crate::support::{DNA, Random, Sandbox, reverse_complement};

/// One query against two targets that start elsewhere, the second on the other strand.
fn circles(length: usize) -> Sandbox {
    let (sandbox, genome) = (Sandbox::new(), Random::new(1, DNA).sequence(length));
    let turned = |by: usize| format!("{}{}", &genome[by..], &genome[..by]);
    sandbox.fasta("query.fa", &[("q", &genome)]);
    sandbox.fasta("targets.fa", &[("a", &turned(100)), ("b", &reverse_complement(&turned(250)))]);
    sandbox
}

const CIRCULAR: &str = "query.fa targets.fa --circular --strand both";

#[test]
fn each_pair_has_its_own_rotation_in_every_output() {
    let sandbox = circles(600);
    let found = sandbox.pair(CIRCULAR).alignments();
    for (own, (rotation, strand)) in found.iter().zip([(100, "+"), (250, "-")]) {
        assert!(own["query_rotation"] == rotation && own["strand"] == strand, "{own}");
        assert_eq!(own["cigar"], "600=");
    }
    assert_eq!(sandbox.pair(CIRCULAR).args("--score-only").alignments()[1]["query_rotation"], 250);
    assert!(sandbox.pair(CIRCULAR).args("-o run.h5").stdout().contains("Rotation:  250 "));
    for format in ["text", "json", "tsv", "fasta", "sam"] {
        let format = format!("--format {format}");
        let exported = sandbox.strandline("export run.h5").args(&format).stdout();
        assert_eq!(exported, sandbox.pair(CIRCULAR).args(&format).stdout());
    }
}

#[test]
fn ranks_and_a_checkpoint_change_nothing() {
    let sandbox = circles(9000);
    let args = format!("{CIRCULAR} --target-id b");
    let expected = sandbox.pair(&args).alignment();
    assert_eq!(sandbox.pair(&args).args("--checkpoint saved").ranks(2).alignment(), expected);
    assert_eq!(expected["cigar"], "9000=");
}

#[test]
fn without_the_flags_warnings_name_them() {
    let said = circles(600).pair("query.fa targets.fa").run().success().stderr;
    assert_eq!(
        ["--circular", "--strand both"].map(|flag| said.matches(flag).count()),
        [1, 1],
        "{said}"
    );
}
