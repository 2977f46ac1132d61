//! Ranks, threads, instruction sets and restarts change nothing.

use rustix::process::{Signal, kill_process};

use super::{Family, numbers, relatives};
use crate::support::{PROTEIN, Random, instruction_sets};

#[test]
fn results_are_identical_on_any_ranks_threads_and_instruction_sets() {
    let family = Family::of(relatives(&mut Random::new(1, PROTEIN), 70, 60));
    for method in ["tree", "consistency", "ccs --mesh 3x2 --iterations 2"] {
        let launch = |args: &str| family.launch(&format!("--format json --method {method} {args}"));
        let expected = launch("-t 1").stdout();
        let layouts = [(2, "-t 2 --partition equal"), (3, "--speeds 1,5,2"), (7, "-t 1")];
        for (ranks, args) in layouts.into_iter().chain([(2, "--partition speed")]) {
            assert!(launch(args).ranks(ranks).stdout() == expected, "{method} {args}");
        }
        for isa in instruction_sets() {
            assert!(launch("-t 3 --isa").arg(isa).stdout() == expected, "{method} {isa}");
        }
    }
}

#[test]
fn the_partition_decides_each_ranks_share_of_a_row() {
    let family = Family::of(relatives(&mut Random::new(2, PROTEIN), 48, 30));
    let shares = |args: &str| {
        family.launch("--method itm -t 1 --scores never -o run.h5").args(args).ranks(4).stdout();
        let file = family.sandbox.result("run.h5");
        let [ranks, steps] = ["rank", "column_start"]
            .map(|name| numbers(&file[&format!("/timings/timeline/{name}")]));
        let scoring_tasks = ranks.iter().zip(&steps).filter(|&(_, &step)| step == 0);
        [0, 1, 2, 3].map(|rank| scoring_tasks.clone().filter(|&(&by, _)| by == rank).count())
    };
    assert_eq!(shares("--mesh 2x2 --speeds 1,3,2,1"), [6, 18, 16, 8]);
    assert_eq!(shares("--mesh 1x3 --partition equal"), [16, 16, 16, 0]);
}

#[test]
fn a_stopped_or_killed_job_resumes_on_other_ranks() {
    for (method, count, length, signal) in [
        ("ccs --mesh 2x2 --iterations 3", 120, 300, Signal::USR1),
        ("tree", 150, 1500, Signal::TERM),
        ("consistency", 50, 250, Signal::KILL),
    ] {
        let family = Family::of(relatives(&mut Random::new(3, PROTEIN), count, length));
        let launch =
            || family.launch("-t 1 --scores never --checkpoint saved --method").args(method);
        let lots = || numbers(&family.sandbox.result("run.h5")["/timings/timeline/rank"]).len();
        let (expected, all_lots) = (launch().args("-o run.h5").stdout(), lots());

        let running = launch().args("--isa scalar").ranks(2).held_after(1, "saved/0-0.tiles");
        kill_process(running.ranks()[1], signal).unwrap();
        let stopped = if signal == Signal::KILL { running.wait() } else { running.wait_for_stop() };
        assert!(!stopped.stdout.contains('>') && !stopped.status.success(), "{stopped}");
        assert!(signal == Signal::KILL || stopped.status.code() == Some(75), "{stopped}");

        launch().args("--seed 1").run().assert_error(&[2], &["other inputs or settings"]);
        assert!(launch().args("-o run.h5").ranks(3).stdout() == expected, "{method}");
        assert!(lots() < all_lots, "{method} started afresh");
        assert_eq!(family.sandbox.list("saved"), [""; 0]);
    }
}

#[test]
fn consistency_joins_clusters_of_a_large_family_alike_anywhere_and_under_any_budget() {
    let family = Family::of(relatives(&mut Random::new(5, PROTEIN), 300, 24));
    let expected = family.align("--method consistency -t 1");
    for args in ["-t 2 --memory 200M", "--partition equal"] {
        assert!(family.launch("--method consistency").args(args).ranks(3).alignment() == expected);
    }
}

#[test]
fn ranks_share_the_memory_of_consistency() {
    const FLAGS: &str = "-t 1 --scores never --method consistency";
    // Unrelated sequences have the most likely matches.
    let mut random = Random::new(6, PROTEIN);
    let family = Family::of(Vec::from_iter((0..200).map(|_| random.sequence(150))));
    let budget = |ranks, args: &str| {
        let refused = family.launch(FLAGS).args(args).args("--memory 1M").ranks(ranks).run();
        let advice = refused.stderr.split_once("needs about ").unwrap().1;
        advice.split_once(" MiB").unwrap().0.parse::<usize>().unwrap()
    };
    let [alone, shared] = [1, 4].map(|ranks| budget(ranks, ""));
    assert!(2 * shared < alone, "{shared} of {alone} MiB");
    assert_eq!([budget(4, "--iterations 1"), budget(4, "--speeds 9,1,1,1")], [alone; 2]);

    // Program, MPI and HDF5 take what the machine makes them, so a run of two letters is deducted.
    let idle = Family::of(vec!["M".into(), "W".into()]);
    let run = |ranks, mebibytes| {
        let [(alignment, peak), (_, idle_peak)] = [&family, &idle].map(|family| {
            let args = format!("{FLAGS} --memory {mebibytes}M -o run.h5");
            let alignment = family.launch(&args).ranks(ranks).stdout();
            let peaks = family.sandbox.result("run.h5").counts("peak_memory");
            (alignment, peaks.into_iter().max().unwrap())
        });
        (alignment, peak - idle_peak)
    };
    let [(expected, used_alone), (alignment, used)] = [run(1, alone), run(4, shared)];
    assert!(alignment == expected);
    // The share is about 0.35, and 0.53 if every rank has all pairs while they are joined.
    assert!(2 * used < used_alone, "{used} of {used_alone} bytes");
}
