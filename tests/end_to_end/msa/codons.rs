//! `--codons`.

use std::{env, fs};

use super::{Family, columns, texts};
use crate::support::{Sandbox, reverse_complement};

fn genes() -> Family {
    let words = "generate coding --length 450 --records 5 --divergence 0.1";
    let text = Sandbox::new().strandline(words).stdout();
    let letters = |record: &str| record.lines().skip(1).collect::<String>();
    let mut genes: Vec<String> = text.split("\n>").map(letters).collect();
    genes[1].replace_range(150..162, "");
    let names = (0..5).map(|number| format!("a_name_that_is_longer_than_PAML_would_read_{number}"));
    Family::named(&Vec::from_iter(names), genes)
}

fn has_whole_codons(row: &str) -> bool {
    columns(row).chunks(3).all(|codon| codon[0] % 3 == 0 && codon[2] == codon[0] + 2)
}

/// Has `codeml` read `genes.phy`, and returns the sequences and the codons that it counts.
fn read_by_codeml(sandbox: &Sandbox) -> [usize; 2] {
    // It stops once it has read the sequences, since there is no tree.
    let control = "seqfile = genes.phy\ntreefile = no.tree\noutfile = out\nseqtype = 1\nrunmode = 0\nmodel = 0\nNSsites = 0\ncleandata = 0\nnoisy = 3\n";
    sandbox.write("codeml.ctl", control);
    let run = sandbox.tool("codeml", "codeml.ctl").run();
    let said = format!("{}{}", run.stdout, run.stderr);
    assert!(said.contains("Sequences read") && !said.contains("stop codon"), "{run}");
    let out = String::from_utf8(sandbox.read("out")).unwrap();
    let words: Vec<&str> =
        out.lines().find(|line| line.starts_with("ns =")).unwrap().split_whitespace().collect();
    [2, 5].map(|at| words[at].parse().unwrap())
}

#[test]
fn gaps_are_whole_codons_with_every_method_and_codeml_reads_them() {
    let family = genes();
    for method in super::METHODS {
        let result = family.align(&format!("--codons --matrix BLOSUM80 --method {method}"));
        assert!(texts(&result["rows"]).iter().all(|row| has_whole_codons(row)), "{method}");
    }
    let width = family.align("--codons")["alignment_length"].as_u64().unwrap() as usize;
    family.sandbox.write("genes.phy", family.launch("--codons --format phylip").stdout());
    assert_eq!(read_by_codeml(&family.sandbox), [5, width / 3]);
    family.assert_exported("--codons");
    family.assert_same_anywhere("--codons");
}

#[test]
fn genes_whose_codons_are_broken_get_a_hint() {
    let family = genes();
    family.launch("").run().assert_warning(&["look like genes", "--codons"]);
    assert_eq!(family.launch("--codons").run().success().stderr, "");
}

#[test]
fn frames_stops_and_strands_are_as_in_codon_alignment() {
    let whole = genes().sequences;
    let expected = Family::of(whole.clone()).align("--codons")["rows"].clone();
    let shifted = Family::of(whole.iter().map(|gene| format!("C{gene}GG")).collect());
    shifted.launch("--codons --frame 2").run().assert_error(&[2], &["record 1 (s0)", "--trim"]);
    assert_eq!(shifted.launch("--codons --frame 2 --trim").alignment()["rows"], expected);

    let mut mixed = whole.clone();
    mixed[3] = reverse_complement(&mixed[3]);
    assert_eq!(Family::of(mixed).launch("--codons --strand both").alignment()["rows"], expected);

    let stopped = Family::of(vec!["ATGTGAAAATAA".into(); 2]);
    let run = stopped.launch("--codons --format phylip").run().success();
    assert!(
        run.stderr.contains("1 internal stop") && run.stdout.ends_with("ATGNNNAAANNN\n"),
        "{run}"
    );
    let run = stopped.launch("--codons --genetic-code 2 --format phylip").run().success();
    assert!(run.stderr.is_empty() && run.stdout.ends_with("ATGTGAAAANNN\n"), "{run}");
    Family::of(vec!["MKWVTFISL".into()]).launch("--codons").run().assert_error(&[2], &["not DNA"]);
}

#[test]
fn genes_are_added_to_an_alignment_of_codons_only() {
    let family = genes();
    family.sandbox.write("given.fa", family.launch("--codons").stdout());
    let rows = texts(&family.launch("--codons --add given.fa --keep-length").alignment()["rows"]);
    assert_eq!(rows[..5], rows[5..]);
    family.sandbox.write("broken.fa", ">a\nATGAAA---\n>b\nAT---GAAA\n");
    family
        .launch("--codons --add broken.fa")
        .run()
        .assert_error(&[2], &["broken.fa: record 2 (b)"]);
}

#[test]
#[ignore = "needs the real sequences in STRANDLINE_DATA"]
fn codeml_reads_real_genes() {
    for (name, count) in [("BRCA2_exon_mammals", 68), ("REM2_mammals", 175)] {
        let (data, sandbox) = (env::var("STRANDLINE_DATA").unwrap(), Sandbox::new());
        sandbox.write("genes.fa", fs::read(format!("{data}/cds/{name}.fa")).unwrap());
        let printed = sandbox.msa("genes.fa --codons --format phylip").stdout();
        let width: usize = printed.split_whitespace().nth(1).unwrap().parse().unwrap();
        sandbox.write("genes.phy", printed);
        assert_eq!(read_by_codeml(&sandbox), [count, width / 3]);
        assert!(sandbox.msa("genes.fa").run().success().stderr.contains("--codons"), "{name}");
    }
}
