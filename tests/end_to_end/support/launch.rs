//! Running a program with a time limit, alone or under `mpirun`.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Resource, Rlimit, Signal, kill_process, prlimit};
use serde_json::Value;

use super::programs::build_brake;

/// Far above any launch's real time, even on a busy machine: reaching it means a hang.
const TIME_LIMIT: Duration = Duration::from_secs(900);

/// Lets Open MPI and MPICH run as root and on few cores, start quickly, and stay on loopback.
const MPI_SETTINGS: [(&str, &str); 13] = [
    ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
    ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
    ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
    ("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"),
    ("OMPI_MCA_hwloc_base_binding_policy", "none"),
    ("OMPI_MCA_mpi_yield_when_idle", "1"),
    ("OMPI_MCA_odls_base_sigkill_timeout", "0"),
    ("OMPI_MCA_pml", "ob1"),
    ("OMPI_MCA_btl", "self,vader"),
    ("OMPI_MCA_btl_tcp_if_include", "lo"),
    ("OMPI_MCA_oob_tcp_if_include", "lo"),
    ("HYDRA_IFACE", "lo"),
    ("UCX_TLS", "self,sm"),
];

/// A command line that has not started yet.
#[must_use]
pub struct Launch {
    folder: PathBuf,
    words: Vec<OsString>,
    env: Vec<(&'static str, OsString)>,
    stdin: Option<PathBuf>,
}

impl Launch {
    pub(super) fn new(folder: &Path, program: impl Into<OsString>) -> Self {
        let (folder, words) = (folder.to_owned(), vec![program.into()]);
        Self {
            folder,
            words,
            env: MPI_SETTINGS.map(|(name, value)| (name, value.into())).into(),
            stdin: None,
        }
    }

    /// Adds one argument as it is.
    pub fn arg(mut self, word: impl Into<OsString>) -> Self {
        self.words.push(word.into());
        self
    }

    /// Adds arguments separated by spaces.
    pub fn args(self, words: &str) -> Self {
        words.split_whitespace().fold(self, Self::arg)
    }

    /// Has another program run the command so far.
    pub fn under(mut self, wrapper: &[&str]) -> Self {
        self.words.splice(..0, wrapper.iter().map(OsString::from));
        self
    }

    /// Runs under `mpirun`.
    pub fn ranks(self, count: usize) -> Self {
        self.under(&["mpirun", "-n", &count.to_string()])
    }

    /// Has Open MPI's ranks talk over TCP instead of shared memory, as if on different hosts.
    /// Over TCP, Debian's MPICH hangs in `MPI_Finalize` in any program.
    pub fn over_tcp(self) -> Self {
        self.env("OMPI_MCA_btl", "self,tcp")
    }

    /// Unsets a variable for the command so far.
    pub fn without(self, variable: &str) -> Self {
        self.under(&["env", "-u", variable])
    }

    /// Runs under a resource limit, as the shell's `ulimit` takes it.
    pub fn ulimit(self, limit: &str) -> Self {
        self.under(&["bash", "-c", &format!("ulimit {limit} && exec \"$@\""), "bash"])
    }

    /// Has printing fail, so that a finished run leaves its checkpoint.
    pub fn unprinted(self) -> Self {
        self.under(&["sh", "-c", "exec \"$@\" >/dev/full", "sh"])
    }

    /// Makes writes fail beyond this size of any file, as on a full disk.
    pub fn file_size_limit(self, kibibytes: u64) -> Self {
        self.ulimit(&format!("-f {kibibytes}"))
    }

    pub fn env(mut self, name: &'static str, value: impl Into<OsString>) -> Self {
        self.env.push((name, value.into()));
        self
    }

    pub fn stdin(mut self, file: &str) -> Self {
        self.stdin = Some(self.folder.join(file));
        self
    }

