//! Files of many pairs: the same bytes however they are shared, in bounded memory, and resumable.

use rustix::process::Signal;
use serde_json::Value;

use crate::support::{
    DNA, PROTEIN, Random, SCORED_MODES, Sandbox, checkout, instruction_sets, reverse_complement,
};

fn write_pairs(sandbox: &Sandbox, pairs: &[(String, String)]) {
    let record = |name, index, letters| format!(">{name}{index} pair {index}\n{letters}\n");
    let numbered = || pairs.iter().enumerate();
    sandbox.write("q.fa", numbered().map(|(k, pair)| record('q', k, &pair.0)).collect::<String>());
    sandbox.write("t.fa", numbered().map(|(k, pair)| record('t', k, &pair.1)).collect::<String>());
}

/// Several blocks of short pairs, with empty, unrelated, lopsided and long ones among them.
fn unequal_pairs(alphabet: &'static str, count: usize) -> Sandbox {
    let mut random = Random::new(1, alphabet);
    let pair = |index: usize| {
        let length = random.within(0..160);
        match index {
            _ if index % 997 == 500 => random.relatives(9000, 8),
            _ if index % 211 == 7 => random.relatives(1000 + length, 6),
            _ if index % 37 == 3 => (random.sequence(length / 8), random.sequence(3 * length)),
            _ if index % 13 == 1 && alphabet == DNA => {
                let (query, target) = random.relatives(length, 4);
                (reverse_complement(&query), target)
            }
            _ => random.relatives(length, index % 20),
        }
    };
    let sandbox = Sandbox::new();
    write_pairs(&sandbox, &(0..count).map(pair).collect::<Vec<_>>());
    sandbox
}

#[test]
fn every_kernel_gives_the_alignment_of_the_whole_matrix() {
    let modes = SCORED_MODES.into_iter().chain(["lcs"]).map(|mode| format!("--mode {mode}"));
    let others = ["--preset edit", "--preset classic", "--preset needle", "--score-only"];
    for alphabet in [DNA, PROTEIN] {
        let sandbox = unequal_pairs(alphabet, 520);
        let strands = (alphabet == DNA).then_some("--strand both --tie-break left,up,diag");
        for flags in modes.clone().chain(others.into_iter().chain(strands).map(String::from)) {
            let job = |more| sandbox.pair("q.fa t.fa --format tsv").args(&flags).args(more);
            assert!(job("").stdout() == job("--no-prune").stdout(), "{flags} on {alphabet}");
        }
    }
}

#[test]
fn output_is_identical_however_the_pairs_are_shared() {
    let sandbox = unequal_pairs(DNA, 9000);
    for format in ["text", "tsv", "sam"] {
        let job = |flags: &str| sandbox.pair("q.fa t.fa --format").arg(format).args(flags);
        let expected = job("-t 1").stdout();
        assert!(job("-t 3 --memory 8M").stdout() == expected, "{format}");
        assert!(job("-t 2 -o run.h5").ranks(3).stdout() == expected, "{format}");
        assert!(sandbox.strandline("export run.h5").stdout() == expected, "{format}");
    }
    let sandbox = unequal_pairs(DNA, 400);
    let on = |isa| sandbox.pair("q.fa t.fa --format paf --isa").arg(isa).stdout();
    let expected = on("auto");
    assert!(instruction_sets().into_iter().all(|isa| on(isa) == expected));
}

#[test]
fn all_ranks_take_blocks_and_share_a_large_pair() {
    let mut random = Random::new(2, DNA);
    let mut pairs: Vec<_> = (0..3000).map(|_| random.relatives(150, 3)).collect();
    pairs[1500] = (random.sequence(30_000), random.sequence(30_000));
    let sandbox = Sandbox::new();
    write_pairs(&sandbox, &pairs);
    let run = sandbox.pair("q.fa t.fa -t 1 -v --format paf -o run.h5").ranks(3).run().success();
    assert!(run.stderr.contains("1 long pair(s) on 1 group(s)"), "{}", run.stderr);
    assert!(run.stdout == sandbox.pair("q.fa t.fa -t 1 --format paf").stdout());
    let cells = sandbox.result("run.h5")["/timings/cells"].clone();
    assert!((0..3).all(|rank| cells[rank].as_u64() > Some(100_000_000)), "{cells}");
}

