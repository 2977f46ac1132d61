#!/usr/bin/env bash
# Generates two related genomes and aligns them on two MPI ranks.
# Usage: scripts/demo.sh BINARY_FOLDER OUTPUT_FOLDER
set -euo pipefail
PATH=$PATH:/usr/lib64/openmpi/bin

bin=${1:?the folder that holds strandline-pair}
out=${2:?a folder for the results}
mkdir -p "$out"

# 100 kb of random DNA, and a copy with 4% substitutions and 1% insertions and deletions.
awk 'function base() { return substr("ACGT", int(rand() * 4) + 1, 1) }
BEGIN {
    srand(1)
    print ">ancestor"
    for (line = 0; line < 1250; line++) {
        for (i = 0; i < 80; i++) {
            letter = base()
            printf "%s", letter
            event = rand()
            if (event < 0.005) letter = ""
            else if (event < 0.01) letter = letter base()
            else if (event < 0.063) letter = base()
            copy[line] = copy[line] letter
        }
        print ""
    }
    print ">descendant"
    for (line = 0; line < 1250; line++) print copy[line]
}' >"$out/pair.fa"

# Open MPI otherwise refuses root, and two ranks on one core. Other MPIs ignore these.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe

command=(mpirun -n 2 "$bin/strandline-pair" "$out/pair.fa" -o "$out/demo.h5")
echo "\$ ${command[*]}"
"${command[@]}" >"$out/alignment.txt" </dev/null
head -n 32 "$out/alignment.txt"
echo "..."
echo "The whole alignment is in $out/alignment.txt"
echo "The HDF5 result is in $out/demo.h5"
