//! The job scripts, submitted to a real Slurm. `make test-slurm` starts one and runs these tests.

mod cluster;
mod mistakes;
mod nodes;

use serde_json::{Value, json};

use self::cluster::{Cluster, Job};
use crate::manual;
use crate::support::{DNA, Launch, PROTEIN, Random, checkout, program};

/// A name that a shell, Slurm or `printf` would each make something else of.
const AWKWARD: &str = "it's $(a) \"100%j\" *";

fn with_pair(length: usize) -> Cluster {
    let cluster = Cluster::new();
    let (query, target) = Random::new(1, DNA).relatives(length, 10);
    cluster.fasta("a.fa", &[("a", &query)]);
    cluster.fasta("b.fa", &[("b", &target)]);
    cluster
}

/// Options for `sbatch` that put as many tasks on each node, and that cannot; and their tasks.
const LAYOUTS: [(&str, usize); 2] =
    [("--nodes=3 --ntasks-per-node=1", 3), ("--nodes=4 --ntasks=6", 6)];

/// Checks that `aligner`'s script, on several nodes, gives what the program gives alone.
#[track_caller]
fn assert_same_as_alone(cluster: &Cluster, aligner: &str, args: &str, dataset: &str) {
    let alone = cluster.installed(&format!("strandline-{aligner}"), args).args("-o alone.h5");
    let expected = alone.stdout();
    for (layout, ranks) in LAYOUTS {
        let job = cluster.submit(cluster.sbatch(layout, aligner).args(args));
        assert!(job.completes() == expected, "{job}");
        let result = cluster.result(&format!("strandline-{}.h5", job.id));
        assert_eq!(result[dataset], cluster.result("alone.h5")[dataset]);
        assert_eq!(result["/timings/threads"], json!(vec![1; ranks]));
        assert!(!cluster.list(".").iter().any(|name| name.ends_with(".ckpt")));
    }
}

#[test]
#[ignore = "needs make test-slurm"]
fn the_pair_script_aligns_on_every_rank() {
    assert_same_as_alone(&with_pair(3000), "pair", "a.fa b.fa --mode local", "/alignments/cigar");
}

#[test]
#[ignore = "needs make test-slurm"]
fn the_codon_script_aligns_on_every_rank() {
    let cluster = Cluster::new();
    let genes = "generate coding --length 900 --records 2 --divergence 0.1";
    cluster.write("genes.fa", cluster.installed("strandline", genes).stdout());
    assert_same_as_alone(&cluster, "codon", "genes.fa", "/alignments/cigar");
}

#[test]
#[ignore = "needs make test-slurm"]
fn the_scan_and_msa_scripts_align_on_every_rank() {
    let (cluster, mut random) = (Cluster::new(), Random::new(2, PROTEIN));
    let ancestor = random.sequence(120);
    let member = |number| format!(">p{number}\n{}\n", random.mutate(&ancestor, 20));
    cluster.write("family.faa", (1..=8).map(member).collect::<String>());
    assert_same_as_alone(&cluster, "scan", "family.faa family.faa --top 3", "/scores");
    assert_same_as_alone(&cluster, "msa", "family.faa", "/msa/rows");
}

#[test]
#[ignore = "needs make test-slurm"]
fn the_line_that_plan_prints_runs_as_planned_whatever_the_names() {
    let cluster = with_pair(3000);
    let (query, result) = (format!("-{AWKWARD}.fa"), format!("{AWKWARD}.h5"));
    cluster.write(&query, cluster.read("a.fa"));
    let plan = cluster.installed("strandline", "plan --cores 2 --speed 10 --mismatch -3 -o");
    let plan = plan.arg(&result).arg("--").arg(&query).arg("b.fa").stdout();
    let job = cluster.submit(cluster.tool("sh", "-c").arg(plan.lines().last().unwrap()));
    assert!(job.completes() == cluster.pair("a.fa b.fa --mismatch 3").stdout(), "{job}");

    std::fs::rename(cluster.path(&result), cluster.path("run.h5")).unwrap();
    assert_eq!(cluster.result("run.h5")["/timings/threads"], json!([2]));
    assert!(!job.log().contains("warning"), "{job}");
}

#[test]
#[ignore = "needs make test-slurm"]
fn the_site_file_chooses_the_launcher_and_the_scratch_disk() {
    let cluster = with_pair(40_000);
    std::fs::create_dir(cluster.path(AWKWARD)).unwrap();
    cluster.write("scratch-name", AWKWARD);
    cluster.write("site", "STRANDLINE_MPI=mpirun STRANDLINE_SCRATCH=$(<scratch-name)\n");
    let args = "a.fa b.fa --no-prune --tile 512x512 --memory 2M -orun.h5";
    let launch = cluster.sbatch("--ntasks=2", "pair").args(args).env("STRANDLINE_SITE", "./site");
    let job = cluster.submit(launch);
    assert!(job.completes() == cluster.pair("a.fa b.fa").stdout(), "{job}");
    let result = cluster.result("run.h5");
    assert_eq!(result["/parameters@scratch"], AWKWARD);
    assert_eq!(result["/timings/threads"], json!([1, 1]));
    assert!(result.total("bytes_spilled") > 0);
}

