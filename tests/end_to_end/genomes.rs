//! Genomes and reads against a reference, as bcftools, samtools and IQ-TREE take them.

use std::path::PathBuf;
use std::{env, fs};

use crate::support::{DNA, Random, Sandbox, reverse_complement};

/// The names and the upper-case letters of FASTA.
fn records(fasta: &str) -> Vec<(String, String)> {
    let record = |text: &str| {
        let (header, letters) = text.split_once('\n').unwrap();
        (header.split(' ').next().unwrap().to_owned(), letters.replace('\n', "").to_uppercase())
    };
    format!("\n{fasta}").split("\n>").skip(1).map(record).collect()
}

/// The fields of the lines of VCF or SAM, without the header.
fn lines(text: &str) -> Vec<Vec<&str>> {
    let lines = text.lines().filter(|line| !line.starts_with(['#', '@']));
    lines.map(|line| line.split('\t').collect()).collect()
}

/// Aligns `genomes.fa` with `reference.fa`, shows the results to their readers, and returns the VCF.
fn check_with_clients(sandbox: &Sandbox) -> String {
    let vcf =
        sandbox.pair("genomes.fa reference.fa --preset genome --format vcf -o run.h5").stdout();
    let export = |format| sandbox.strandline("export run.h5 --format").arg(format).stdout();
    assert_eq!(export("vcf"), vcf);
    sandbox.write("all.vcf", &vcf);
    let normal = sandbox.tool("bcftools", "norm -f reference.fa all.vcf").stdout();
    assert_eq!(lines(&normal), lines(&vcf));

    let (sam, rows) = (export("sam"), export("reference"));
    sandbox.write("all.sam", &sam);
    assert_eq!(sandbox.tool("samtools", "calmd all.sam reference.fa").run().success().stderr, "");
    let (reads, variants) = (lines(&sam), lines(&vcf));
    assert_eq!(reads.len(), records(&rows).len());

    sandbox.tool("bcftools", "view -Ob -o all.bcf all.vcf").stdout();
    sandbox.tool("bcftools", "index all.bcf").stdout();
    for (sample, ((name, row), read)) in records(&rows).iter().zip(&reads).enumerate() {
        let consensus = sandbox.tool("bcftools", "consensus -f reference.fa all.bcf -s").arg(name);
        assert_spells(&records(&consensus.stdout())[0].1, read);
        for line in variants.iter().filter(|line| !["0", "."].contains(&line[9 + sample])) {
            let start = line[1].parse::<usize>().unwrap() - 1;
            let is_indel = line[3].len() > 1 || line[4].split(',').any(|own| own.len() > 1);
            let end = row.len().min(start + line[3].len() + usize::from(is_indel));
            assert!(!row[start..end].contains('N'), "{name} has a call within N: {line:?}");
        }
    }

    sandbox.write("rows.fa", &rows);
    let log = sandbox.tool("iqtree2", "-s rows.fa -m JC -t PARS -n 0 -blfix -T 1").stdout();
    let width = records(str::from_utf8(&sandbox.read("reference.fa")).unwrap())[0].1.len();
    assert!(log.contains(&format!("has {} sequences with {width} columns", reads.len())), "{log}");
    vcf
}

/// Checks that each stretch of called bases that a line of SAM aligns is in `consensus`, in order.
/// The bases of an insertion that holds or touches an `N` are not called.
fn assert_spells(mut consensus: &str, read: &[&str]) {
    let (mut letters, mut aligned) = (read[9], String::new());
    for run in read[5].split_inclusive(['S', '=', 'X', 'I', 'D']).filter(|run| !run.ends_with('D'))
    {
        let (own, rest) = letters.split_at(run[..run.len() - 1].parse().unwrap());
        let is_beside_n =
            aligned.ends_with('N') || own.contains(['N', 'n']) || rest.starts_with(['N', 'n']);
        let is_lost = run.ends_with('S') || (run.ends_with('I') && is_beside_n);
        aligned += &if is_lost { "N".to_owned() } else { own.to_uppercase() };
        letters = rest;
    }
    for stretch in aligned.split(|letter| !DNA.contains(letter)) {
        let start = consensus.find(stretch).unwrap_or_else(|| panic!("{} lost {stretch}", read[0]));
        consensus = &consensus[start + stretch.len()..];
    }
}

#[test]
fn generated_genomes_suit_bcftools_samtools_and_iqtree() {
    let mut random = Random::new(1, DNA);
    let reference = random.sequence(3000);
    let mut genome = |from: usize, to: usize| random.mutate(&reference[from..to], 1);
    let hidden = |length| [&reference[..1000], &"N".repeat(length), &reference[1200..]].concat();
    let genomes = [
        ("whole", &genome(0, 3000)[..]),
        ("reversed", &reverse_complement(&genome(100, 2900))),
        ("deleted", &(genome(0, 1500) + &genome(1900, 3000)).to_lowercase()),
        ("masked", &(genome(0, 700) + &"N".repeat(300) + &genome(1000, 3000))),
        ("short", &hidden(150)),
        ("long", &hidden(260)),
        ("long", &hidden(200)),
    ];
    let sandbox = Sandbox::new();
    sandbox.fasta("genomes.fa", &genomes);
    sandbox.fasta("reference.fa", &[("reference", &reference)]);
    let vcf = check_with_clients(&sandbox);
    assert!(vcf.contains("\tshort\tlong\tlong#2\n") && lines(&vcf).len() > 50);
    assert!(lines(&vcf).iter().any(|line| line[3].len() > 350 && line[11] == "1"));
    for line in lines(&vcf) {
        assert!(line[13..].iter().all(|call| ["0", "."].contains(call)), "{line:?}");
    }
    let parallel = sandbox.pair("genomes.fa reference.fa --preset genome --format vcf").ranks(2);
    assert_eq!(parallel.stdout(), vcf);

    let page = sandbox.strandline("report run.h5 -o -").stdout();
    assert!(page.contains("<figure id='run1-differences'"));
    assert!(page.contains("long: 0 substitutions, 0 indels, no data for 200 bases"));
}

