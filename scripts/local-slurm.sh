#!/usr/bin/env bash
# A real Slurm of several nodes, on loopback, with its own folder, ports, socket and key. The default
# partition has the nodes n1 to n4, and the partition `spare` has n5 to n7.
# Usage: scripts/local-slurm.sh start FOLDER     then: export SLURM_CONF=FOLDER/slurm.conf
#        scripts/local-slurm.sh stop FOLDER
#        scripts/local-slurm.sh run COMMAND...   starts one, runs the command, and stops it
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin
readonly NODES=(n{1..7})

fail() {
    echo "error: $*" >&2
    exit 1
}

# within SECONDS TEST...
within() {
    local deadline=$((SECONDS + $1))
    until "${@:2}"; do
        ((SECONDS < deadline)) || return 1
        sleep 0.2
    done
}

nodes_are_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null | sort -u) == idle ]]; }
queue_is_empty() { [[ -z $(squeue --noheader 2>/dev/null) ]]; }

# Empty once the daemon has removed its file, which it may do at any moment.
pid_of() { cat "$dir/$1.pid" 2>/dev/null || true; }
# Whether $1 is a live process of this folder, and not a recycled id.
is_running() { [[ -n $1 ]] && grep -qsF "$dir/" "/proc/$1/cmdline"; }
has_ended() { ! is_running "$1"; }

# A port, below the ephemeral ones, that is unused like one after it for each node.
free_ports() {
    local port
    while port=$((20000 + RANDOM % 10000)); do
        seq $port $((port + ${#NODES[@]})) | xargs printf ':%04X \n' |
            grep -qsFf - /proc/net/tcp{,6} || break
    done
    echo $port
}

# configure ADDRESS
configure() {
    local port
    port=$(free_ports)
    cat >"$SLURM_CONF" <<END
ClusterName=local
SlurmctldHost=localhost($1)
SlurmctldPort=$port
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
# A requeued job waits until its credential has expired.
AuthInfo=socket=$dir/munge.sock,cred_expire=10
StateSaveLocation=$dir/state
SlurmdSpoolDir=$dir/spool-%n
TmpFS=$dir/tmp-%n
SlurmctldPidFile=$dir/slurmctld.pid
SlurmdPidFile=$dir/%n.pid
SlurmctldLogFile=$dir/slurmctld.log
SlurmdLogFile=$dir/%n.log
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/affinity
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
NodeName=n[1-7] NodeHostname=localhost NodeAddr=$1 Port=[$((port + 1))-$((port + 7))] \
$(slurmd -C | sed -n '1s/^NodeName=[^ ]* //p')
PartitionName=main Nodes=n[1-4] Default=YES State=UP OverSubscribe=FORCE:8
PartitionName=spare Nodes=n[5-7] State=UP
END
}

start() {
    ((EUID == 0)) || fail "slurmd needs root"
    [[ $dir =~ ^[[:alnum:]/._-]+$ ]] || fail "slurm.conf cannot name $dir; use a plainer path"
    [[ ! -e $SLURM_CONF ]] || fail "$dir is in use; stop it, or name another folder"
    mkdir -p "$dir/state" "${NODES[@]/#/$dir/spool-}" "${NODES[@]/#/$dir/tmp-}"
    # The daemons listen where the host's name points. If that is a network, they get another name.
    local address node on_loopback=()
    address=$(getent ahostsv4 "$(uname -n)" | awk 'NR == 1 { print $1 }') || true
    if [[ $address != 127.* ]]; then
        address=127.0.0.1
        on_loopback=(unshare --uts sh -c 'hostname localhost && exec "$@"' sh)
        "${on_loopback[@]}" true || fail "the name $(uname -n) must resolve to a loopback address"
    fi
    configure "$address"

    trap 'tail -n 5 "$dir"/*.log >&2; stop' EXIT
    (umask 077 && head -c 128 /dev/urandom >"$dir/munge.key")
    munged --force --socket="$dir/munge.sock" --key-file="$dir/munge.key" \
        --pid-file="$dir/munged.pid" --log-file="$dir/munged.log" --seed-file="$dir/munge.seed"
    "${on_loopback[@]}" slurmctld -c -f "$SLURM_CONF"
    for node in "${NODES[@]}"; do
        "${on_loopback[@]}" slurmd -N "$node" -f "$SLURM_CONF"
    done
    within 60 nodes_are_idle || fail "the nodes did not come up"
    trap - EXIT
}

stop() {
    if is_running "$(pid_of slurmctld)"; then
        scancel --user="$(id -un)" || true
        within 45 queue_is_empty || echo "warning: some jobs have not ended" >&2
    fi
    local daemon pid
    for daemon in "${NODES[@]}" slurmctld munged; do
        pid=$(pid_of "$daemon")
        is_running "$pid" || continue
        kill "$pid"
        within 20 has_ended "$pid" || kill -KILL "$pid"
    done
    rm -f "$SLURM_CONF"
}

case ${1:-}:$# in
start:2 | stop:2) dir=$(realpath --canonicalize-missing "$2") ;;
run:[2-9] | run:[1-9][0-9]*) dir=$(mktemp -d /tmp/local-slurm.XXXXXX) ;;
*) fail "usage: $0 start FOLDER | stop FOLDER | run COMMAND..." ;;
esac
# Whatever this shell knows of another Slurm does not apply to this one.
unset "${!SLURM_@}" "${!SBATCH_@}" "${!SCANCEL_@}" "${!SQUEUE_@}" "${!SINFO_@}"
export SLURM_CONF=$dir/slurm.conf

case $1 in
start)
    start
    echo "export SLURM_CONF=$SLURM_CONF"
    ;;
stop) stop ;;
run)
    start
    trap 'stop; rm -rf "$dir"' EXIT
    STRANDLINE_LOCAL_SLURM=$dir "${@:2}"
    ;;
esac
