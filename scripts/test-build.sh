#!/usr/bin/env bash
# Builds the programs in another of the supported ways, and runs end-to-end tests on the outcome.
# Usage: scripts/test-build.sh mpich|static-hdf5|install|minimal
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

assert_standalone() {
    local linked
    linked=$(ldd "$1")
    [[ $linked != *libmpi* && $linked != *libhdf5* ]] || fail "$1 links MPI or HDF5"
    # They may also be linked statically.
    ! grep -q -e MPI_Init -e H5Fcreate "$1" || fail "$1 holds MPI or HDF5"
}

# assert_aligns COMMAND...: it prints the alignment of ACGA and ACTGA.
assert_aligns() { [[ $("$@") == *2=1D2=* ]] || fail "$* did not align the pair"; }

# assert_needs FEATURE COMMAND...
assert_needs() {
    local said
    if said=$("${@:2}" 2>&1); then fail "${*:2} did not fail"; fi
    [[ $said == *"feature \`$1\`"* ]] || fail "${*:2} does not ask for the feature $1: $said"
}

# pip_install_from FOLDER SOURCE
pip_install_from() (
    python3 -m venv "$1"
    cd "$1"
    CARGO_TARGET_DIR=$target bin/pip install --quiet "$2"
    assert_aligns bin/python -c 'import strandline; print(strandline.align("ACGA", "ACTGA").cigar)'
    assert_standalone lib/python*/site-packages/strandline/_native.abi3.so
)

# depend_on FOLDER URL COMMIT
depend_on() (
    cargo new --quiet --vcs none --name dependent "$1"
    cd "$1"
    cargo add --quiet strandline-align --git "$2" --rev "$3"
    cat >src/main.rs <<'RUST'
fn main() -> Result<(), strandline_align::Error> {
    let aligner = strandline_align::Aligner::new(&Default::default())?;
    println!("{}", aligner.align("ACGA", "ACTGA")?.cigar);
    Ok(())
}
RUST
    assert_aligns cargo run --quiet --target-dir "$target"
    assert_standalone "$target/debug/dependent"
)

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
    url=file://$PWD commit=$(git rev-parse HEAD)
    install_from "$roots/git" --git "$url" --rev "$commit" strandline
    depend_on "$roots/dependent" "$url" "$commit"
    .venv/bin/maturin build --release --target-dir "$target" --out "$roots"
    pip_install_from "$roots/pip-wheel" "$roots"/*.whl
    WHEEL=$(echo "$roots"/*.whl) scripts/test-python.sh
    pip_install_from "$roots/pip-git" "git+$url@$commit"
    ;;
minimal)
    build --no-default-features
    for program in "$target"/debug/strandline{,-pair,-scan,-codon,-msa}; do
        assert_standalone "$program"
    done
    cd "$target"
    printf '>query\nACGA\n>target\nACTGA\n' >pair.fa
    assert_aligns debug/strandline-pair pair.fa --format json
    assert_needs hdf5 debug/strandline-pair pair.fa -o run.h5
    assert_needs hdf5 debug/strandline report run.h5
    # Lets Open MPI run as root, and on a single core.
    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
    assert_needs mpi mpirun -n 2 debug/strandline-pair pair.fa
    ;;
*) fail "usage: $0 mpich|static-hdf5|install|minimal" ;;
esac
