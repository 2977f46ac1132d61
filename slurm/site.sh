# shellcheck shell=bash
# Everything that differs between clusters. Each job reads this file, or else the one that
# $STRANDLINE_SITE names. Source it before sbatch too, so that its SBATCH_ variables apply.

# Where jobs go.
# export SBATCH_PARTITION=compute
# export SBATCH_ACCOUNT=my-project

# The libraries that Strandline was built with, and the programs themselves.
# module load openmpi hdf5
# PATH=$HOME/.cargo/bin:$PATH

# How ranks start: mpirun, or a type from `srun --mpi=list`. Open MPI takes pmix, and MPICH pmi2.
# STRANDLINE_MPI=pmix

# A disk of each node's own, where borders spill. By default $SLURM_TMPDIR, $TMPDIR or /tmp.
# STRANDLINE_SCRATCH=/local/scratch

# With no, jobs keep no checkpoint, and so run until they end or are killed.
# STRANDLINE_CHECKPOINTS=yes

# How often a job may requeue itself before it gives up.
# STRANDLINE_MAX_REQUEUES=20