#[test]
fn one_record_is_paired_with_each_of_many_in_either_order() {
    let (sandbox, mut random) = (Sandbox::new(), Random::new(3, DNA));
    let one = random.sequence(90);
    let many: Vec<_> = (0..5000).map(|_| (random.mutate(&one, 5), one.clone())).collect();
    write_pairs(&sandbox, &many);
    sandbox.fasta("one.fa", &[("one", &one)]);
    sandbox.write("copies.fa", sandbox.read("one.fa").repeat(many.len()));
    for files in ["q.fa {}", "{} q.fa"] {
        for format in ["json", "sam"] {
            let job = |file| sandbox.pair(&files.replace("{}", file)).arg("--format").arg(format);
            let expected = job("copies.fa").stdout();
            assert!(job("one.fa").args("-o run.h5").ranks(2).stdout() == expected, "{files}");
            assert!(sandbox.strandline("export run.h5").stdout() == expected, "{files}");
        }
    }
    assert_eq!(sandbox.result("run.h5")["/queries/name"], serde_json::json!(["one"]));

    sandbox.fasta("genes.fa", &[("a", "ATGGCTAAA"), ("b", "ATGAAA"), ("c", "ATGGCCAAA")]);
    let costs = |args| -> Vec<Value> {
        sandbox.codon(args).ranks(2).alignments().iter().map(|own| own["cost"].clone()).collect()
    };
    assert_eq!(costs("genes.fa genes.fa --target-id a"), [0, 42, 1]);
    assert_eq!(costs("genes.fa genes.fa --query-id c"), [1, 42, 0]);
}

#[test]
fn reads_may_be_fastq_of_any_layout_or_come_through_a_pipe() {
    let sandbox = unequal_pairs(DNA, 4000);
    let fasta = String::from_utf8(sandbox.read("q.fa")).unwrap();
    let lines: Vec<&str> = fasta.lines().collect();
    let read = |(index, record): (usize, &[&str])| {
        // From this read on, the file is no longer cut unparsed.
        let (start, end) = record[1].split_at(if index == 3000 { record[1].len() / 2 } else { 0 });
        let wrapped = if start.is_empty() { end.to_owned() } else { format!("{start}\n{end}") };
        format!("@{}\n{wrapped}\n+\n{}\n", &record[0][1..], "@".repeat(record[1].len()))
    };
    sandbox.write("q.fq", lines.chunks(2).enumerate().map(read).collect::<String>());
    let expected = sandbox.pair("q.fa t.fa --format paf").stdout();
    assert!(sandbox.pair("q.fq t.fa --format paf").ranks(2).stdout() == expected);
    assert!(sandbox.pair("- t.fa --format paf").stdin("q.fq").stdout() == expected);
}

#[test]
fn a_late_fault_is_named_and_leaves_whole_lines_and_no_result_file() {
    let sandbox = unequal_pairs(DNA, 9000);
    let expected = sandbox.pair("q.fa t.fa --format paf").stdout();
    let [queries, targets] = ["q.fa", "t.fa"].map(|name| sandbox.read(name));
    for (more_queries, more_targets, words) in [
        (">bad\nAC%T\n", ">t\nACGT\n", ["q.fa: record 9001 (bad), line 18002", "'%'"]),
        (">q\nACGT\n", ">bad\nACEF\n", ["t.fa: record 9001 (bad)", "not DNA"]),
        (">q\nA\n>r\nC\n", "", ["q.fa has 9002 records", "t.fa has 9000 records"]),
    ] {
        sandbox.write("q.fa", [&queries[..], more_queries.as_bytes()].concat());
        sandbox.write("t.fa", [&targets[..], more_targets.as_bytes()].concat());
        for ranks in [1, 3] {
            let run = sandbox.pair("q.fa t.fa --format paf -o run.h5").ranks(ranks).run();
            assert_eq!(run.status.code(), Some(2), "{}", run.stderr);
            run.assert_message(&words);
            assert!(run.stdout.ends_with('\n') && expected.starts_with(&run.stdout));
            assert_eq!(sandbox.list("."), ["q.fa", "t.fa"]);
        }
    }
}

