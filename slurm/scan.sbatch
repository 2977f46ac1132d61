#!/usr/bin/env bash
# Scores queries against a database on all ranks of the job.
# Usage: sbatch [OPTIONS] scan.sbatch QUERIES DATABASE [FLAGS of strandline-scan]
#
#SBATCH --job-name=strandline-scan
#SBATCH --output=strandline-%j.out
#SBATCH --error=strandline-%j.log
#SBATCH --open-mode=append
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@300
#SBATCH --requeue

script=$(scontrol show job "${SLURM_JOB_ID:?submit this with sbatch}" | sed -n '/^ *Command=/{s///p;q}')
[[ $script == /* ]] || script=$SLURM_SUBMIT_DIR/$script
# shellcheck source=slurm/common.sh
source "${STRANDLINE_SLURM:-$(dirname "${script%%.sbatch*}")}/common.sh" || exit

align strandline-scan "$@"
