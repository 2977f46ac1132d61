# shellcheck shell=bash
# What the job scripts share: launching ranks, and requeueing before the time limit or after a stall.
#
# Slurm runs a copy of a job script, so each finds this file through `scontrol show job`, or in the
# folder that $STRANDLINE_SLURM names.

readonly BAD_USAGE=2 STOPPED=75

# The warning may come at any moment, so the trap precedes all that takes time.
warned=0
launcher_pid=
trap on_warning USR1

on_warning() {
    warned=1
    say "the time limit is near; stopping"
    [[ -z $launcher_pid ]] || kill -USR1 "$launcher_pid" 2>/dev/null || true
}

say() { printf 'strandline job: %s\n' "$*" >&2; }

refuse() {
    say "error: $*"
    exit $BAD_USAGE
}

scripts=$(dirname "${BASH_SOURCE[0]}")
# shellcheck source=slurm/site.sh
source "${STRANDLINE_SITE:-$scripts/site.sh}" || refuse "the site's settings failed to load"
# Only now, since `module` seldom survives these options.
set -euo pipefail
: "${STRANDLINE_MPI:=pmix}" "${STRANDLINE_SCRATCH:=}" "${STRANDLINE_MAX_REQUEUES:=20}"
PATH=$PATH:$scripts/../bin:$scripts/../target/release

# As the default, and not as --scratch, it is passed over on a node where it is a RAM disk.
[[ -z ${SLURM_TMPDIR:-} ]] || export TMPDIR=$SLURM_TMPDIR

