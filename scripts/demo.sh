#!/usr/bin/env bash
# Generates two related genomes and aligns them on two MPI ranks.
# Usage: scripts/demo.sh BINARY_FOLDER OUTPUT_FOLDER
set -euo pipefail
PATH=$PATH:/usr/lib64/openmpi/bin

bin=${1:?the folder that holds the programs}
out=${2:?a folder for the results}
mkdir -p "$out"

"$bin/strandline" generate dna --length 100k --records 2 --divergence 0.1 >"$out/pair.fa"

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
