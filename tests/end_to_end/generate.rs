//! `strandline generate`, and the completions and man pages that `strandline` makes.

use crate::support::Sandbox;

const PROGRAMS: [&str; 5] =
    ["strandline", "strandline-codon", "strandline-msa", "strandline-pair", "strandline-scan"];

#[test]
fn a_seed_always_gives_the_same_letters() {
    let sandbox = Sandbox::new();
    let generate = |args| sandbox.strandline("generate").args(args).stdout();
    assert_eq!(
        generate("dna -l 20 -n 2 -d 0.2"),
        ">dna1\nGTCCTTGCTCGCGCAGTGTA\n>dna2\nGTCTTTGCTCGCTCAGTGTA\n"
    );
    assert_eq!(generate("coding -l 20"), ">gene1\nATGCTTGCTCGCGCATGA\n");
    assert_eq!(
        generate("protein -l 5-20 -n 2 -s 7"),
        ">protein1\nAVMKFKGDKDV\n>protein2\nTTLTGNRPDHKVWAIVKYA\n"
    );
    assert_ne!(generate("dna -s 1"), generate("dna -s 2"));
}

#[test]
fn the_aligner_finds_the_divergence_that_was_asked_for() {
    let sandbox = Sandbox::new();
    sandbox.write("a.fa", sandbox.strandline("generate dna --length 20k").stdout());
    let mutate = sandbox.strandline("generate dna --from a.fa --divergence 0.05 --indels 0.2");
    sandbox.write("b.fa", mutate.stdout());
    let alignment = sandbox.pair("a.fa b.fa").alignment();
    assert_eq!(alignment["query_length"], 20_000);
    assert_eq!(alignment["target"], "dna1_mutated");
    for (field, expected) in [("mismatches", 800), ("gap_opens", 200)] {
        let found = alignment[field].as_u64().unwrap();
        assert!(found.abs_diff(expected) < expected / 5, "{field}: {found}");
    }
}

#[test]
fn impossible_requests_are_explained() {
    let sandbox = Sandbox::with_samples();
    for (args, remedy) in [
        ("dna --divergence 0.1", "--records 2"),
        ("dna -n 2 --divergence 5", "0.05"),
        ("coding --length 5", "--length 6"),
        ("dna --from family.faa -d 0.1", "family.faa: record 1"),
    ] {
        sandbox.strandline("generate").args(args).run().assert_error(&[2], &[remedy]);
    }
}

#[test]
fn bash_completes_the_flags_of_every_program() {
    let sandbox = Sandbox::new();
    sandbox.write("completions", sandbox.strandline("completions bash").stdout());
    let script = r#"source ./completions
        COMP_WORDS=("$@") COMP_CWORD=1
        read -r -a words < <(complete -p "$1")
        "${words[-2]}" "$1" "$2" "$1"
        echo "${COMPREPLY[@]}""#;
    let typed = [("exp", "export"), ("--genetic-c", "--genetic-code"), ("--meth", "--method")];
    let typed = typed.into_iter().chain([("--tie", "--tie-break"), ("--to", "--top")]);
    for (program, (start, whole)) in PROGRAMS.into_iter().zip(typed) {
        let bash = sandbox.tool("bash", "-c").arg(script).args("bash").arg(program).arg(start);
        assert_eq!(bash.stdout().trim(), whole);
    }
    sandbox.strandline("completions zsh --dir zsh").stdout();
    assert_eq!(sandbox.list("zsh"), PROGRAMS.map(|program| format!("_{program}")));
}

#[test]
fn every_program_has_a_man_page_and_a_line_in_the_help() {
    let sandbox = Sandbox::new();
    sandbox.strandline("man --dir man1").stdout();
    let help = sandbox.strandline("--help").stdout();
    for program in PROGRAMS.into_iter().chain(["strandline-report"]) {
        let page = String::from_utf8(sandbox.read(&format!("man1/{program}.1"))).unwrap();
        assert!(
            page.contains(&format!(".TH {program} 1")) && page.contains(".SH OPTIONS"),
            "{page}"
        );
    }
    assert!(PROGRAMS.iter().all(|program| help.contains(&format!(" {program} "))), "{help}");
}