/// The substitutions that bcftools calls from `sam`.
fn called_substitutions(sandbox: &Sandbox, sam: &str) -> usize {
    sandbox.write("one.sam", sam);
    sandbox.tool("bcftools", "mpileup -I -B -f reference.fa -o pile.vcf one.sam").stdout();
    lines(&sandbox.tool("bcftools", "call --ploidy 1 -m -v pile.vcf").stdout()).len()
}

#[test]
fn a_caller_believes_a_base_unless_its_quality_is_poor() {
    let (sandbox, reference) = (Sandbox::new(), Random::new(2, DNA).sequence(200));
    sandbox.fasta("reference.fa", &[("reference", &reference)]);
    let read =
        [&reference[..50], &reverse_complement(&reference[50..51]), &reference[51..]].concat();
    let read = reverse_complement(&read);
    let poor = format!("{}!{}", "I".repeat(149), "I".repeat(50));
    for (text, expected) in [(format!(">r\n{read}\n"), 1), (format!("@r\n{read}\n+\n{poor}\n"), 0)]
    {
        sandbox.write("read", text);
        let sam = sandbox.pair("read reference.fa --strand both --format sam").stdout();
        assert_eq!(called_substitutions(&sandbox, &sam), expected, "{sam}");
    }
}

#[test]
fn qualities_reach_sam_however_the_reads_are_read() {
    let sandbox = Sandbox::new();
    sandbox.fasta("locus.fa", &[("locus", "GGATTACAGGC")]);
    let reads = "@a\nGATTACA\n+\n1234567\n@b\nCCTG-TAA\n+\n@bcd!efg\n@c\nTTAC\nAGG\n+\nABC\nDEFG";
    sandbox.write("reads.fq", reads);
    sandbox.write("one.fq", "@b\nCCTGTAA\n+\n@bcdefg\n");
    sandbox.write("turned.fq", "@d\nTACAGGCGGAT\n+\n456789A0123\n");
    let all = ["1234567", "gfedcb@", "ABCDEFG"];
    for (command, expected) in [
        ("pair reads.fq locus.fa", &all[..]),
        ("pair reads.fq locus.fa --query-id b", &all[1..2]),
        ("pair one.fq locus.fa", &all[1..2]),
        ("pair turned.fq locus.fa --circular", &["0123456789A"]),
        ("pair locus.fa reads.fq", &["*"; 3]),
        ("scan reads.fq locus.fa", &all),
    ] {
        let line =
            format!("strandline-{command} --mode local --strand both --format sam -o run.h5");
        let sam = sandbox.program(&line).stdout();
        assert_eq!(lines(&sam).iter().map(|line| line[10]).collect::<Vec<_>>(), expected, "{line}");
        assert_eq!(sandbox.strandline("export run.h5").stdout(), sam, "{line}");
    }
}

#[test]
fn formats_that_cannot_hold_a_run_are_refused() {
    let sandbox = Sandbox::with_pair("MKWVTFISLLFLF", "MKWVTFLLFLF");
    sandbox.pair("pair.fa --format vcf").run().assert_error(&[2], &["vcf", "protein"]);
    sandbox
        .pair("pair.fa --format reference --score-only")
        .run()
        .assert_error(&[2], &["--score-only"]);
    sandbox.scan("pair.fa pair.fa --format vcf").run().assert_error(&[2], &["vcf"]);
    assert_eq!(sandbox.pair("pair.fa --format reference").stdout(), ">query\nMKWVTFLLFLF\n");
}

/// A sandbox with two files of the real data as `genomes.fa` and `reference.fa`.
fn real(genomes: &str, reference: &str) -> Sandbox {
    let data = PathBuf::from(env::var_os("STRANDLINE_DATA").expect("STRANDLINE_DATA is set"));
    let sandbox = Sandbox::new();
    for (name, file) in [("genomes.fa", genomes), ("reference.fa", reference)] {
        sandbox.write(name, fs::read(data.join(file)).unwrap());
    }
    sandbox
}

#[test]
#[ignore = "needs the real sequences in STRANDLINE_DATA"]
fn zika_genomes_suit_bcftools_samtools_and_iqtree() {
    let vcf = check_with_clients(&real("genomes/zika.fa", "genomes/zika_reference.fa"));
    assert_eq!(lines(&vcf)[0].len(), 9 + 100);
}

#[test]
#[ignore = "needs the real sequences in STRANDLINE_DATA"]
fn mpox_genomes_suit_bcftools_samtools_and_iqtree() {
    let vcf = check_with_clients(&real("genomes/mpox.fa", "genomes/mpox_reference.fa"));
    assert_eq!(lines(&vcf)[0].len(), 9 + 5);
}

#[test]
#[ignore = "needs the real sequences in STRANDLINE_DATA"]
fn bcftools_calls_the_substitutions_between_two_mpox_genomes() {
    let sandbox = real("pairs/mpox_IIb_KJ642617.fa", "pairs/mpox_IIb_MA001.fa");
    let sam = sandbox.pair("genomes.fa reference.fa --format sam").stdout();
    let called = called_substitutions(&sandbox, &sam);
    assert!((95..=103).contains(&called), "{called}");
}
