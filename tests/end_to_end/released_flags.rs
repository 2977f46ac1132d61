//! Every flag and value of a release is taken by every later one.
//!
//! The parser reads from left to right, so with `--help` at the end of a line it succeeds only if it
//! has taken all before. It then runs nothing, and misses no required argument.

use crate::support::Sandbox;

const RELEASED: &str = include_str!("../fixtures/flags-1.txt");

/// Each command of the fixture, with each of its flags and values in turn.
fn released_lines() -> Vec<String> {
    let (mut lines, mut commands) = (Vec::new(), "");
    for entry in RELEASED.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        if let Some(heading) = entry.strip_suffix(':') {
            commands = heading;
            continue;
        }
        let uses = match entry.trim().split_once(' ') {
            // Without the `=`, a value that the flag no longer takes could pass for a file.
            Some((flag, values)) if flag.starts_with('-') => {
                values.split(' ').map(|value| format!("{flag}={value}")).collect()
            }
            _ => vec![entry.trim().to_owned()],
        };
        for command in commands.split(", ") {
            lines.extend(uses.iter().map(|words| format!("{command} {words}")));
        }
    }
    lines
}

fn is_taken(sandbox: &Sandbox, line: &str) -> bool {
    sandbox.program(line).arg("--help").run().status.success()
}

#[test]
fn every_released_flag_and_value_is_taken() {
    let (sandbox, mut lines) = (Sandbox::new(), released_lines());
    assert_eq!(lines.len(), 494, "the fixture was not read in full");
    lines.retain(|line| !is_taken(&sandbox, line));
    assert!(lines.is_empty(), "no longer taken: {lines:#?}");
}

#[test]
fn help_hides_no_mistake_before_it() {
    let sandbox = Sandbox::new();
    for line in [
        "strandline-pair --mode=unknown",
        "strandline-pair one.fa two.fa three.fa",
        "strandline-scan --unknown",
        "strandline-codon --trim=1",
        "strandline-codon --tile",
        "strandline-msa -Z",
        "strandline-msa -q=1",
        "strandline unknown",
        "strandline plan --isa=unknown",
        "strandline generate unknown",
    ] {
        assert!(!is_taken(&sandbox, line), "{line}");
    }
}

/// To the parser, any name could be that of a file, so these have to run.
#[test]
fn every_released_matrix_is_built_in() {
    let sandbox = Sandbox::with_pair("ACGT", "AGT");
    sandbox.pair("pair.fa --matrix NUC.4.4").run().success();
    for name in "BLOSUM45 BLOSUM50 BLOSUM62 BLOSUM80 BLOSUM90 PAM30 PAM70 PAM250".split(' ') {
        sandbox.pair("pair.fa --alphabet protein --matrix").arg(name).run().success();
    }
}
