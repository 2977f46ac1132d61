"""The programs that only the benchmarks need. Each is built when a row first asks for it."""

import os
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

from .bench import Bench
from .measure import Contender, Sample

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "c7a9618"
"""The commit of the last release."""


def _cargo_build(bench: Bench, source: Path, target: Path, flags: str) -> None:
    print(f"cargo build {flags}, into {target}", file=sys.stderr)
    folders: list[str | Path] = ["--manifest-path", source / "Cargo.toml", "--target-dir", target]
    bench.output(["cargo", "build", "--locked", *folders, *flags.split()])


@cache
def _release_programs(bench: Bench) -> Path:
    if ready := os.environ.get("STRANDLINE_RELEASE_BIN"):
        return Path(ready).resolve()
    folder = bench.programs.parent / f"release-{RELEASE}"
    folder.mkdir(exist_ok=True)
    # The files get the commit's time, so unpacking them again rebuilds nothing.
    bench.output(["git", "-C", ROOT, "archive", "--output", folder / "source.tar", RELEASE])
    bench.output(["tar", "-xf", folder / "source.tar", "-C", folder])
    _cargo_build(bench, folder, folder / "target", "--release --package strandline")
    return folder / "target" / "release"


def release(bench: Bench) -> Bench:
    """The same settings with the release's programs: $STRANDLINE_RELEASE_BIN, or built from git."""
    return replace(bench, programs=_release_programs(bench))


def as_release(contender: Contender) -> Contender:
    """Marks the samples of a contender that runs the release's programs."""

    def run() -> Sample:
        sample = contender.run()
        return replace(sample, label=f"{sample.label}, release {RELEASE}")

    return Contender(run)


@cache
def align_many(bench: Bench) -> Path:
    """The program of `align_many.rs`, in the profile of the other programs."""
    profile = "dev" if bench.programs.name == "debug" else bench.programs.name
    flags = f"--profile {profile} --package strandline-benches --example align_many"
    _cargo_build(bench, ROOT, bench.programs.parent, flags)
    return bench.programs / "examples" / "align_many"


@cache
def pair_peers(bench: Bench) -> Path:
    """The program of `pair_peers.c`."""
    program = bench.inputs.scratch / "pair_peers"
    libraries = ["-I/usr/include/wfa2lib", "-lwfa2", "-ledlib", "-lparasail", "-lm", "-fopenmp"]
    bench.output(["cc", "-O2", ROOT / "benches" / "pair_peers.c", "-o", program, *libraries])
    return program
