# Every target first installs what it lacks; see scripts/setup.sh.

# The Cargo profile of `build`, `demo` and `bench`. Tests always use `dev`.
PROFILE ?= release
# Arguments of the benchmark harness, such as "pairwise --rows titin --isa avx2".
BENCH ?=
# Arguments of the papers' experiments, such as "lengths --cores 8".
PAPERS ?=
# Cargo features of `build` and `dist`, such as static-hdf5.
FEATURES ?=
# The targets of `fuzz`, such as "deck matrix". By default, all.
FUZZ ?= $$(cargo fuzz list)

CARGO_TARGET_DIR ?= $(CURDIR)/target
BIN := $(CARGO_TARGET_DIR)/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
VENV := $(CURDIR)/.venv/bin
# The crates with vector code. None of them needs MPI or HDF5, so they also run under emulation.
KERNEL_CRATES := simd primitives kernels batch banded edit posterior codon-kernel progressive msa

export STRANDLINE_PYTHON := $(VENV)/python
# Fedora and RHEL keep Open MPI off the default path.
export PATH := $(PATH):/usr/lib64/openmpi/bin
ifneq ($(wildcard /usr/lib64/openmpi/lib),)
export LD_LIBRARY_PATH := $(if $(LD_LIBRARY_PATH),$(LD_LIBRARY_PATH):)/usr/lib64/openmpi/lib
endif

.PHONY: build demo dist wheel test test-python test-data test-slurm test-hosts test-install test-minimal
.PHONY: test-mpich test-static-hdf5 test-neon test-wide fuzz check-api lint bench bench-kernels papers help
.NOTPARALLEL:

build: ## Build the programs into target/release
	@scripts/setup.sh build
	cargo build --locked --profile $(PROFILE) --package strandline --features "$(FEATURES)"

demo: build ## Align a generated pair under mpirun
	@scripts/demo.sh "$(BIN)" "$(CARGO_TARGET_DIR)/demo"

dist: build ## Pack the programs, job scripts and man pages into target/dist
	@scripts/dist.sh "$(BIN)" "$(CARGO_TARGET_DIR)/dist"

wheel: ## Build the Python package into target/wheels
	@scripts/setup.sh wheel
	"$(VENV)/maturin" build --release

test: ## Run the unit, property and end-to-end tests, and those of the Python package
	@scripts/setup.sh build test
	cargo test --locked --workspace
	scripts/test-python.sh

test-python: ## Only build a wheel, install it outside the checkout, and test it
	@scripts/setup.sh build test
	scripts/test-python.sh

test-data: ## Run the tests on the real sequences in $STRANDLINE_DATA
	@test -d "$(STRANDLINE_DATA)" || { echo "set STRANDLINE_DATA to the data folder" >&2; exit 2; }
	@scripts/setup.sh build test
	STRANDLINE_DATA="$$(realpath "$(STRANDLINE_DATA)")" cargo test --locked --workspace --tests -- --ignored --skip slurm:: --skip hosts::

test-slurm: ## Submit the job scripts to a Slurm on loopback; needs root
	@scripts/setup.sh build test slurm
	scripts/local-slurm.sh run cargo test --locked --workspace --test end_to_end -- --ignored slurm:: --test-threads 4

test-hosts: ## Run the aligners across four network namespaces, and cut one off; needs root
	@scripts/setup.sh build test hosts
	cargo test --locked --workspace --test end_to_end -- --ignored hosts::

test-install: ## Test what cargo and pip install from the path and from a git URL
	@scripts/setup.sh build test
	scripts/test-build.sh install

test-minimal: ## Test the programs without MPI and HDF5
	@scripts/setup.sh build
	scripts/test-build.sh minimal

test-mpich: ## Run the end-to-end tests with MPICH
	@scripts/setup.sh build test mpich
	scripts/test-build.sh mpich

test-static-hdf5: ## Test a build that compiles its own HDF5
	@scripts/setup.sh build test static-hdf5
	scripts/test-build.sh static-hdf5

test-neon: ## Test the NEON kernels under emulation
	scripts/test-neon.sh $(KERNEL_CRATES:%=--package strandline-%)

test-wide: ## Test the kernels on 64-byte vectors, on a CPU with only AVX2
	RUSTFLAGS="--cfg emulate_avx512" cargo test --locked --tests $(KERNEL_CRATES:%=--package strandline-%) \
		--target-dir "$(CARGO_TARGET_DIR)/wide"

fuzz: ## Fuzz each parser for ten minutes
	@command -v cargo-fuzz >/dev/null || cargo install --locked cargo-fuzz
	for target in $(FUZZ); do \
		cargo fuzz run --sanitizer none --debug-assertions $$target -- \
			-max_total_time=600 -timeout=20 -rss_limit_mb=1024 -max_len=14000 || exit; \
	done

check-api: ## Hold the public API of every released crate to that of the release
	@scripts/setup.sh build
	@command -v cargo-semver-checks >/dev/null || cargo install --locked cargo-semver-checks
	scripts/check-api.sh

lint: ## Check formatting, lints, documentation and types
	@scripts/setup.sh build lint
	cargo fmt --all --check
	cargo fmt --check --manifest-path fuzz/Cargo.toml
	cargo clippy --locked --workspace --all-targets -- -D warnings
	cargo clippy --manifest-path fuzz/Cargo.toml --target-dir "$(CARGO_TARGET_DIR)" -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --locked --workspace --no-deps
	shellcheck .ci/run $(wildcard */*.sh slurm/*.sbatch)
	"$(VENV)/ruff" check
	"$(VENV)/ruff" format --check
	"$(VENV)/mypy"

bench: build ## Race other aligners, repeat the papers' experiments, and write results/
	@scripts/setup.sh bench
	"$(STRANDLINE_PYTHON)" -m benches --bin "$(BIN)" $(BENCH)
	$(if $(BENCH),,"$(STRANDLINE_PYTHON)" -m benches.papers --bin "$(BIN)")
	"$(STRANDLINE_PYTHON)" -m benches.plots

papers: build ## Only repeat the papers' experiments
	@scripts/setup.sh bench
	"$(STRANDLINE_PYTHON)" -m benches.papers --bin "$(BIN)" $(PAPERS)
	"$(STRANDLINE_PYTHON)" -m benches.plots

bench-kernels: ## Measure each kernel on each instruction set, with Criterion
	cargo bench --locked --package strandline-benches

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / { printf "make %-16s %s\n", $$1, $$2 }' Makefile
