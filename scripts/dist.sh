#!/usr/bin/env bash
# Packs the programs, job scripts, man pages, completions and manual, and prints the archive's path.
# Usage: scripts/dist.sh BINARY_FOLDER OUTPUT_FOLDER
set -euo pipefail

bin=${1:?the folder that holds the programs}
out=${2:?a folder for the archive}
source=$(dirname "${BASH_SOURCE[0]}")/..

version=$("$bin/strandline" --version)
name=strandline-${version##* }-$(uname -m)-linux
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
root=$stage/$name

for program in "$source"/crates/cli/src/bin/*.rs; do
    install -D --strip --target-directory="$root/bin" "$bin/$(basename "$program" .rs)"
done
cp -R "$source"/{slurm,docs,results,README.md,LICENSE-*} "$root"
"$bin/strandline" man --dir "$root/share/man/man1"
"$bin/strandline" completions bash --dir "$root/share/bash-completion/completions"
"$bin/strandline" completions zsh --dir "$root/share/zsh/site-functions"
"$bin/strandline" completions fish --dir "$root/share/fish/vendor_completions.d"

tar -czf "$stage/archive" -C "$stage" --sort=name --owner=0 --group=0 --mode=go=u-w "$name"
mkdir -p "$out"
mv "$stage/archive" "$out/$name.tar.gz"
echo "$out/$name.tar.gz"
