#!/usr/bin/env bash
# Repeats the papers' experiments on all cores of the job. It needs a checkout of the sources, in
# which `scripts/setup.sh bench` has run.
# Usage: sbatch [OPTIONS] papers.sbatch [EXPERIMENT...] [FLAGS of python -m benches.papers]
#
#SBATCH --job-name=strandline-papers
#SBATCH --output=strandline-%j.out
#SBATCH --error=strandline-%j.log
#SBATCH --time=01:00:00

script=$(scontrol show job "${SLURM_JOB_ID:?submit this with sbatch}" | sed -n '/^ *Command=/{s///p;q}')
[[ $script == /* ]] || script=$SLURM_SUBMIT_DIR/$script
# shellcheck source=slurm/common.sh
source "${STRANDLINE_SLURM:-$(dirname "${script%%.sbatch*}")}/common.sh" || exit

checkout=${STRANDLINE_CHECKOUT:-$scripts/..}
[[ -d $checkout/benches ]] || refuse "set STRANDLINE_CHECKOUT to a checkout of the sources"
program=$(type -P strandline) || refuse "strandline is not on the PATH; add its folder in site.sh"
# Some runs have more ranks than cores on purpose.
template="srun --mpi=$STRANDLINE_MPI --overcommit --cpu-bind=none --kill-on-bad-exit=1 --ntasks={ranks}"
[[ $STRANDLINE_MPI != mpirun ]] || template="mpirun -n {ranks} --bind-to none"

PYTHONPATH=$checkout "${STRANDLINE_PYTHON:-$checkout/.venv/bin/python}" -m benches.papers \
    --bin "$(dirname "$program")" --cores $((ranks * threads)) --launcher "$template" "$@"