#[test]
#[ignore = "needs make test-slurm"]
fn an_array_does_each_pair_once_and_reports_those_that_fail() {
    let cluster = with_pair(2000);
    cluster.write(AWKWARD, cluster.read("b.fa"));
    let list = format!("# pairs\na.fa b.fa\r\n\nb.fa  late.fa\n{AWKWARD}\ta.fa\na.fa a.fa");
    cluster.write("pairs.txt", list);
    let submit = |array| {
        let args = "pairs.txt results --format json";
        cluster.submit(cluster.sbatch(array, "pair-array").args(args))
    };
    let job = submit("--array=1-2");
    assert_eq!(job.states(), ["COMPLETED", "FAILED"], "{job}");
    assert!(job.log().contains("these lines of pairs.txt failed: 4\n"), "{job}");

    cluster.write("late.fa", cluster.read("b.fa"));
    let job = submit("--array=0");
    job.completes();
    assert_eq!(job.log().matches("is done already").count(), 3, "{job}");
    for (line, files) in [(2, "a.fa b.fa"), (4, "b.fa b.fa"), (5, "b.fa a.fa"), (6, "a.fa a.fa")] {
        let (expected, stem) = (cluster.pair(files).alignment(), format!("results/{line}"));
        let printed = cluster.read(&format!("{stem}.out"));
        assert_eq!(serde_json::from_slice::<Value>(&printed).unwrap(), expected);
        assert_eq!(
            cluster.result(&format!("{stem}.h5"))["/alignments/cigar"][0],
            expected["cigar"]
        );
    }
}

#[test]
#[ignore = "needs make test-slurm"]
fn a_sweep_keeps_the_whole_work_or_that_of_a_rank() {
    let cluster = with_pair(6000);
    let cells = |kind: &str| {
        let launch = cluster.sbatch("--ntasks=2", "scaling").arg(kind);
        cluster.submit(launch.args("sweep a.fa b.fa --no-prune")).completes();
        [1, 2].map(|ranks| {
            let result = cluster.result(&format!("sweep/{kind}-{ranks}.h5"));
            assert_eq!(result["/parameters@ranks"], ranks);
            result.total("cells") as f64
        })
    };
    let ([strong_1, strong_2], [weak_1, weak_2]) = (cells("strong"), cells("weak"));
    assert_eq!([strong_1, weak_2], [strong_2; 2]);
    assert!((weak_2 / weak_1 - 2.0).abs() < 0.01, "{weak_1} and {weak_2} cells");
}

#[test]
#[ignore = "needs make test-slurm"]
fn the_papers_script_times_one_and_two_ranks() {
    let cluster = Cluster::new();
    let sources = format!("STRANDLINE_CHECKOUT={}", checkout().display());
    for (layout, most) in [("--nodes=2 --ntasks=2", "2"), ("--nodes=2 --ntasks=3", "3")] {
        let launch = cluster.sbatch(layout, "papers").args("pair --smoke --repeats 1");
        let table = cluster.submit(launch.under(&["env", &sources])).completes();
        let rows = table.lines().filter_map(|line| line.strip_prefix("40000 x 36000"));
        let ranks: Vec<_> = rows.map(|row| row.split_whitespace().next().unwrap()).collect();
        assert!(ranks.starts_with(&["1", "2"]) && ranks.iter().all(|&own| own <= most), "{table}");
    }
}

/// Slow enough to be caught in the middle.
const SLOW: &str = "--format json --no-prune --isa scalar";

fn slow_pair(cluster: &Cluster) -> Launch {
    cluster.sbatch("--ntasks=2", "pair").args("a.fa b.fa -o run.h5").args(SLOW)
}

