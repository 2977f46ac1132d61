//! `strandline plan` agrees with the runs that it predicts. Times are left to the benchmarks.

use std::fs;

use serde_json::{Value, json};

use crate::support::{DNA, Launch, Random, Sandbox, checkout, program};

fn plan(sandbox: &Sandbox, args: &str) -> Launch {
    sandbox.tool(program("strandline").to_str().unwrap(), "plan").args(args)
}

#[track_caller]
fn predicted(sandbox: &Sandbox, args: &str) -> Value {
    serde_json::from_str(&plan(sandbox, args).arg("--json").stdout()).unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn relatives() -> Sandbox {
    let (query, target) = Random::new(1, DNA).relatives(50_000, 12);
    Sandbox::with_pair(&query, &target)
}

#[test]
fn runs_use_the_planned_tiles() {
    let sandbox = relatives();
    for (flags, ranks) in
        [("", 1), ("--no-prune", 1), ("--no-prune --score-only", 2), ("--mode local", 3)]
    {
        let args = format!("pair.fa -t 1 {flags}");
        let plan = predicted(&sandbox, &format!("{args} --speed 10 --cores {ranks}"));
        let run = sandbox.pair(&args).arg("-v").ranks(ranks).run().success();
        let tiles = format!("in tiles of {}x{} ", plan["tile"][0], plan["tile"][1]);
        assert!(run.stderr.contains(&tiles), "{plan}: {run}");
        let is_pruned = number(&plan["live_cells"]) < number(&plan["cells"]);
        assert_eq!(is_pruned, !flags.contains("--no-prune"), "{plan}");
    }
}

#[test]
fn a_matrix_that_is_cut_is_planned_by_its_pieces() {
    let (query, target) = Random::new(2, DNA).patchy_relatives(4);
    let sandbox = Sandbox::with_pair(&query, &target);
    let cut = predicted(&sandbox, "pair.fa --speed 10 --cores 1");
    assert_eq!(number(&cut["cells"]), (query.len() * target.len()) as f64);
    let whole = predicted(&sandbox, "pair.fa --speed 10 --cores 1 --all-optimal 2");
    let live = [&cut, &whole].map(|plan| number(&plan["live_cells"]));
    assert!(0.0 < live[0] && live[0] < live[1] / 2.0, "{live:?}");
    // The run needs room for the whole matrix's edges, however small its pieces are.
    let args = "pair.fa -t 1 --memory 700K";
    sandbox.pair(args).run().assert_error(&[2], &["raise --memory"]);
    plan(&sandbox, args).args("--speed 10 --cores 1").run().assert_error(&[2], &["raise --memory"]);
}

#[test]
fn memory_and_scratch_are_close_upper_bounds() {
    let sandbox = relatives();
    let args = "pair.fa -t 1 --no-prune --tile 512x512 --memory 8M --scratch . -o run.h5";
    let plan = predicted(&sandbox, &format!("{args} --speed 10 --cores 1"));
    let (run, peak) = sandbox.pair(args).run_measuring_memory();
    run.success();
    assert!(peak as f64 <= number(&plan["memory"]), "{peak} bytes: {plan}");
    let share = sandbox.result("run.h5").total("bytes_spilled") as f64 / number(&plan["scratch"]);
    assert!((0.8..=1.0).contains(&share), "{share} of the predicted spill");
}

#[test]
fn the_kernel_is_measured_unless_its_speed_is_given() {
    let gcups =
        |flags| number(&predicted(&Sandbox::new(), &format!("--lengths 1M {flags}"))["gcups"]);
    assert_eq!(gcups("--speed 12.5"), 12.5);
    assert!((1e-4..1e4).contains(&gcups("--isa scalar")));
}

#[test]
fn larger_jobs_and_faster_networks_make_more_of_their_ranks() {
    let on_64 = |flags, field| {
        let args = format!("--speed 30 --nodes 64 --cores 1 --lengths {flags}");
        number(&predicted(&Sandbox::new(), &args)[field])
    };
    let [small, medium, large] = ["16k", "1M", "10M"].map(|length| on_64(length, "useful_ranks"));
    assert!(small == 1.0 && small < medium && medium < large, "{small} {medium} {large}");
    for slower in ["10M --latency 5000", "10M --bandwidth 0.001", "10M --startup 100"] {
        assert!(on_64(slower, "seconds") > 1.5 * on_64("10M", "seconds"), "{slower}");
    }
}

#[test]
fn a_shell_reads_the_sbatch_line_back_as_it_was_given() {
    let sandbox = Sandbox::new();
    let name = "it's $(a) `b` \"100%j\" \\ *\n!.fa";
    sandbox.fasta(name, &[("x", "GATTACA"), ("y", "GATCACA")]);
    let args = "--json --speed 1 --nodes 3 --cores 8 -t 4 --gap-open -.5 --score-only";
    let plan: Value = serde_json::from_str(&plan(&sandbox, args).arg(name).stdout()).unwrap();
    assert_eq!([&plan["ranks"], &plan["threads"]], [&json!(6), &json!(4)]);
    let script =
        format!("sbatch() {{ printf '%s|' \"$@\"; }}; {}", plan["sbatch"].as_str().unwrap());
    let words = sandbox.tool("sh", "-c").arg(script).stdout();
    assert!(words.starts_with("--nodes=3|--ntasks-per-node=2|--cpus-per-task=4|"), "{words}");
    let passed = format!("pair.sbatch|{name}|--gap-open=-.5|--score-only|--threads=4|");
    assert!(words.ends_with(&passed), "{words}");
}

#[test]
fn a_job_that_cannot_run_is_refused_with_the_remedy() {
    for (args, words) in [
        ("missing.fa", "missing.fa"),
        ("--lengths 1M a.fa", "--lengths"),
        ("--lengths 1M --cores 4 -t 8", "--cores"),
        ("--lengths 1G --memory 1M --speed 1", "raise --memory"),
        ("--lengths 100G --tile 1x1 --speed 1", "drop --tile"),
        ("--lengths 1M --speed 0", "--speed"),
    ] {
        plan(&Sandbox::new(), args).run().assert_error(&[2], &[words]);
    }
}

#[test]
fn the_manual_has_the_current_predictions() {
    let manual = fs::read_to_string(checkout().join("docs/plan.md")).unwrap();
    let command = manual.lines().find(|line| line.starts_with("strandline plan --lengths"));
    let printed = plan(&Sandbox::new(), &command.unwrap()["strandline plan".len()..]).stdout();
    let (predictions, _sbatch) = printed.trim_end().rsplit_once('\n').unwrap();
    assert!(manual.contains(predictions), "docs/plan.md should have:\n{printed}");
}

#[test]
fn many_pairs_and_scans_are_planned_as_farms() {
    let (sandbox, mut random) = (Sandbox::new(), Random::new(3, DNA));
    let (queries, targets): (Vec<_>, Vec<_>) =
        (0..20_000).map(|_| random.relatives(150, 5)).unzip();
    let fasta = |all: &[String]| all.iter().map(|own| format!(">r\n{own}\n")).collect::<String>();
    sandbox.write("a.fa", fasta(&queries));
    sandbox.write("b.fa", fasta(&targets));
    sandbox.write("few.fa", fasta(&queries[..40]));
    for (program, args, job) in [
        ("pair", "a.fa b.fa", "20000 pairs"),
        ("scan", "few.fa b.fa", "40 queries against 20000 records"),
    ] {
        let flags = format!("{} {args} --cores 1", if program == "scan" { "--scan" } else { "" });
        let text = plan(&sandbox, &flags).stdout();
        assert!(text.contains(job) && text.contains(&format!("{program}.sbatch {args}")), "{text}");
        let planned = predicted(&sandbox, &format!("{flags} --nodes 4 --startup 0"));
        let seconds = |ranks: usize| number(&planned["series"][ranks.ilog2() as usize]["seconds"]);
        assert!(seconds(4) < seconds(1) && seconds(4) >= seconds(1) / 4.0, "{planned}");

        let run = sandbox.program(&format!("strandline-{program} {args} --checkpoint {program}"));
        run.unprinted().run().assert_error(&[1], &["standard output"]);
        let share = sandbox.size_of(program) as f64 / number(&planned["checkpoint"]);
        assert!((0.5..2.0).contains(&share), "{share} of the checkpoint of {planned}");
    }
}

#[test]
fn two_chromosomes_are_predicted_to_use_most_of_1024_ranks() {
    let args = "--lengths 249M,242M --nodes 256 --cores 64 --threads 16 --speed 30";
    let plan = predicted(&Sandbox::new(), args);
    let share = number(&plan["cells"]) / (30e9 * 16384.0) / number(&plan["seconds"]);
    assert!(share > 0.7 && number(&plan["checkpoint"]) < 1e12, "{share}: {plan}");
}
