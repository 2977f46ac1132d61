#!/usr/bin/env bash
# A scaling sweep: one pair on all ranks of the job, and on each smaller power of two.
# Usage: sbatch [OPTIONS] scaling.sbatch strong|weak FOLDER QUERY [TARGET] [FLAGS of strandline-pair]
#
# strong: every run aligns the whole pair.
# weak:   smaller runs align prefixes, unpruned, so that the cells of each rank stay the same.
#
# The run on N ranks gives FOLDER/KIND-N.h5. A resumed run would have false timings, so a requeued
# sweep keeps its finished runs and starts the interrupted one afresh.
#
#SBATCH --job-name=strandline-scaling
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

[[ $# -ge 3 && $1 =~ ^(strong|weak)$ ]] || refuse "give strong or weak, a folder for the results, and the pair"
kind=$1 folder=$2 most=$ranks
shift 2
if [[ $kind == weak ]]; then
    for flag in --format --query-range --target-range; do
        ! flag_value $flag "" "$@" >/dev/null || refuse "a weak sweep sets $flag itself; drop it"
    done
    set -- --no-prune "$@"
fi
mkdir -p -- "$folder"

# measure RANKS ARGUMENT...
measure() {
    ranks=$1
    local stem=$folder/$kind-$ranks
    once "$stem" launch strandline-pair "--output=$stem.h5" --format=json "${@:2}"
}

# prefix query|target RANKS: the range that gives so many ranks their share of the cells.
prefix() {
    grep -m 1 -oE "\"$1_length\": ?[0-9]+" "$folder/$kind-$most.out" |
        awk -F : -v ranks="$2" -v most="$most" '{ printf "1-%.0f", $2 * sqrt(ranks / most) }'
}

measure "$most" "$@"
for ((fewer = 1; fewer < most; fewer *= 2)); do
    ranges=()
    if [[ $kind == weak ]]; then
        ranges=("--query-range=$(prefix query $fewer)" "--target-range=$(prefix target $fewer)")
    fi
    measure $fewer "${ranges[@]}" "$@"
done
say "compare the runs with: strandline report ${folder@Q}/$kind-*.h5 -o $kind.html"