    /// Starts the program, and returns once it has written `bytes` to files whose paths start
    /// with `path`. It then gets no further until [`Running::wait`], so whatever a test does to it
    /// meanwhile finds it in mid-work, however fast the machine is or however busy. Each rank
    /// counts its own bytes.
    #[track_caller]
    pub fn held_after(self, bytes: usize, path: &str) -> Running {
        let brake = tempfile::tempdir().unwrap();
        let [held, heard, gate] = ["held", "heard", "gate"].map(|name| brake.path().join(name));
        fs::write(&gate, "").unwrap();
        let watched = self.folder.canonicalize().unwrap().join(path);
        let launch = self.env("LD_PRELOAD", build_brake(brake.path()));
        let launch = launch.env("BRAKE_PATH", watched).env("BRAKE_BYTES", bytes.to_string());
        let launch = launch.env("BRAKE_HELD", &held).env("BRAKE_HEARD", heard);
        let mut running = launch.env("BRAKE_GATE", gate).spawn();
        running.brake = Some(brake);
        running.wait_until(|| held.exists());
        running
    }

    pub fn spawn(self) -> Running {
        let line = self.words.join(" ".as_ref()).to_string_lossy().into_owned();
        let stdin = self.stdin.map_or(Stdio::null(), |file| File::open(file).unwrap().into());
        // Simultaneous launches race to create and remove a shared MPI session folder.
        let session = tempfile::tempdir().unwrap();
        let mut child = Command::new(&self.words[0])
            .args(&self.words[1..])
            .current_dir(&self.folder)
            .envs(self.env)
            .env("OMPI_MCA_orte_tmpdir_base", session.path())
            .env("OMPI_MCA_btl_vader_backing_directory", session.path())
            .stdin(stdin)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap_or_else(|error| panic!("{line}: {error}; `make test` installs the tools"));
        let output = [drain(child.stdout.take().unwrap()), drain(child.stderr.take().unwrap())];
        let deadline = Instant::now() + TIME_LIMIT;
        Running { line, child, output: Some(output), deadline, brake: None, _session: session }
    }

    #[track_caller]
    pub fn run(self) -> Outcome {
        self.spawn().wait()
    }

    /// The standard output of a run that must succeed.
    #[track_caller]
    pub fn stdout(self) -> String {
        self.run().success().stdout
    }

    /// The alignments of a run that must succeed, as JSON objects.
    #[track_caller]
    pub fn alignments(self) -> Vec<Value> {
        let lines = self.args("--format json").stdout();
        lines.lines().map(|line| serde_json::from_str(line).expect(line)).collect()
    }

    /// The only alignment of a run that must succeed.
    #[track_caller]
    pub fn alignment(self) -> Value {
        let [alignment] = self.alignments().try_into().expect("one alignment");
        alignment
    }

    /// The outcome and the peak resident memory in bytes.
    ///
    /// A child's `ru_maxrss` starts at its parent's, so the small `time` has to be the parent.
    pub fn run_measuring_memory(self) -> (Outcome, u64) {
        let report = self.folder.join("peak-memory");
        let outcome = self.under(&["time", "-q", "-f", "%M", "-o", "peak-memory"]).run();
        (outcome, 1024 * fs::read_to_string(report).unwrap().trim().parse::<u64>().unwrap())
    }
}

fn drain(mut pipe: impl Read + Send + 'static) -> JoinHandle<String> {
    thread::spawn(move || {
        let mut text = String::new();
        pipe.read_to_string(&mut text).expect("output is UTF-8");
        text
    })
}

fn children(parent: Pid) -> Vec<Pid> {
    let if_child = |entry: fs::DirEntry| {
        let pid = Pid::from_raw(entry.file_name().to_str()?.parse().ok()?)?;
        let status = fs::read_to_string(entry.path().join("status")).ok()?;
        status.contains(&format!("\nPPid:\t{}\n", parent.as_raw_pid())).then_some(pid)
    };
    fs::read_dir("/proc").unwrap().flatten().filter_map(if_child).collect()
}

/// A started launch. Dropping it ends the process and its ranks.
pub struct Running {
    line: String,
    child: Child,
    output: Option<[JoinHandle<String>; 2]>,
    deadline: Instant,
    /// The files of [`Launch::held_after`]. The removal of its gate lets the program go on.
    brake: Option<tempfile::TempDir>,
    _session: tempfile::TempDir,
}

impl Running {
    /// Waits until `condition` holds, which must be before the program ends.
    #[track_caller]
    pub fn wait_until(&mut self, mut condition: impl FnMut() -> bool) {
        self.wait_for(|_| condition());
    }

    #[track_caller]
    fn wait_for(&mut self, mut condition: impl FnMut(&Self) -> bool) {
        while !condition(self) {
            if self.pause().is_some() {
                panic!("ended before the awaited moment: {}", self.outcome());
            }
        }
    }

