#!/usr/bin/env bash
# Installs what is missing for the given purposes.
# Usage: scripts/setup.sh [build] [test] [lint] [wheel] [bench] [slurm] [hosts] [mpich] [static-hdf5]
#
# A need is tested by what it provides, not by its package, so environment modules satisfy it too.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
PATH=$PATH:/usr/lib64/openmpi/bin:/usr/sbin:/sbin

apt_packages=()
dnf_packages=()
missing=()
requirements=()
needs_own_package=false

fail() {
    printf '%s\n' "$@" >&2
    exit 1
}

has() { command -v "$1" >/dev/null; }
has_mpi() { has mpirun && { has "${MPICC:-mpicc}" || [[ -n ${MPI_PKG_CONFIG:-} ]]; }; }
has_hdf5() { [[ -n ${HDF5_DIR:-} || -f /usr/include/hdf5.h ]] || pkg-config --exists hdf5 2>/dev/null; }
# Not libclang-cpp, which is another library.
has_libclang() { [[ -n ${LIBCLANG_PATH:-} || $(ldconfig -p 2>/dev/null) =~ libclang(-[0-9]+)?\.so ]]; }
has_chromium() { has chromium || has chromium-browser; }
has_slurm() { has slurmctld && has slurmd && has sbatch && has munged; }
has_mpich() { has mpicc.mpich || has /usr/lib64/mpich/bin/mpicc; }
has_python() {
    [[ -x .venv/bin/pip ]] || python3 -c '
import ensurepip, os, sysconfig
assert os.path.exists(sysconfig.get_path("include") + "/Python.h")' 2>/dev/null
}

# need NAME APT_PACKAGES DNF_PACKAGES TEST...
need() {
    local name=$1 apt dnf
    read -ra apt <<<"$2"
    read -ra dnf <<<"$3"
    shift 3
    if ! "$@"; then
        missing+=("$name")
        apt_packages+=("${apt[@]}")
        dnf_packages+=("${dnf[@]}")
    fi
}

need_python() {
    need Python "python3 python3-venv python3-dev" "python3 python3-devel" has_python
    requirements+=("$1")
}

