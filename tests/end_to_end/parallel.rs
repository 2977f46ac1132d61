//! The alignment does not depend on ranks, threads, tiles, instruction set or pruning.

use crate::support::reference::Scoring;
use crate::support::{DNA, Launch, PROTEIN, Random, SCORED_MODES, Sandbox, instruction_sets};

/// Relatives with overhangs, a long gap, and a repeat of unequal length that makes many ties.
fn awkward_pair(alphabet: &'static str) -> (String, String) {
    let mut random = Random::new(1, alphabet);
    let (left, right) = (random.relatives(900, 12), random.relatives(1100, 12));
    let query = [random.sequence(90), left.0, "AC".repeat(150), right.0].concat();
    let target = [left.1, random.sequence(200), "AC".repeat(110), right.1, random.sequence(60)];
    (query, target.concat())
}

/// A job and what it prints when run in the plainest way.
struct Job {
    sandbox: Sandbox,
    args: String,
    expected: String,
}

impl Job {
    fn new(alphabet: &'static str, flags: &str) -> Self {
        let (query, target) = awkward_pair(alphabet);
        let sandbox = Sandbox::with_pair(&query, &target);
        let args = format!("pair.fa --format json {flags}");
        let expected = sandbox.pair(&args).args("--isa scalar --no-prune -t 1").stdout();
        Self { sandbox, args, expected }
    }

    fn with(&self, flags: &str) -> Launch {
        self.sandbox.pair(&self.args).args(flags)
    }

    #[track_caller]
    fn check(&self, launch: Launch) {
        let run = launch.run().success();
        assert!(run.stdout == self.expected, "{run}\ninstead of\n{}", self.expected);
    }
}

#[test]
fn the_plainest_run_is_optimal() {
    let (query, target) = awkward_pair(DNA);
    let scoring = Scoring::default_dna();
    let best = scoring.matrix(&query, &target, false)[query.len()][target.len()];
    let found: serde_json::Value = serde_json::from_str(&Job::new(DNA, "").expected).unwrap();
    assert_eq!(found["score"], best);
    assert_eq!(scoring.rescore(&found, &query, &target), best);
}

#[test]
fn ranks_threads_and_partitions_change_nothing() {
    let job = Job::new(DNA, "");
    for ranks in [1, 2, 3, 7] {
        for threads in [1, 2] {
            for partition in ["equal", "cyclic", "speed"] {
                let flags = format!("-t {threads} --partition {partition} --tile 128x192");
                job.check(job.with(&flags).ranks(ranks));
            }
        }
        job.check(job.with("").ranks(ranks));
    }
}

#[test]
fn every_mode_is_the_same_on_several_ranks() {
    let others = ["--mode lcs", "--preset classic --all-optimal 5", "--mode local --strand both"];
    let modes = SCORED_MODES.map(|mode| format!("--mode {mode}"));
    for flags in modes.iter().map(String::as_str).chain(others).chain(["--score-only"]) {
        let job = Job::new(DNA, flags);
        job.check(job.with("-t 2 --tile 64x64 --partition cyclic").ranks(3));
        job.check(job.with("-t 1 --tile 100x37 --partition equal --no-prune").ranks(2));
    }
}

#[test]
fn instruction_sets_tiles_and_pruning_change_nothing() {
    for alphabet in [DNA, PROTEIN] {
        for mode in SCORED_MODES.into_iter().chain(["lcs"]) {
            let job = Job::new(alphabet, &format!("--mode {mode}"));
            for isa in instruction_sets() {
                for flags in ["", "--no-prune", "--tile 65x127 -t 2"] {
                    job.check(job.with(flags).arg("--isa").arg(isa));
                }
            }
        }
    }
}

#[test]
fn borders_travel_over_tcp_with_open_mpi() {
    let job = Job::new(DNA, "");
    job.check(job.with("--tile 128x128").ranks(3).over_tcp());
}

#[test]
fn there_may_be_more_ranks_than_letters() {
    let sandbox = Sandbox::with_pair("ACGT", "ACGT");
    for flags in ["--partition equal", "--partition cyclic --tile 1x1", "--partition speed"] {
        let found = sandbox.pair("pair.fa").args(flags).ranks(7).alignment();
        assert!(found["score"] == 8 && found["cigar"] == "4=", "{flags}: {found}");
    }
    let empty = Sandbox::with_pair("", "ACG");
    assert_eq!(empty.pair("pair.fa").ranks(3).alignment()["cigar"], "3D");
}

#[test]
fn given_speeds_set_the_shares_of_the_ranks() {
    let job = Job::new(DNA, "");
    let flags = "--partition speed --speeds 1,3 --no-prune --tile 64x64 -o run.h5";
    job.check(job.with(flags).ranks(2));
    let result = job.sandbox.result("run.h5");
    let share = result["/timings/cells"][1].as_f64().unwrap() / result.total("cells") as f64;
    assert!((0.7..0.8).contains(&share), "the faster rank computed {share} of the cells");
}

#[test]
fn a_matrix_that_is_cut_into_pieces_gives_the_same_alignment() {
    let (query, target) = Random::new(3, DNA).patchy_relatives(4);
    let sandbox = Sandbox::with_pair(&query, &target);
    for flags in ["", "--score-only", "--strand both --tie-break left,up,diag", "--preset edit"] {
        let job = |more| sandbox.pair("pair.fa --format json").args(flags).args(more);
        let expected = job("--no-prune").stdout();
        assert!(job("-t 2 --tile 200x300").ranks(3).stdout() == expected, "{flags}");
        let run = job("-v").run().success();
        assert!(run.stdout == expected && run.stderr.matches("in tiles of").count() >= 4, "{run}");
    }
}

#[test]
fn pruning_skips_most_cells_of_close_relatives() {
    let (query, target) = Random::new(2, DNA).relatives(60_000, 2);
    let sandbox = Sandbox::with_pair(&query, &target);
    let pruned = sandbox.pair("pair.fa -o run.h5").ranks(2).alignment();
    assert_eq!(pruned, sandbox.pair("pair.fa --no-prune").alignment());
    let cells = sandbox.result("run.h5").total("cells");
    assert!(cells < (query.len() * target.len() / 3) as u64, "{cells} cells were computed");
}
