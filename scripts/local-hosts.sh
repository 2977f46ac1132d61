#!/usr/bin/env bash
# Runs a command under Open MPI on four hosts, host1 to host4: network namespaces on a bridge, each
# with its own name and temporary directory. They reach nothing else, and end with this script.
# Usage: scripts/local-hosts.sh [OPTIONS of mpirun] COMMAND...
#
# SIGUSR2 cuts host3 off, as a pulled cable would.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin
readonly HOSTS=(host{1..4}) NETWORK=10.0.0

self=$(realpath "${BASH_SOURCE[0]}")

case ${1:-} in
--on)
    # What mpirun takes for ssh. The host is named by its address.
    host=host${2##*.}
    # shellcheck disable=SC2016 # The inner shell expands them.
    exec ip netns exec "$host" unshare --uts env "TMPDIR=/run/$host" \
        sh -c 'hostname "$0" && eval "$*"' "$host" "${@:3}"
    ;;
--inside) shift ;;
*)
    if ((EUID != 0 || $# == 0)); then
        echo "usage, as root: $0 [OPTIONS of mpirun] COMMAND..." >&2
        exit 2
    fi
    exec unshare --net --mount "$self" --inside "$@"
    ;;
esac

# The names of namespaces are files in /run, so these are seen by no other process.
mount -t tmpfs hosts /run
ln -s "$self" /run/hosts.sh
ip link add bridge0 up type bridge
for host in "${HOSTS[@]}"; do
    mkdir "/run/$host"
    ip netns add "$host"
    ip link add "$host" up master bridge0 type veth peer name eth0 netns "$host"
    ip -n "$host" address add "$NETWORK.${host#host}/24" dev eth0
    ip -n "$host" link set eth0 up
    ip -n "$host" link set lo up
done

trap 'for host in "${HOSTS[@]}"; do ip netns pids "$host"; done | xargs -r kill -KILL' EXIT
trap 'ip link set host3 down' USR2
unset OMPI_MCA_orte_tmpdir_base OMPI_MCA_btl_vader_backing_directory
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_btl=self,tcp
export OMPI_MCA_btl_tcp_if_include=eth0 OMPI_MCA_oob_tcp_if_include=eth0
command=(mpirun -H "$(echo $NETWORK.{1..4} | tr ' ' ,)" --bind-to none
    --mca plm_rsh_no_tree_spawn 1 --mca plm_rsh_agent "/run/hosts.sh --on" "$@")
/run/hosts.sh --on $NETWORK.1 "${command[@]@Q}" &
# A trap cuts `wait` short.
while kill -0 $! 2>/dev/null; do wait $! || true; done
wait $!
