//! A scan that is stopped or killed goes on from its checkpoint, to the same result.

use rustix::process::Signal;

use super::{database, search};
use crate::support::{DNA, Launch, Random, Running, Sandbox};

fn launch(sandbox: &Sandbox, flags: &str) -> Launch {
    sandbox.scan("q.fa db.fa --format json --checkpoint saved -o run.h5").args(flags)
}

/// Starts a run, and holds it once it has saved `bytes`. A scan saves only every so often, so
/// it runs without vectors, to have most of its work still before it.
fn start(sandbox: &Sandbox, flags: &str, bytes: usize) -> Running {
    launch(sandbox, flags).args("-t 1 --isa scalar").held_after(bytes, "saved/")
}

/// Checks that `resumed` ends like an undisturbed run, with less work.
#[track_caller]
fn assert_resumes(sandbox: &Sandbox, flags: &str, resumed: Launch) {
    let expected = sandbox.scan("q.fa db.fa --format json -o whole.h5").args(flags).stdout();
    assert!(resumed.stdout() == expected);
    let [whole, run] = ["whole.h5", "run.h5"].map(|name| sandbox.result(name));
    assert!(whole["/scores"] == run["/scores"] && whole["/database/name"] == run["/database/name"]);
    assert!(run.total("cells") < whole.total("cells"), "all was computed again");
    assert_eq!(sandbox.list("saved"), [""; 0]);
}

#[test]
fn a_stream_of_short_records_resumes_on_other_ranks() {
    let mut random = Random::new(1, DNA);
    let queries = [90, 110].map(|length| random.sequence(length));
    let sandbox = search(&queries, &database(&mut random, &queries, 8000, 1500));
    let running = start(&sandbox, "", 5000);
    running.signal(Signal::KILL);
    assert_eq!(running.wait().status.code(), None);
    assert_eq!(sandbox.list("."), ["db.fa", "q.fa", "saved"]);
    let running = start(&sandbox, "", 5000);
    running.signal(Signal::USR1);
    let outcome = running.wait_for_stop();
    assert_eq!((outcome.status.code(), &outcome.stdout[..]), (Some(75), ""), "{outcome}");
    assert!(!sandbox.path("run.h5").exists());

    launch(&sandbox, "--top 3").run().assert_error(&[2], &["saved", "other inputs or settings"]);
    let sound = String::from_utf8(sandbox.read("db.fa")).unwrap();
    sandbox.write("db.fa", sound.replace(">r100\n", ">r100\nA"));
    launch(&sandbox, "").run().assert_error(&[2], &["db.fa", "database that differs"]);
    sandbox.write("db.fa", sound);
    assert_resumes(&sandbox, "", launch(&sandbox, "-t 2").ranks(2));
}

#[test]
fn a_long_pair_resumes_from_its_tiles() {
    let mut random = Random::new(2, DNA);
    let queries = [random.sequence(9000)];
    let sandbox = search(&queries, &[9000, 30, 9500, 9900].map(|length| random.sequence(length)));
    let flags = "--score-only --groups 1";
    let running = start(&sandbox, flags, 70_000);
    running.signal(Signal::TERM);
    assert_eq!(running.wait_for_stop().status.code(), Some(75));
    assert_resumes(&sandbox, flags, launch(&sandbox, flags).args("-t 1 --groups 2").ranks(3));
}
