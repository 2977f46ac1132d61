//! Four hosts on a network of their own, made by `scripts/local-hosts.sh`. That needs root.

use rustix::process::Signal;
use serde_json::json;

use crate::support::{DNA, Launch, PROTEIN, Random, Sandbox, checkout};

const JOBS: [&str; 4] = [
    "pair pair.fa --no-prune --tile 128x128",
    "codon genes.fa --no-prune --tile 16x16",
    "scan family.faa family.faa --top 3",
    "msa family.faa --method consistency",
];

fn with_inputs() -> Sandbox {
    let (query, target) = Random::new(1, DNA).relatives(10_000, 10);
    let (sandbox, mut random) = (Sandbox::with_pair(&query, &target), Random::new(2, PROTEIN));
    let genes = "generate coding --length 1800 --records 2 --divergence 0.1";
    sandbox.write("genes.fa", sandbox.strandline(genes).stdout());
    let ancestor = random.sequence(150);
    let member = |number| format!(">p{number}\n{}\n", random.mutate(&ancestor, 20));
    sandbox.write("family.faa", (1..=24).map(member).collect::<String>());
    sandbox
}

fn on_hosts(launch: Launch) -> Launch {
    launch.under(&[checkout().join("scripts/local-hosts.sh").to_str().unwrap()])
}

#[test]
#[ignore = "needs make test-hosts"]
fn every_aligner_prints_on_four_hosts_what_it_prints_alone() {
    let sandbox = with_inputs();
    for job in JOBS {
        let launch = || sandbox.program(&format!("strandline-{job} -t 1"));
        assert!(on_hosts(launch().args("-o run.h5")).stdout() == launch().stdout(), "{job}");
        let hosts = &sandbox.result("run.h5")["/timings/host"];
        assert_eq!(hosts, &json!(["host1", "host2", "host3", "host4"]));
    }
}

#[test]
#[ignore = "needs make test-hosts"]
fn a_host_that_is_cut_off_is_named_and_every_aligner_resumes() {
    let sandbox = with_inputs();
    for job in JOBS {
        let launch = || sandbox.program(&format!("strandline-{job} -t 1"));
        let saving = || launch().args("--checkpoint saved --stall-timeout 8 -o run.h5");
        let running = on_hosts(saving()).held_after(100, "saved/0-0.tiles");
        running.signal(Signal::USR2);
        let run = running.wait_held();
        assert!(run.status.code() == Some(137) && run.stdout.is_empty(), "{run}");
        assert!(run.stderr.contains("for 8 s from rank 2 on host3 (--stall-timeout)"), "{run}");
        assert!(!sandbox.list(".").iter().any(|name| name.contains("h5") || name.contains("tmp")));

        let resumed = saving().ranks(3).run().success();
        assert!(resumed.stdout == launch().stdout(), "{resumed}");
        assert!(resumed.stderr.contains("resuming"), "{resumed}");
        std::fs::remove_file(sandbox.path("run.h5")).unwrap();
    }
}
