#!/usr/bin/env bash
# A job array over a list of pairs. Its tasks take the pairs in turn, so it may have any size.
# Usage: sbatch --array=1-N [OPTIONS] pair-array.sbatch LIST FOLDER [FLAGS of strandline-pair]
#
# A line of LIST names a query's file and a target's, with a tab between if they contain spaces.
# Line K gives FOLDER/K.h5 and FOLDER/K.out. Submitted again, the job does only what is missing.
#
#SBATCH --job-name=strandline-pair-array
#SBATCH --output=strandline-%A_%a.out
#SBATCH --error=strandline-%A_%a.log
#SBATCH --open-mode=append
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@300
#SBATCH --requeue

script=$(scontrol show job "${SLURM_JOB_ID:?submit this with sbatch}" | sed -n '/^ *Command=/{s///p;q}')
[[ $script == /* ]] || script=$SLURM_SUBMIT_DIR/$script
# shellcheck source=slurm/common.sh
source "${STRANDLINE_SLURM:-$(dirname "${script%%.sbatch*}")}/common.sh" || exit

(($# >= 2)) || refuse "give a list of pairs and a folder for the results"
list=$1 folder=$2
shift 2
[[ -f $list && -r $list ]] || refuse "cannot read the list $list"

tasks=${SLURM_ARRAY_TASK_COUNT:-1} step=${SLURM_ARRAY_TASK_STEP:-1} first=${SLURM_ARRAY_TASK_MIN:-0}
if ((${SLURM_ARRAY_TASK_MAX:-0} != first + (tasks - 1) * step)); then
    refuse "give --array one range, as in 1-$tasks; finished pairs are skipped anyway"
fi
turn=$(((${SLURM_ARRAY_TASK_ID:-0} - first) / step))
mkdir -p -- "$folder"

mapfile -t lines <"$list"
pairs=0 failed=()
for index in "${!lines[@]}"; do
    line=${lines[index]%$'\r'} number=$((index + 1))
    [[ ! $line =~ ^[[:space:]]*(#|$) ]] || continue
    ((pairs++ % tasks == turn)) || continue
    separator=' '
    [[ $line != *$'\t'* ]] || separator=$'\t'
    IFS=$separator read -ra files <<<"$line"
    stem=$folder/$number
    once "$stem" align strandline-pair "--output=$stem.h5" "$@" -- "${files[@]}" || failed+=("$number")
done
((pairs)) || refuse "$list names no pairs"
if ((${#failed[@]})); then
    say "error: these lines of $list failed: ${failed[*]}"
    exit 1
fi
