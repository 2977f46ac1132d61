#!/usr/bin/env bash
# Fails if a library crate of the release has lost or changed any of its public API.
# Usage: scripts/check-api.sh [PACKAGE...]
#
# Left to itself, cargo-semver-checks skips unpublished crates and builds the dependencies of each
# crate twice. So it is given rustdoc's JSON instead, from one build of either side.
#
# The tool does not follow a re-export from another crate: it takes an item that moved to one for
# removed, and does not notice if such a re-export goes.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

release=c7a9618dc5a2b23493f1837df7443fc12c7fb7c9

target=$(realpath --canonicalize-missing "${CARGO_TARGET_DIR:-target}")
work=$target/api
# The JSON's format changes with the compiler.
baseline=$work/$release-$(rustc --version | cut -d ' ' -f 2)
mapfile -t released < <(git grep -h -m 1 '^name = ' "$release" -- 'crates/*/Cargo.toml' | cut -d '"' -f 2)
if ((${#released[@]} == 0)); then
    echo "error: this clone lacks the release's commit; run git fetch --unshallow" >&2
    exit 1
fi

# describe FOLDER CARGO_FLAG...: puts the API of each released package into FOLDER/PACKAGE.json.
describe() {
    local folder=$1 package
    rm -rf "$folder" "$folder.part" "$target"/doc/strandline*.json
    RUSTDOC=$work/rustdoc RUSTDOCFLAGS="-Z unstable-options --output-format json --cap-lints allow \
--document-private-items --document-hidden-items" \
        cargo doc --lib --no-deps --target-dir "$target" "${released[@]/#/--package=}" "${@:2}"
    mkdir "$folder.part"
    for package in "${released[@]}"; do
        mv "$target/doc/${package//-/_}.json" "$folder.part/$package.json"
    done
    mv "$folder.part" "$folder"
}

# JSON is an unstable output. Allowing it to rustdoc alone keeps the dependencies from being rebuilt.
mkdir -p "$work"
printf '#!/bin/sh\nRUSTC_BOOTSTRAP=1 exec rustdoc "$@"\n' >"$work/rustdoc"
chmod +x "$work/rustdoc"

if [[ ! -d $baseline ]]; then
    rm -rf "$work/sources"
    git archive --prefix=sources/ "$release" | tar -x -C "$work"
    # Under the same version, Cargo would take the builds of one side for those of the other.
    sed -i 's/^version = .*/version = "0.0.0"/' "$work/sources/Cargo.toml"
    describe "$baseline" --manifest-path "$work/sources/Cargo.toml"
    rm -rf "$work/sources"
fi
describe "$work/current" --locked

(($#)) || set -- "${released[@]}"
broken=()
for package; do
    # A minor release may add to an API, and no more, whatever the version numbers say.
    cargo semver-checks --package "$package" --release-type minor \
        --baseline-rustdoc "$baseline/$package.json" --current-rustdoc "$work/current/$package.json" ||
        broken+=("$package")
done
if ((${#broken[@]})); then
    echo "error: the released API does not hold in ${broken[*]}" >&2
    exit 1
fi
