//! Stopping and resuming: whatever happens, the identical alignment or a clear error.

use std::fs;

use rustix::process::{Signal, kill_process};

use crate::support::{
    DNA, Launch, Random, Running, Sandbox, TWO_PIECES, instruction_sets, launcher_is_mpich,
};

/// A job of some 6,000 tiles that checkpoints into the folder `saved`.
struct Job {
    sandbox: Sandbox,
    random: Random,
    cells: u64,
    scoring: &'static str,
    expected: String,
}

impl Job {
    const LENGTH: usize = 10_000;

    fn new(seed: u64) -> Self {
        Self::under("", seed)
    }

    fn under(scoring: &'static str, seed: u64) -> Self {
        let mut random = Random::new(seed, DNA);
        let (query, mut target) = random.relatives(Self::LENGTH, 10);
        // Long gaps make sure that open gaps are among what is saved.
        target.insert_str(3000, &random.sequence(600));
        target.replace_range(1000..1600, "");
        let sandbox = Sandbox::with_pair(&query, &target);
        let expected = sandbox.pair("pair.fa --format json").args(scoring).stdout();
        Self { sandbox, random, cells: (query.len() * target.len()) as u64, scoring, expected }
    }

    fn launch(&self, isa: &str) -> Launch {
        let args = "pair.fa --format json --no-prune --tile 128x128 -t 1 --checkpoint saved --isa";
        self.sandbox.pair(args).arg(isa).args(self.scoring)
    }

    /// The run that is interrupted. Others resume it on other instruction sets.
    fn scalar(&self) -> Launch {
        self.launch("scalar")
    }

    fn logs(&self) -> Vec<String> {
        let names = self.sandbox.list("saved").into_iter().filter(|name| name.ends_with(".tiles"));
        names.map(|name| format!("saved/{name}")).collect()
    }

    fn logged_bytes(&self) -> u64 {
        let size = |log: &String| fs::metadata(self.sandbox.path(log)).map_or(0, |file| file.len());
        self.logs().iter().map(size).sum()
    }

    /// Starts `launch`, and holds it once it has logged a random few percent of the job.
    #[track_caller]
    fn start(&mut self, launch: Launch) -> Running {
        launch.held_after(self.random.within(100_000..300_000), "saved/")
    }

    #[track_caller]
    fn start_and_kill(&mut self) {
        let running = self.start(self.scalar());
        running.signal(Signal::KILL);
        assert_eq!(running.wait().status.code(), None);
    }

    /// Runs `launch` to the expected end, and returns the number of cells that it computed.
    #[track_caller]
    fn finish(&self, launch: Launch) -> u64 {
        assert!(launch.args("-o run.h5").stdout() == self.expected, "another alignment");
        assert_eq!(self.sandbox.list("saved"), [""; 0]);
        self.sandbox.result("run.h5").total("cells")
    }

    /// Checks that `launch` ends as expected without starting afresh.
    #[track_caller]
    fn resume(&self, launch: Launch) {
        let cells = self.finish(launch);
        assert!(cells < self.cells, "all {cells} cells were computed again");
    }

    fn saved_files(&self) -> Vec<(Vec<u8>, String)> {
        let file = |name| (self.sandbox.read(&format!("saved/{name}")), name);
        self.sandbox.list("saved").into_iter().map(file).collect()
    }
}

#[test]
fn an_undisturbed_run_computes_every_cell_and_leaves_nothing() {
    let job = Job::new(1);
    assert_eq!(job.finish(job.launch("auto")), job.cells);
}

#[test]
fn a_killed_run_resumes_on_other_ranks_and_instruction_sets() {
    let mut job = Job::new(2);
    for (isa, ranks) in instruction_sets().into_iter().zip([2, 3, 1, 7]) {
        job.start_and_kill();
        job.resume(job.launch(isa).ranks(ranks));
    }
}

#[test]
fn two_gap_pieces_resume_on_ranks_but_not_as_one_piece() {
    let mut job = Job::under(TWO_PIECES, 20);
    job.start_and_kill();
    let one_piece = job.sandbox.pair("pair.fa --no-prune --tile 128x128 --checkpoint saved").run();
    one_piece.assert_error(&[1, 2], &["saved"]);
    job.resume(job.launch("auto").ranks(3));
}

#[test]
fn a_job_survives_losing_a_rank_again_and_again() {
    let mut job = Job::new(3);
    for (ranks, partition) in [(3, "cyclic"), (2, "equal")] {
        let running = job.start(job.scalar().arg("--partition").arg(partition).ranks(ranks));
        let victim = running.ranks()[job.random.within(0..ranks)];
        kill_process(victim, Signal::KILL).unwrap();
        assert!(!running.wait().status.success());
    }
    job.resume(job.launch("auto"));
}

#[test]
fn sigterm_and_sigusr1_save_and_exit_with_75() {
    let mut job = Job::new(4);
    for signal in [Signal::TERM, Signal::USR1] {
        let running = job.start(job.scalar().args("-o run.h5"));
        running.signal(signal);
        let run = running.wait_for_stop();
        assert!(run.status.code() == Some(75) && run.stdout.is_empty(), "{run}");
        assert_eq!(job.sandbox.list("."), ["pair.fa", "saved"]);
    }
    job.resume(job.launch("auto"));
}

