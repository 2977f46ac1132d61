#!/usr/bin/env bash
# Installs a wheel outside the checkout, and runs the tests of the Python package on it.
# Usage: scripts/test-python.sh [PYTEST_ARGUMENT...]
#
# Unless WHEEL names one, it is built in the dev profile, which reuses the kernels of `cargo test`.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

python=${STRANDLINE_PYTHON:-$PWD/.venv/bin/python}
outside=$(mktemp -d)
trap 'rm -rf "$outside"' EXIT

if [[ -z ${WHEEL:-} ]]; then
    .venv/bin/maturin build --profile dev --compression-level 1 --out "$outside"
    WHEEL=$(echo "$outside"/*.whl)
fi
[[ $WHEEL == *-abi3-* ]] || { echo "error: $WHEEL is tied to one version of Python" >&2; exit 1; }
"$python" -m pip install --quiet --disable-pip-version-check --root-user-action ignore \
    --no-deps --no-index --target "$outside/site" "$WHEEL"
PYTHONPATH=$outside/site "$python" -m pytest --quiet "$@"
