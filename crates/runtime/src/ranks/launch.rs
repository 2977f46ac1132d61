//! What the environment says about how this process was started, and the mistakes that it shows.

use std::collections::BTreeSet;
use std::time::Duration;

use super::host::{Place, launcher_cpus};
use super::link::library;
use crate::Error;

/// How long other ranks give rank 0 to explain a failure that they cannot meet it to agree on.
const TIME_TO_EXPLAIN: Duration = Duration::from_secs(1);

/// When to start MPI, which takes longer than many whole alignments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MpiUse {
    /// Only under a launcher such as `mpirun` or `srun`.
    #[default]
    Auto,
    /// Also without one.
    Always,
    /// Never: each process works alone.
    Never,
}

/// Where launchers that speak to an MPI library put the rank.
const RANK_VARIABLES: [&str; 4] =
    ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "MV2_COMM_WORLD_RANK"];

pub(crate) fn number_in(variable: &str) -> Option<u64> {
    std::env::var(variable).ok()?.parse().ok()
}

fn mpi_rank() -> Option<u64> {
    RANK_VARIABLES.into_iter().find_map(number_in)
}

fn is_set(variable: &str) -> bool {
    std::env::var_os(variable).is_some()
}

/// Whether this process is a task of `srun`.
fn under_srun() -> bool {
    // `mpirun` starts its daemons with `srun`, and its ranks inherit the daemons' variables.
    is_set("SLURM_STEP_NUM_TASKS") && !is_set("OMPI_COMM_WORLD_SIZE") && !is_set("MPI_LOCALNRANKS")
}

/// The tasks of the `srun` step that this process is one of, if there are several.
fn step_tasks() -> Option<u64> {
    number_in("SLURM_STEP_NUM_TASKS").filter(|&tasks| tasks > 1 && under_srun())
}

fn is_open_mpi() -> bool {
    library().is_some_and(|version| version.starts_with("Open MPI"))
}

/// This process's rank according to its launcher, if it has one. It is known before MPI starts.
pub fn launcher_rank() -> Option<usize> {
    mpi_rank().or_else(|| step_tasks().and(number_in("SLURM_PROCID"))).map(|rank| rank as usize)
}

impl MpiUse {
    pub(crate) fn is_wanted(self) -> Result<bool, Error> {
        // A step of one task may run many programs, but PMIx lets only the first of them start MPI.
        let is_alone = under_srun() && step_tasks().is_none();
        let is_launched = mpi_rank().is_some() && !is_alone;
        let is_wanted = self == Self::Always || (is_launched && library().is_some());
        if self == Self::Never {
            return Ok(false);
        } else if !is_wanted {
            check_size(1)?;
            warn_of_idle_nodes();
        } else if under_srun() && is_launched && !is_set("PMIX_RANK") && is_open_mpi() {
            // Only a warning, since Open MPI 4 can be built for PMI-2. Otherwise it aborts.
            tracing::warn!("Open MPI seldom starts under srun --mpi=pmi2; use srun --mpi=pmix");
        }
        Ok(is_wanted)
    }
}

/// Refuses to be one of several copies that each take themselves for a whole job.
pub(crate) fn check_size(ranks: usize) -> Result<(), Error> {
    let launched = step_tasks()
        .or_else(|| ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"].into_iter().find_map(number_in));
    let Some(tasks) = launched.filter(|&tasks| tasks > 1 && ranks == 1) else { return Ok(()) };
    if launcher_rank().is_some_and(|rank| rank > 0) {
        // Launchers kill all tasks once one has failed.
        std::thread::sleep(TIME_TO_EXPLAIN);
    }
    if library().is_none() {
        return Err(Error::usage(format!(
            "{tasks} tasks were started, but this build has no MPI; run it without a launcher or \
             with --mpi never, or install an MPI library and libclang, and build with the feature `mpi`"
        )));
    }
    let (library, kind) =
        if is_open_mpi() { ("Open MPI", "pmix") } else { ("MPICH or a relative of it", "pmi2") };
    Err(Error::usage(format!(
        "{tasks} tasks were started, but MPI does not connect them; Strandline was built with \
         {library}, so launch it with that library's mpirun or with srun --mpi={kind}; if your \
         launcher is another, try --mpi always; if each task is to work alone, give --mpi never"
    )))
}

fn warn_of_idle_nodes() {
    let nodes = number_in("SLURM_JOB_NUM_NODES").unwrap_or(1);
    if nodes > 1 && !under_srun() {
        tracing::warn!(
            "the job has {nodes} nodes, but without a launcher only this one works; \
             start the program with srun, or give --mpi never"
        );
    }
}

/// Explains why the `neighbours` on this host were left fewer CPUs than the user will expect.
pub(crate) fn warn_of_idle_cpus(own: &Place, neighbours: &[Place]) {
    let allocated = number_in("SLURM_CPUS_PER_TASK").unwrap_or(0);
    if under_srun() && allocated > own.cpus.len() as u64 {
        tracing::warn!(
            "the job has {allocated} CPUs for each task, but srun gave this one {}; \
             repeat --cpus-per-task={allocated} after srun",
            own.cpus.len()
        );
    }
    let chosen = ["OMPI_MCA_hwloc_base_binding_policy", "OMPI_MCA_rmaps_base_mapping_policy"];
    if is_set("OMPI_COMM_WORLD_SIZE") && !chosen.into_iter().any(is_set) {
        let used = neighbours.iter().flat_map(|place| &place.cpus).collect::<BTreeSet<_>>().len();
        if let Some(all) = launcher_cpus().filter(|&all| all > used) {
            tracing::warn!(
                "mpirun has bound this host's ranks to {used} of its {all} CPUs; to use all, add \
                 --bind-to none or --map-by slot:PE={} to mpirun; to use so few, give --threads",
                (all / neighbours.len()).max(1)
            );
        }
    }
}