#[test]
fn a_signal_to_the_launcher_or_to_one_rank_stops_all_ranks() {
    let mut job = Job::new(5);
    for through_launcher in [true, false] {
        let running = job.start(job.scalar().ranks(2));
        if through_launcher {
            running.signal(Signal::USR1);
        } else {
            kill_process(running.ranks()[1], Signal::TERM).unwrap();
        }
        let run = running.wait_for_stop();
        let status_is_lost = through_launcher && run.status.success() && launcher_is_mpich();
        assert!(run.status.code() == Some(75) || status_is_lost, "{run}");
        assert!(run.stderr.contains("stopped on request"), "{run}");
    }
    job.resume(job.launch("auto").ranks(3));
}

#[test]
fn torn_and_corrupted_logs_are_recomputed() {
    let damages: [fn(&mut Vec<u8>, usize); 4] = [
        |bytes, at| bytes.truncate(at),
        |bytes, at| bytes[at] ^= 0x10,
        |bytes, at| bytes[at..].fill(0),
        |bytes, _| bytes[..64].fill(0xff),
    ];
    let mut job = Job::new(6);
    for (damage, ranks) in damages.into_iter().zip([1, 2, 3, 1]) {
        job.start_and_kill();
        let log = job.logs().into_iter().max_by_key(|log| job.sandbox.read(log).len()).unwrap();
        let mut bytes = job.sandbox.read(&log);
        let at = job.random.within(bytes.len() / 4..bytes.len() / 2);
        damage(&mut bytes, at);
        job.sandbox.write(&log, bytes);
        job.finish(job.launch("auto").ranks(ranks));
    }
}

#[test]
fn a_damaged_job_file_is_refused_and_left_intact() {
    let mut job = Job::new(7);
    job.start_and_kill();
    let description = job.sandbox.read("saved/job");
    job.sandbox.write("saved/job", &description[..description.len() / 2]);
    let before = job.saved_files();
    job.launch("auto").run().assert_error(&[1, 2], &["saved"]);
    assert!(job.saved_files() == before);
}

#[test]
fn another_jobs_checkpoint_is_refused_and_left_intact() {
    let mut job = Job::new(8);
    job.start_and_kill();
    let before = job.saved_files();
    for flags in ["--gap-open 5", "--mode local"] {
        job.launch("auto").args(flags).run().assert_error(&[2], &["saved"]);
    }
    let original = job.sandbox.read("pair.fa");
    let mut one_letter_changed = original.clone();
    one_letter_changed[100] = if original[100] == b'A' { b'C' } else { b'A' };
    job.sandbox.write("pair.fa", one_letter_changed);
    job.launch("auto").ranks(2).run().assert_error(&[2], &["saved"]);
    assert!(job.saved_files() == before);

    job.sandbox.write("pair.fa", original);
    job.resume(job.launch("auto"));
}

#[test]
fn two_jobs_cannot_share_a_folder() {
    let mut job = Job::new(9);
    let first = job.start(job.scalar());
    job.launch("auto").run().assert_error(&[1, 2], &["saved"]);
    assert!(first.wait().success().stdout == job.expected);
}

#[test]
fn a_full_disk_is_reported_and_the_checkpoint_stays_usable() {
    let mut job = Job::new(10);
    job.launch("auto").file_size_limit(20).run().assert_error(&[2], &["--checkpoint"]);

    let running = job.start(job.scalar());
    running.limit_file_size(job.logged_bytes() + 50_000);
    running.wait().assert_error(&[1], &["saved"]);
    job.resume(job.launch("auto"));
}

#[test]
fn a_pruned_run_resumes_too() {
    let mut job = Job::new(11);
    let pruned = "pair.fa --format json --tile 64x64 -t 1 --checkpoint saved";
    let running = job.start(job.sandbox.pair(pruned).args("--isa scalar"));
    running.signal(Signal::KILL);
    assert_eq!(running.wait().status.code(), None);
    let resumed = job.finish(job.sandbox.pair(pruned).ranks(2));
    assert!(resumed < job.finish(job.sandbox.pair(pruned).ranks(2)));
}

#[test]
fn the_pieces_of_a_cut_matrix_resume_each_with_its_own_tiles() {
    let (query, target) = Random::new(12, DNA).patchy_relatives(3);
    let sandbox = Sandbox::with_pair(&query, &target);
    let job = || sandbox.pair("pair.fa --format json --tile 128x128 --checkpoint saved");
    let unprinted = job().unprinted().run();
    unprinted.assert_error(&[1], &["standard output"]);

    let expected = sandbox.pair("pair.fa --format json --no-prune").stdout();
    assert!(job().args("-o run.h5").ranks(2).stdout() == expected);
    assert_eq!(sandbox.result("run.h5").total("cells"), 0);
    job().args("-o run.h5").stdout();
    assert!(sandbox.result("run.h5").total("cells") > 0);
}

#[test]
fn a_signal_stops_pairs_that_need_no_tile() {
    let (sandbox, sequence) = (Sandbox::new(), Random::new(13, DNA).sequence(5000));
    sandbox.fasta("many.fa", &vec![("same", &sequence[..]); 4000]);
    let launch = sandbox.pair("many.fa many.fa --score-only -t 1 --checkpoint saved");
    let running = launch.held_after(1, "saved/");
    running.signal(Signal::TERM);
    assert_eq!(running.wait_for_stop().status.code(), Some(75));
}
