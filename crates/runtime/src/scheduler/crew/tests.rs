//! One rank. The end-to-end tests run crews under MPI.

use std::path::Path;
use std::sync::Arc;

use super::*;
use crate::{ErrorKind, MpiUse, Settings, Watch, World};

/// Two steps of 100 tasks around 100 local ones, told to stop by the task `stop_at`. Returns the
/// outcome and the number of tasks that ran.
fn attempt(threads: usize, dir: &Path, stop_at: usize) -> (Result<Vec<usize>, ErrorKind>, usize) {
    let (world, watch) = (World::start(MpiUse::Never, Some(threads)).unwrap(), Watch::default());
    let (stop, ran) = (Arc::clone(&watch.stop), AtomicUsize::new(0));
    let settings = Settings { checkpoint: Some(dir.to_owned()), ..Settings::default() };
    let engine = Engine::new(&world, settings, watch, b"job").unwrap();
    let task = |number: usize| {
        stop.fetch_or(number == stop_at, Ordering::Relaxed);
        ran.fetch_add(1, Ordering::Relaxed);
        number
    };
    let outcome = Crew::run(&engine, Some(3), |crew| {
        let first = crew.share(100, task);
        let second = crew.local(100, |index| task(100 + index));
        [first, second, crew.share_in_rows(&[40, 0, 60], |index| task(200 + index))].concat()
    });
    (outcome.map_err(|error| error.kind()), ran.into_inner())
}

#[test]
fn a_stopped_algorithm_resumes_without_repeating_shared_tasks() {
    let dir = tempfile::tempdir().unwrap();
    assert_eq!(attempt(1, dir.path(), 29), (Err(ErrorKind::Stopped), 30));
    assert_eq!(attempt(1, dir.path(), 109), (Err(ErrorKind::Stopped), 70 + 10));
    assert_eq!(attempt(1, dir.path(), 249), (Err(ErrorKind::Stopped), 100 + 50));
    assert_eq!(attempt(3, dir.path(), usize::MAX), (Ok((0..300).collect()), 100 + 50));
}

#[test]
#[should_panic(expected = "a bug")]
fn a_panic_in_a_task_is_not_taken_for_a_stop() {
    let world = World::start(MpiUse::Never, Some(2)).unwrap();
    let engine = Engine::new(&world, Settings::default(), Watch::default(), &[]).unwrap();
    Crew::run(&engine, None, |crew| crew.share(9, |index| assert!(index != 5, "a bug"))).ok();
}