#[test]
fn memory_does_not_grow_with_the_pairs() {
    let (sandbox, mut random) = (Sandbox::new(), Random::new(4, DNA));
    write_pairs(&sandbox, &(0..20_000).map(|_| random.relatives(100, 2)).collect::<Vec<_>>());
    let peak = || {
        let launch = sandbox.pair("q.fa t.fa --format paf -t 2 --memory 32M -o run.h5");
        let (outcome, peak) = launch.args("--checkpoint saved").run_measuring_memory();
        (outcome.success().stdout.lines().count(), peak)
    };
    let (few, small) = peak();
    for name in ["q.fa", "t.fa"] {
        sandbox.write(name, sandbox.read(name).repeat(15));
    }
    let (many, large) = peak();
    assert_eq!([few, many], [20_000, 300_000]);
    assert!(large < small + (32 << 20), "{small} and then {large} bytes");
}

#[test]
fn a_stopped_stream_prints_nothing_and_resumes_on_other_ranks() {
    let sandbox = unequal_pairs(DNA, 20_000);
    let expected = sandbox.pair("q.fa t.fa --format paf -o whole.h5").stdout();
    let running = sandbox.pair("q.fa t.fa -t 1 --checkpoint saved").held_after(100_000, "saved/");
    running.signal(Signal::TERM);
    let run = running.wait_for_stop();
    assert!(run.status.code() == Some(75) && run.stdout.is_empty(), "{}", run.stderr);

    let resume = |files| sandbox.pair(files).args("--format paf --checkpoint saved -o run.h5");
    resume("t.fa q.fa").run().assert_error(&[2], &["saved"]);
    assert!(resume("q.fa t.fa").ranks(2).stdout() == expected);
    let cells = |file| sandbox.result(file).total("cells");
    assert!(cells("run.h5") < cells("whole.h5") / 100 * 99);
}

#[test]
fn pairs_that_changed_after_the_head_are_not_taken_from_the_checkpoint() {
    let mut random = Random::new(5, DNA);
    let mut pairs: Vec<_> = (0..5000).map(|_| random.relatives(150, 3)).collect();
    pairs.push((random.sequence(9000), random.sequence(9000)));
    let sandbox = Sandbox::new();
    let job = || sandbox.pair("q.fa t.fa --format paf -t 2");
    write_pairs(&sandbox, &pairs);
    let unprinted = job().args("--checkpoint saved").unprinted();
    unprinted.run().assert_error(&[1], &["standard output"]);
    for changed in [4000, 5000] {
        pairs[changed].0 = random.sequence(pairs[changed].0.len());
    }
    write_pairs(&sandbox, &pairs);
    assert!(job().args("--checkpoint saved").stdout() == job().stdout());
}

#[test]
fn a_checkpoint_of_tiles_alone_resumes_and_says_what_it_redoes() {
    let sandbox = Sandbox::new();
    sandbox
        .tool("cp", "-R")
        .arg(checkout().join("tests/fixtures/checkpoint-1/."))
        .arg(".")
        .stdout();
    let job = || sandbox.pair("family.faa family.faa --format json");
    let run = job().args("--checkpoint pair-several").ranks(2).run().success();
    assert!(run.stdout == job().stdout() && run.stderr.contains("aligned again"), "{run}");
    assert_eq!(sandbox.list("pair-several"), [""; 0]);
}

#[test]
fn a_closed_pipe_ends_an_endless_stream() {
    let sandbox = Sandbox::new();
    sandbox.fasta("one.fa", &[("one", "GATTACA")]);
    let script = "yes '>read\nGATCACA' | \"$@\" | head -n 2; exit ${PIPESTATUS[1]}";
    let launch = sandbox.pair("- one.fa --format paf").under(&["bash", "-c", script, "bash"]);
    assert_eq!(launch.stdout().lines().count(), 2);
}