    /// Waits until all `count` ranks have started, and `is_ready`.
    #[track_caller]
    pub fn wait_for_ranks(&mut self, count: usize, is_ready: fn(&Pid) -> bool) {
        self.wait_for(|job| job.ranks().into_iter().filter(is_ready).count() == count);
    }

    /// Lets a held program go on, and waits for its end.
    #[track_caller]
    pub fn wait(mut self) -> Outcome {
        self.outcome()
    }

    /// Waits for a held program to end without letting it go on.
    #[track_caller]
    pub fn wait_held(mut self) -> Outcome {
        let _brake = self.brake.take();
        self.outcome()
    }

    /// Like [`Self::wait`], but only once the program, or a rank, has handled SIGTERM or SIGUSR1.
    #[track_caller]
    pub fn wait_for_stop(mut self) -> Outcome {
        let heard = self.brake.as_ref().expect("the program is held").path().join("heard");
        self.wait_until(|| heard.exists());
        self.outcome()
    }

    /// Signals the process that was started: the program, or its launcher.
    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    /// Makes writes fail from now on beyond this size of any file, as when a disk fills up.
    pub fn limit_file_size(&self, bytes: u64) {
        let limit = Rlimit { current: Some(bytes), maximum: Some(bytes) };
        prlimit(Some(Pid::from_child(&self.child)), Resource::Fsize, limit).unwrap();
    }

    /// The ranks under `mpirun`: its children, or under MPICH those of its proxy.
    pub fn ranks(&self) -> Vec<Pid> {
        let or_its_children = |child| match children(child) {
            none if none.is_empty() => vec![child],
            ranks => ranks,
        };
        children(Pid::from_child(&self.child)).into_iter().flat_map(or_its_children).collect()
    }

    #[track_caller]
    fn pause(&mut self) -> Option<ExitStatus> {
        assert!(Instant::now() < self.deadline, "hangs: {}", self.line);
        thread::sleep(Duration::from_millis(2));
        self.child.try_wait().unwrap()
    }

    #[track_caller]
    fn outcome(&mut self) -> Outcome {
        if let Some(brake) = &self.brake {
            fs::remove_file(brake.path().join("gate")).unwrap();
        }
        // The pipes stay open for as long as any rank lives.
        loop {
            if let Some(status) = self.pause()
                && let Some(output) = self.output.take_if(|all| all.iter().all(|r| r.is_finished()))
            {
                let [stdout, stderr] = output.map(|reader| reader.join().unwrap());
                return Outcome { line: self.line.clone(), status, stdout, stderr };
            }
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            for rank in self.ranks() {
                let _ = kill_process(rank, Signal::KILL);
            }
            let _ = self.child.kill();
            let _ = self.child.wait();
        }
    }
}

/// How a launch ended.
pub struct Outcome {
    line: String,
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    #[track_caller]
    pub fn success(self) -> Self {
        assert!(self.status.success(), "{self}");
        self
    }

    /// Checks for one of `codes`, no result, and exactly one error, which mentions all of `words`.
    #[track_caller]
    pub fn assert_error(&self, codes: &[i32], words: &[&str]) {
        assert!(self.status.code().is_some_and(|code| codes.contains(&code)), "{self}");
        assert!(self.stdout.is_empty(), "a failed run printed a result: {self}");
        self.assert_message(words);
    }

    /// Checks for exactly one error on standard error, which mentions all of `words`.
    #[track_caller]
    pub fn assert_message(&self, words: &[&str]) {
        assert!(!self.stderr.contains("panicked"), "{self}");
        assert_eq!(self.stderr.matches("error:").count(), 1, "{self}");
        for word in words {
            assert!(self.stderr.contains(word), "no mention of {word:?}: {self}");
        }
    }

    /// Checks for a success with one warning, which has these `words`.
    #[track_caller]
    pub fn assert_warning(&self, words: &[&str]) {
        assert!(self.status.success() && self.stderr.matches("warning:").count() == 1, "{self}");
        assert!(
            words.iter().all(|word| self.stderr.contains(word)),
            "not all of {words:?}: {self}"
        );
    }
}

impl std::fmt::Display for Outcome {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}\n{}\n{}{:.600}", self.line, self.status, self.stderr, self.stdout)
    }
}