#[test]
#[ignore = "needs make test-slurm"]
fn the_jobs_of_the_manual_run_when_cut_down_to_one_node() {
    const SMALL: &str = r#"
        ln -s "$checkout/slurm" .
        echo a.fa b.fa > pairs.txt
        sbatch() {
            local options=(--wait --ntasks=2)
            while [[ $1 == --* ]]; do
                [[ $1 != --array=* ]] || options+=(--array=1)
                shift
            done
            command sbatch "${options[@]}" "$@" || { cat ./*.log >&2 && false; }
        }
    "#;
    let page = std::fs::read_to_string(checkout().join("docs/slurm.md")).unwrap();
    let typed = manual::commands(&page, "console");
    let typed: Vec<&str> = typed.lines().filter_map(|line| line.strip_prefix("$ ")).collect();
    let (cluster, script) = (Cluster::new(), [manual::PRELUDE, SMALL, &typed.join("\n")].concat());
    let shell = cluster.tool("bash", "-ec").over_tcp();
    shell.arg(script).arg("bash").arg(program("")).arg(checkout()).stdout();
    for made in ["run.h5", "results/1.h5", "strong.html"] {
        assert!(cluster.path(made).exists(), "{made}");
    }
}

/// A job whose ranks are frozen part of the way, so that it lasts however fast the machine is.
fn frozen<'a>(cluster: &'a Cluster, sbatch: Launch, checkpoint: &str) -> Job<'a> {
    let job = cluster.submit(sbatch);
    let logged = |name: &String| cluster.read(&format!("{checkpoint}/{name}")).len() > 100_000;
    job.wait_until(|| cluster.list(checkpoint).iter().any(logged));
    job.control("scancel --signal=STOP {}.0");
    job
}

/// Warns a frozen job as Slurm would, and lets it go on.
fn warn(job: &Job) {
    job.control("scancel --batch --signal=USR1 {}");
    job.wait_until(|| job.log().contains("the time limit is near"));
    job.control("scancel --signal=CONT {}.0");
}

#[test]
#[ignore = "needs make test-slurm"]
fn a_job_near_its_time_limit_saves_requeues_and_resumes() {
    let cluster = with_pair(30_000);
    let job = frozen(&cluster, slow_pair(&cluster), "run.h5.ckpt");
    // Slurm looks at time limits every 30 s, and then sends the script's own warning signal.
    job.control("scontrol update JobId={} TimeLimit=4");
    job.wait_until(|| job.log().contains("the time limit is near"));
    job.control("scontrol update JobId={} TimeLimit=60");
    job.control("scancel --signal=CONT {}.0");

    let printed = job.completes();
    assert!(printed == cluster.pair("a.fa b.fa --format json").stdout(), "{job}");
    for event in ["stopped on request", "requeueing", "resuming from the checkpoint"] {
        assert_eq!(job.log().matches(event).count(), 1, "{event}: {job}");
    }
    let (result, found) =
        (cluster.result("run.h5"), serde_json::from_str::<Value>(&printed).unwrap());
    assert_eq!(result["/alignments/cigar"][0], found["cigar"]);
    let length = |side: &str| found[side].as_u64().unwrap();
    assert!(result.total("cells") < length("query_length") * length("target_length"));
    assert!(!cluster.path("run.h5.ckpt").exists());
}

#[test]
#[ignore = "needs make test-slurm"]
fn a_cancelled_job_saves_and_stays_cancelled() {
    let cluster = with_pair(30_000);
    let job = frozen(&cluster, slow_pair(&cluster), "run.h5.ckpt");
    job.control("scancel {}");
    assert_eq!(job.states(), ["CANCELLED"], "{job}");
    let args = "a.fa b.fa --no-prune --checkpoint run.h5.ckpt";
    let resumed = cluster.pair(args).run().success();
    assert!(resumed.stderr.contains("resuming"), "{resumed}");
    assert!(resumed.stdout == cluster.pair("a.fa b.fa").stdout());
}

#[test]
#[ignore = "needs make test-slurm"]
fn a_task_of_an_array_requeues_and_keeps_its_finished_pairs() {
    let cluster = with_pair(20_000);
    cluster.fasta("short.fa", &[("x", "GATTACA"), ("y", "GATCACA")]);
    cluster.write("pairs.txt", "short.fa\na.fa b.fa\n");
    let sbatch = cluster.sbatch("--array=5", "pair-array").args("pairs.txt .").args(SLOW);
    let job = frozen(&cluster, sbatch, "2.h5.ckpt");
    warn(&job);
    job.completes();
    assert!(job.log().contains("1.h5 is done already") && job.log().contains("resuming"), "{job}");
    assert!(cluster.read("2.out") == cluster.pair("a.fa b.fa --format json").stdout().as_bytes());
}

#[test]
#[ignore = "needs make test-slurm"]
fn a_launcher_that_hides_the_stop_does_not_pass_an_old_result_for_new() {
    let cluster = with_pair(20_000);
    cluster.write("run.h5", "an earlier result");
    let hides_the_status = r#"srun() {
        command srun "$@" &
        trap "kill -USR1 $!" USR1
        until wait; do :; done
    }"#;
    cluster.write("site", format!("STRANDLINE_MAX_REQUEUES=0\n{hides_the_status}\n"));
    let job = frozen(&cluster, slow_pair(&cluster).env("STRANDLINE_SITE", "./site"), "run.h5.ckpt");
    warn(&job);
    assert_eq!(job.states(), ["FAILED"], "{job}");
    assert!(job.log().contains("submit it again") && !job.log().contains("result is in"), "{job}");
}

#[test]
#[ignore = "needs make test-slurm"]
fn a_site_may_limit_requeues_or_do_without_checkpoints() {
    let cluster = with_pair(20_000);
    let sbatch = slow_pair(&cluster).env("STRANDLINE_MAX_REQUEUES", "0");
    let job = frozen(&cluster, sbatch, "run.h5.ckpt");
    warn(&job);
    assert_eq!(job.states(), ["FAILED"], "{job}");
    assert!(job.log().contains("submit it again"), "{job}");

    let job = cluster.submit(slow_pair(&cluster).env("STRANDLINE_CHECKPOINTS", "no"));
    job.completes();
    assert!(!job.log().contains("checkpoint"), "{job}");
}
