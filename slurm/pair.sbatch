#!/usr/bin/env bash
# Aligns two sequences on all ranks of the job.
# Usage: sbatch [OPTIONS] pair.sbatch QUERY [TARGET] [FLAGS of strandline-pair]
#
#SBATCH --job-name=strandline-pair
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

align strandline-pair "$@"
