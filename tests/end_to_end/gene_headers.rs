//! What NCBI's headers and features say of a gene's frame, code and recoded stops.

use crate::support::Sandbox;

fn genes(tags: &str, [query, target]: [&str; 2]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("genes.fa", format!(">lcl|A {tags}\n{query}\n>lcl|B {tags}\n{target}\n"));
    sandbox
}

#[test]
fn the_header_gives_the_frame_unless_the_flag_does() {
    let pair = ["CGCTGCAGCCGGTCTGCC", "CGCCGCGGCCGGCCTGCC"];
    let sandbox = genes("[gene=x] [frame=2]", pair);
    let found = sandbox.codon("genes.fa").alignment();
    assert!(found["synonymous"] == 3 && found["nonsynonymous"] == 0, "{found}");
    assert_eq!(found, sandbox.codon("genes.fa --frame 2 --trim").alignment());
    assert_eq!(sandbox.codon("genes.fa --frame 1").alignment()["nonsynonymous"], 3);
    genes("[frame=7]", pair).codon("genes.fa").run().assert_error(&[2], &["lcl|A", "--frame"]);
}

#[test]
fn the_header_gives_the_genetic_code_unless_the_flag_does() {
    let sandbox = genes("[transl_table=2]", ["ATGTGAAAA", "ATGTGGAAA"]);
    assert_eq!(sandbox.codon("genes.fa").alignment()["synonymous"], 1);
    assert_eq!(sandbox.codon("genes.fa --genetic-code 1").alignment()["synonymous"], 0);
}

#[test]
fn a_recoded_stop_is_no_stop() {
    let sandbox =
        genes("[transl_except=(pos:7..9,aa:Sec)]", ["ATGGCTTGAAAATAA", "ATGGCTTGCAAATAA"]);
    let run = sandbox.codon("genes.fa -o run.h5").run().success();
    assert_eq!(run.stderr, "");
    for part in ["Cost:      0\n", "M  A  U  K  *", "ATGGCTTGAAAATAA", "M  A  C  K  *"] {
        assert!(run.stdout.contains(part), "{run}");
    }
    assert_eq!(sandbox.strandline("export run.h5").stdout(), run.stdout);

    let completed = genes("[transl_except=(pos:7,aa:TERM)]", ["ATGGCTT"; 2]);
    assert_eq!(completed.codon("genes.fa").alignment()["cigar"], "6=");
}