# The ranks on the first node, on the first two, and so on. Slurm writes 2,2,2,1 as 2(x3),1.
ranks=0 ranks_within=()
for group in ${SLURM_TASKS_PER_NODE//,/ }; do
    [[ $group =~ ^([0-9]+)(\(x([0-9]+)\))?$ ]] || refuse "cannot read SLURM_TASKS_PER_NODE"
    tasks=${SLURM_NTASKS_PER_NODE:-${SLURM_NTASKS:+${BASH_REMATCH[1]}}}
    for ((node = 0; node < ${BASH_REMATCH[3]:-1}; node++)); do
        ranks_within+=($((ranks += ${tasks:-1} < BASH_REMATCH[1] ? ${tasks:-1} : BASH_REMATCH[1])))
    done
done
threads=${SLURM_CPUS_PER_TASK:-1}

# flag_value LONG SHORT WORD...: prints the last value that the words give a flag, or fails.
flag_value() {
    local long=$1 short=${2:-$1} value=
    shift 2
    while (($#)) && [[ $1 != -- ]]; do
        case $1 in
        "$long" | "$short") value=${2:-} ;;
        "$long"=* | "$short"=*) value=${1#*=} ;;
        --*) ;;
        "$short"*) value=${1#"$short"} ;;
        esac
        shift
    done
    [[ -n $value ]] && printf '%s' "$value"
}

# Ends this run of the job. Slurm starts the script again, unless the job was cancelled.
requeue() {
    if ((${SLURM_RESTART_COUNT:-0} >= STRANDLINE_MAX_REQUEUES)); then
        say "not requeueing more than $STRANDLINE_MAX_REQUEUES times; submit it again to go on, with a longer --time"
    elif [[ $(scontrol show job "$this_job") == *JobState=RUNNING* ]]; then
        say "requeueing"
        scontrol requeue "$this_job" || say "this cluster does not requeue; submit it again to go on"
    fi
    exit $STOPPED
}
# The plain number of one task of an array stands for all of them.
this_job=${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}

# Changes whenever the result file that the words name is written.
result_stamp() { stat --format='%i %y' -- "$(flag_value --output -o "$@")" 2>/dev/null || true; }

# Prints how many of the job's first nodes hold $ranks ranks.
nodes_needed() {
    local nodes=1
    while ((ranks_within[nodes - 1] < ranks)); do ((nodes++)); done
    echo $nodes
}

# launch PROGRAM ARGUMENT...: runs it on $ranks ranks, and returns its status unless it is stopped.
# The arguments name a result file.
launch() {
    local program launcher earlier stall_note defaults=() status=0
    program=$(type -P "$1") || refuse "$1 is not on the PATH; add its folder in site.sh"
    shift
    flag_value --threads -t "$@" >/dev/null || defaults+=("--threads=$threads")
    if [[ -n $STRANDLINE_SCRATCH ]] && ! flag_value --scratch "" "$@" >/dev/null; then
        defaults+=("--scratch=$STRANDLINE_SCRATCH")
    fi
    if [[ $STRANDLINE_MPI == mpirun ]]; then
        launcher=(mpirun -n "$ranks" --bind-to none)
    else
        # Slurm 22.05 does not pass --cpus-per-task on from sbatch. One rank needs no MPI.
        launcher=(srun "--ntasks=$ranks" "--cpus-per-task=$threads" --kill-on-bad-exit=1
            --export=ALL --relative=0 "--nodes=$(nodes_needed)"
            "--mpi=$( ((ranks > 1)) && echo "$STRANDLINE_MPI" || echo none)")
    fi
    ((!warned)) || requeue
    say "$ranks rank(s) of $threads CPU(s): ${program##*/} ${defaults[*]@Q} ${*@Q}"

    earlier=$(result_stamp "$@")
    stall_note=$(flag_value --output -o "$@").stalled
    rm -f -- "$stall_note"
    STRANDLINE_STALL_NOTE=$stall_note "${launcher[@]}" "$program" "${defaults[@]}" "$@" </dev/null &
    launcher_pid=$!
    # The launcher may wait for a silent host for ever. A trap runs between two sleeps.
    while kill -0 "$launcher_pid" 2>/dev/null && [[ ! -e $stall_note ]]; do
        sleep 0.2
    done
    if [[ -e $stall_note ]]; then
        rm -f -- "$stall_note"
        say "a host has fallen silent"
        [[ ${STRANDLINE_CHECKPOINTS:-yes} != no ]] || exit 1
        requeue
    fi
    wait "$launcher_pid" || status=$?
    launcher_pid=
    # MPICH's mpirun may exit with 0 after passing a signal on, whatever the ranks' status.
    if ((warned)) && [[ $(result_stamp "$@") == "$earlier" ]]; then
        status=$STOPPED
    fi
    if ((status == STOPPED || (warned && status != 0))); then
        requeue
    fi
    return $status
}

# align PROGRAM ARGUMENT...: launches it with a result file, and a checkpoint beside that.
align() {
    local program=$1 result defaults=() checkpoint=
    shift
    (($#)) || refuse "give the arguments of $program after the script's name"
    if ! result=$(flag_value --output -o "$@"); then
        result=strandline-$this_job.h5
        defaults+=("--output=$result")
    fi
    if flag_value --checkpoint "" "$@" >/dev/null; then
        :
    elif [[ ${STRANDLINE_CHECKPOINTS:-yes} == no ]]; then
        trap 'say "the time limit is near, and there is no checkpoint"' USR1
    else
        checkpoint=$result.ckpt
        defaults+=("--checkpoint=$checkpoint")
    fi
    launch "$program" "${defaults[@]}" "$@" || return
    [[ -z $checkpoint ]] || rmdir -- "$checkpoint" 2>/dev/null || true
    say "the result is in $result"
}

# once STEM COMMAND...: runs it with its output in STEM.out, unless it has made STEM.h5 before.
once() {
    local stem=$1
    shift
    if [[ -f $stem.h5 && -f $stem.done && $(<"$stem.done") == "${*@Q}" ]]; then
        say "$stem.h5 is done already"
        return
    fi
    rm -f -- "$stem.done"
    "$@" >"$stem.out" || return
    printf '%s\n' "${*@Q}" >"$stem.done"
}
