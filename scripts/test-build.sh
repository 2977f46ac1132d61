#!/usr/bin/env bash
# Builds the programs in another of the supported ways, and runs end-to-end tests on the outcome.
# Usage: scripts/test-build.sh mpich|static-hdf5|install
#
# Each way has a target folder of its own, since Cargo does not notice a change of MPI library.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

way=${1:-}
target=$(realpath --canonicalize-missing "${CARGO_TARGET_DIR:-target}/$way")

fail() {
    echo "error: $*" >&2
    exit 1
}

build() { cargo build --locked --package strandline --target-dir "$target" "$@"; }
libraries() { ldd "$target/debug/strandline-pair"; }

# test_programs FOLDER FILTER...
test_programs() {
    STRANDLINE_BIN=$1 cargo test --locked --workspace --test end_to_end -- "${@:2}"
}

# install_from ROOT SOURCE...
install_from() {
    # Otherwise Cargo takes our crates from one source for those from the other.
    rm -rf "$target"/debug/.fingerprint/strandline-*
    cargo install --locked --debug --target-dir "$target" --root "$@"
    test_programs "$1/bin" install
}

case $way in
mpich)
    # Debian adds a suffix to MPICH's programs, and Fedora gives them a folder.
    find_tool() { type -P "$1.mpich" "/usr/lib64/mpich/bin/$1" | head -n 1 || true; }
    MPICC=$(find_tool mpicc) build
    [[ $(libraries) != *libopen-pal* ]] || fail "the programs were linked with Open MPI"
    mkdir -p "$target/launcher"
    printf '#!/usr/bin/env bash\nexec %q "$@"\n' "$(find_tool mpirun)" >"$target/launcher/mpirun"
    chmod +x "$target/launcher/mpirun"
    [[ ! -d /usr/lib64/mpich/lib ]] || export LD_LIBRARY_PATH=/usr/lib64/mpich/lib
    PATH=$target/launcher:$PATH test_programs "$target/debug" --skip open_mpi
    ;;
static-hdf5)
    CMAKE=$PWD/.venv/bin/cmake build --features static-hdf5
    [[ $(libraries) != *libhdf5* ]] || fail "the programs still load HDF5"
    test_programs "$target/debug" hdf5 install
    ;;
install)
    roots=$(mktemp -d)
    trap 'rm -rf "$roots"' EXIT
    install_from "$roots/path" --path crates/cli
    install_from "$roots/git" --git "file://$PWD" --rev "$(git rev-parse HEAD)" strandline
    ;;
*) fail "usage: $0 mpich|static-hdf5|install" ;;
esac
