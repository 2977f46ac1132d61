//! What the environment says about how this process was started.

use crate::Error;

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

/// The tasks of the `srun` step that this process is one of, if there are several.
fn step_tasks() -> Option<u64> {
    // `mpirun` starts its daemons with `srun`, and its ranks inherit the daemons' task count.
    let under_mpirun = ["OMPI_COMM_WORLD_SIZE", "MPI_LOCALNRANKS"]
        .into_iter()
        .any(|name| number_in(name).is_some());
    number_in("SLURM_STEP_NUM_TASKS").filter(|&tasks| tasks > 1 && !under_mpirun)
}

/// This process's rank according to its launcher, if it has one. It is known before MPI starts.
pub fn launcher_rank() -> Option<usize> {
    mpi_rank().or_else(|| step_tasks().and(number_in("SLURM_PROCID"))).map(|rank| rank as usize)
}

impl MpiUse {
    pub(crate) fn is_wanted(self) -> Result<bool, Error> {
        if self != Self::Never && mpi_rank().is_none() {
            check_size(1)?;
        }
        Ok(self == Self::Always || (self == Self::Auto && mpi_rank().is_some()))
    }
}

/// Refuses to be one of several copies that each take themselves for a whole job.
pub(crate) fn check_size(ranks: usize) -> Result<(), Error> {
    let launched = step_tasks()
        .or_else(|| ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"].into_iter().find_map(number_in));
    match launched {
        Some(tasks) if tasks > 1 && ranks == 1 => Err(Error::usage(format!(
            "{tasks} tasks were started, but MPI does not connect them; launch with srun --mpi=pmix, \
             or with the mpirun of the MPI library that Strandline was built with"
        ))),
        _ => Ok(()),
    }
}
