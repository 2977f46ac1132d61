#!/usr/bin/env bash
# Aligns a family of sequences on all ranks of the job.
# Usage: sbatch [OPTIONS] msa.sbatch INPUT [FLAGS of strandline-msa]
#
#SBATCH --job-name=strandline-msa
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

align strandline-msa "$@"