install_system_packages() {
    ((${#missing[@]})) || return 0
    local install as_root=()
    if has apt-get; then
        install=(apt-get install -y --no-install-recommends "${apt_packages[@]}")
    elif has dnf; then
        install=(dnf install -y "${dnf_packages[@]}")
    else
        fail "Missing: ${missing[*]}. Install them with this system's package manager."
    fi
    if ((EUID != 0)); then
        # sudo may ask for a password only where somebody can answer.
        if has sudo && { sudo -n true 2>/dev/null || { [[ -t 0 ]] && sudo -v; }; }; then
            as_root=(sudo)
        else
            fail "Missing: ${missing[*]}. Installing needs root; ask an administrator for" \
                "    ${install[*]}" \
                "On a cluster, find them with 'module avail' and load them, for example" \
                "    module load gcc openmpi hdf5 llvm python samtools" \
                "and set HDF5_DIR and LIBCLANG_PATH if the modules do not." \
                "Rust itself installs without root from https://rustup.rs."
        fi
    fi
    echo "Installing: ${missing[*]}" >&2
    if has apt-get; then
        "${as_root[@]}" apt-get update -qq
    fi
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive "${install[@]}"
}

check_rust() {
    local wanted found
    wanted=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
    found=$(rustc --version 2>/dev/null | cut -d ' ' -f 2) || true
    if ! has cargo || ! printf '%s\n' "$wanted" "$found" | sort --version-sort --check=quiet; then
        fail "Rust $wanted or later is needed (found: ${found:-none})." \
            "Get it from https://rustup.rs, which needs no root, or run 'rustup update stable'."
    fi
}

# A copy of each installed list stays in .venv, so an unchanged list costs one comparison.
install_python_packages() {
    local list=requirements/$1.txt installed=.venv/installed-$1.txt
    cmp -s "$list" "$installed" && return
    if [[ ! -x .venv/bin/pip ]]; then
        python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
            fail "Python 3.11 or later is needed as python3 (found: $(python3 --version))."
        python3 -m venv .venv
    fi
    echo "Installing $list into .venv" >&2
    .venv/bin/pip install --quiet --requirement "$list"
    cp "$list" "$installed"
}

# need_rust_tool SUBCOMMAND COMPONENT APT_PACKAGE
need_rust_tool() {
    if has rustup; then
        cargo "$1" --version &>/dev/null || rustup component add "$2"
    else
        need "$2" "$3" "$2" has "cargo-$1"
    fi
}

# Debian's current Rust is the one it packages for web browsers.
debian_rust=cargo
[[ $(sed -n 's/^ID=//p' /etc/os-release 2>/dev/null) == debian ]] && debian_rust=cargo-web

for purpose in "${@:-build}"; do
    case $purpose in
    build)
        need Rust "$debian_rust" cargo has cargo
        need cc build-essential gcc has cc
        need pkg-config pkg-config pkgconf-pkg-config has pkg-config
        need MPI "libopenmpi-dev openmpi-bin" openmpi-devel has_mpi
        need HDF5 libhdf5-dev hdf5-devel has_hdf5
        need libclang libclang-dev clang-devel has_libclang
        ;;
    test)
        need Chromium "chromium fonts-liberation" chromium has_chromium
        # Only Debian and its descendants package PAML, BLAST and the tree programs.
        if has apt-get; then
            need PAML paml paml has yn00
            need IQ-TREE iqtree iqtree has iqtree2
            need BLAST ncbi-blast+ ncbi-blast+ has blastp
            need QuickTree quicktree quicktree has quicktree
        fi
        need samtools samtools samtools has samtools
        need bcftools bcftools bcftools has bcftools
        need "GNU-time" time time test -n "$(type -P time)"
        need_python test
        requirements+=(wheel)
        ;;
    lint)
        need shellcheck shellcheck ShellCheck has shellcheck
        need_rust_tool fmt rustfmt rustfmt-web
        need_rust_tool clippy clippy rust-web-clippy
        need_python lint
        ;;
    wheel)
        need Rust "$debian_rust" cargo has cargo
        need cc build-essential gcc has cc
        need_python wheel
        ;;
    bench)
        need c++ build-essential gcc-c++ has c++
        need "GNU-time" time time test -n "$(type -P time)"
        need EMBOSS "emboss emboss-data" EMBOSS has needle
        need MAFFT mafft mafft has mafft
        # Only Debian and its descendants package all the peers of many_pairs and chromosomes.
        if has apt-get; then
            need git git git has git
            need BLAST ncbi-blast+ ncbi-blast+ has blastp
            need MUSCLE muscle muscle has muscle
            need minimap2 minimap2 minimap2 has minimap2
            need vsearch vsearch vsearch has vsearch
            need WFA2 libwfa2-dev libwfa2-dev test -d /usr/include/wfa2lib
            need edlib libedlib-dev libedlib-dev test -f /usr/include/edlib.h
            need parasail libparasail-dev libparasail-dev test -f /usr/include/parasail.h
        fi
        need_python bench
        needs_own_package=true
        ;;
    slurm)
        need Slurm "slurmctld slurmd slurm-client slurm-wlm-basic-plugins munge" \
            "slurm slurm-slurmctld slurm-slurmd munge" has_slurm
        ;;
    hosts) need ip iproute2 iproute has ip ;;
    mpich) need MPICH "mpich libmpich-dev" mpich-devel has_mpich ;;
    static-hdf5)
        need c++ build-essential gcc-c++ has c++
        need_python static-hdf5
        ;;
    *) fail "usage: $0 [build] [test] [lint] [wheel] [bench] [slurm] [hosts] [mpich] [static-hdf5]" ;;
    esac
done

install_system_packages
check_rust
for list in "${requirements[@]}"; do
    install_python_packages "$list"
done
# Installed each time, so that the benchmarks never measure an older build.
if $needs_own_package; then
    echo "Installing the Python package into .venv" >&2
    .venv/bin/pip install --quiet .
fi
