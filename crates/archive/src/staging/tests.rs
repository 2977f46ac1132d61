//! Both ways of staging, with real files and real signals.

use std::env;
use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use strandline_model::Sequence;

use super::*;
use crate::tests::scratch;
use crate::{Provenance, ResultFile, ResultWriter};

const VICTIMS_FILE: &str = "STRANDLINE_TEST_VICTIMS_FILE";
const READY: &str = "half written";

fn names(directory: &Path) -> Vec<String> {
    let name = |entry: io::Result<fs::DirEntry>| entry.unwrap().file_name().into_string().unwrap();
    fs::read_dir(directory).unwrap().map(name).collect()
}

fn half_written(staged: Staged, path: &Path, record: &str) -> ResultWriter {
    let provenance = Provenance::now("test", "");
    let mut writer = ResultWriter::start(staged, path, &provenance, &Default::default()).unwrap();
    writer.write_alignments(&[Sequence::new(record, "ACGT".repeat(50_000))], &[], &[]).unwrap();
    assert!(fs::metadata(writer.temporary_path()).unwrap().len() > 200_000);
    writer
}

/// A temporary directory on NFS has no unnamed files, and so nothing to test about them.
fn has_unnamed_files(directory: &Path) -> bool {
    rustix::fs::open(directory, OFlags::TMPFILE | OFlags::WRONLY, Mode::RUSR).is_ok()
}

#[test]
fn either_way_creates_replaces_and_cleans_up() {
    for (opener, temporary_names) in [(named as Opener, 1), (unnamed, 0)] {
        let (directory, path) = scratch();
        if temporary_names == 0 && !has_unnamed_files(directory.path()) {
            continue;
        }
        let stage = || Staged::open(&path, opener).unwrap();
        stage().probe().unwrap();
        let abandoned = half_written(stage(), &path, "abandoned");
        assert_eq!(names(directory.path()).len(), temporary_names);
        drop(abandoned);
        assert_eq!(names(directory.path()), [""; 0]);

        for record in ["first", "second"] {
            half_written(stage(), &path, record).finish().unwrap();
            assert_eq!(ResultFile::open(&path).unwrap().queries().unwrap()[0].name, record);
            assert_eq!(names(directory.path()), ["run.h5"]);
        }

        // What a signal handler does.
        let interrupted = half_written(stage(), &path, "interrupted");
        fs::remove_file(interrupted.temporary_path()).ok();
        assert_eq!(names(directory.path()), ["run.h5"]);
    }
}

/// The test runs itself again as the victim, which stops in mid-file until it is killed.
#[test]
fn a_process_that_is_killed_while_it_writes_leaves_nothing() {
    if let Some(path) = env::var_os(VICTIMS_FILE).map(PathBuf::from) {
        let _writer = half_written(Staged::new(&path).unwrap(), &path, "victim");
        writeln!(io::stdout(), "\n{READY}").unwrap();
        io::stdin().read_line(&mut String::new()).unwrap();
        return;
    }
    let (directory, path) = scratch();
    if !has_unnamed_files(directory.path()) {
        return;
    }
    fs::write(&path, "old").unwrap();
    for signal in [Signal::KILL, Signal::TERM] {
        let mut victim = Command::new(env::current_exe().unwrap())
            .arg("a_process_that_is_killed_while_it_writes")
            .env(VICTIMS_FILE, &path)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(victim.stdout.take().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap() == READY));
        kill_process(Pid::from_child(&victim), signal).unwrap();
        assert_eq!(victim.wait().unwrap().signal(), Some(signal.as_raw()));
        assert_eq!(names(directory.path()), ["run.h5"]);
        assert_eq!(fs::read(&path).unwrap(), b"old");
    }
}
