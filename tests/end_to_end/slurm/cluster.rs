//! Submitting to the local Slurm, and following a job.

use std::fmt::{self, Display};
use std::ops::Deref;
use std::path::Path;
use std::time::{Duration, Instant};
use std::{env, fs, os, thread};

use crate::support::{Launch, Sandbox, checkout, program};

/// Far above any job's real time: reaching it means a hang.
const TIME_LIMIT: Duration = Duration::from_secs(300);
/// The scripts must cope with a folder of such a name.
const INSTALLATION: &str = "my $tools 100%";

/// A sandbox with the job scripts and the programs, laid out as in the archive.
pub struct Cluster(Sandbox);

impl Cluster {
    pub fn new() -> Self {
        // These tests must never reach a real cluster.
        let local = env::var_os("STRANDLINE_LOCAL_SLURM").expect("run this with make test-slurm");
        assert!(env::var_os("SLURM_CONF").is_some_and(|conf| Path::new(&conf).starts_with(local)));
        let sandbox = Sandbox::new();
        let root = sandbox.path(INSTALLATION);
        fs::create_dir(&root).unwrap();
        os::unix::fs::symlink(program(""), root.join("bin")).unwrap();
        sandbox.tool("cp", "-R").arg(checkout().join("slurm")).arg(root).stdout();
        Self(sandbox)
    }

    /// One of Strandline's programs, which is told where the job scripts are.
    pub fn installed(&self, name: &str, args: &str) -> Launch {
        let scripts = format!("STRANDLINE_SLURM={INSTALLATION}/slurm");
        self.tool("env", "").arg(scripts).arg(program(name)).args(args)
    }

    /// `sbatch` with these options and one of the scripts.
    pub fn sbatch(&self, options: &str, script: &str) -> Launch {
        self.tool("sbatch", options).arg(format!("{INSTALLATION}/slurm/{script}.sbatch"))
    }

    #[track_caller]
    pub fn submit(&self, sbatch: Launch) -> Job<'_> {
        // The job outlives the MPI session folder of the launch that submits it.
        let sbatch = sbatch
            .without("OMPI_MCA_orte_tmpdir_base")
            .without("OMPI_MCA_btl_vader_backing_directory")
            .over_tcp();
        let id = sbatch.stdout().split_whitespace().last().expect("a job id").to_owned();
        Job { cluster: self, id, deadline: Instant::now() + TIME_LIMIT }
    }
}

impl Deref for Cluster {
    type Target = Sandbox;

    fn deref(&self) -> &Sandbox {
        &self.0
    }
}

/// A submitted job, or all tasks of an array.
pub struct Job<'a> {
    cluster: &'a Cluster,
    pub id: String,
    deadline: Instant,
}

impl Job<'_> {
    /// Runs a Slurm command, in which `{}` stands for the job's id.
    #[track_caller]
    pub fn control(&self, command: &str) -> String {
        self.cluster.tool("env", &command.replace("{}", &self.id)).stdout()
    }

    #[track_caller]
    pub fn wait_until(&self, mut condition: impl FnMut() -> bool) {
        while !condition() {
            assert!(Instant::now() < self.deadline, "hangs: {self}");
            thread::sleep(Duration::from_millis(20));
        }
    }

    /// Waits for the end, and returns the sorted states of the tasks.
    #[track_caller]
    pub fn states(&self) -> Vec<String> {
        let mut states = Vec::new();
        self.wait_until(|| {
            thread::sleep(Duration::from_millis(200));
            let listed = self.control("squeue --noheader --states=all --format=%T --jobs={}");
            states = listed.lines().map(str::to_owned).collect();
            states.iter().all(|state| !state.ends_with("ING") && state != "STOPPED")
        });
        states.sort();
        states
    }

    /// The standard output of a job that must succeed.
    #[track_caller]
    pub fn completes(&self) -> String {
        assert_eq!(self.states(), ["COMPLETED"], "{self}");
        self.text_of("out")
    }

    /// Its standard error so far.
    pub fn log(&self) -> String {
        self.text_of("log")
    }

    fn text_of(&self, extension: &str) -> String {
        let starts = [".", "_"].map(|next| format!("strandline-{}{next}", self.id));
        let names = self.cluster.list(".").into_iter().filter(|name| {
            name.ends_with(extension) && starts.iter().any(|start| name.starts_with(start))
        });
        names.map(|name| String::from_utf8_lossy(&self.cluster.read(&name)).into_owned()).collect()
    }
}

impl Display for Job<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "job {}\n{}{:.600}", self.id, self.log(), self.text_of("out"))
    }
}
