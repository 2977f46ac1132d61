"""Strandline on many pairs: as a whole process, as a Rust call, and from Python.

Unless a contender says otherwise, the score of its samples is a checksum of all pairs' scores.
"""

import importlib
import re
import tempfile
import time
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import builds
from .batches import Batch
from .bench import Bench
from .measure import BenchmarkError, Contender, Sample, checksum


def paf_scores(output: Path) -> float:
    return checksum(map(int, re.findall(rb"\tAS:i:(-?\d+)", output.read_bytes())))


def all_bytes(output: Path) -> float:
    """A checksum of the output itself."""
    total = 0
    with output.open("rb") as file:
        while chunk := file.read(1 << 20):
            total = zlib.crc32(chunk, total)
    return total


@dataclass(frozen=True)
class Job:
    """A program with its flags, and how its output becomes the score of a sample."""

    program: str
    flags: str
    score: Callable[[Path], float]

    def on(self, bench: Bench, batch: Batch, threads: int = 1, under: str = "") -> Contender:
        """A whole process that writes to a file, started by the command `under` if there is one."""
        words = f"-t {threads} {self.flags}".split()
        command = [*under.split(), *map(str, (bench.programs / self.program, *batch.files)), *words]
        label = " ".join([*under.split(), self.program, *words])

        def run() -> Sample:
            with tempfile.NamedTemporaryFile(dir=bench.inputs.scratch) as output:
                start = time.perf_counter()
                bench.output([*command, "--isa", bench.isa], into=output.file)
                seconds = time.perf_counter() - start
                return Sample(label, seconds, self.score(Path(output.name)))

        return Contender(run)


def pairs(flags: str = "") -> Job:
    return Job("strandline-pair", f"--format paf {flags}", paf_scores)


def self_timed(bench: Bench, label: str, command: Sequence[str | Path]) -> Sample:
    """Runs a program that prints the seconds of its library calls, and then the scores."""
    seconds, *scores = bench.output(command).split()
    return Sample(label, float(seconds), checksum(map(int, scores)))


def rust_call(bench: Bench, batch: Batch, preset: str | None = None) -> Contender:
    command = [str(builds.align_many(bench)), *map(str, batch.files), bench.isa]
    command += [preset] if preset else []
    label = "strandline-align align_many" + (f", preset {preset}" if preset else "")
    return Contender(lambda: self_timed(bench, label, command))


def _python_aligner(bench: Bench) -> Any:
    try:
        strandline = importlib.import_module("strandline")
    except ImportError as error:
        raise BenchmarkError(f"{error}; run scripts/setup.sh bench") from error
    return strandline.Aligner(threads=1, **({} if bench.isa == "auto" else {"isa": bench.isa}))


def python_call(bench: Bench, batch: Batch) -> Contender:
    aligner, (queries, targets) = _python_aligner(bench), batch.letters()

    def run() -> Sample:
        start = time.perf_counter()
        alignments = aligner.align_many(queries, targets)
        seconds = time.perf_counter() - start
        scores = (round(alignment.score) for alignment in alignments)
        return Sample("strandline.Aligner.align_many", seconds, checksum(scores))

    return Contender(run)


def loop(label: str, batch: Batch, align: Callable[[str, str], tuple[float, object]]) -> Contender:
    """A Python loop over a function that gives the score and the path of one pair."""
    both = list(zip(*batch.letters(), strict=True))

    def run() -> Sample:
        start = time.perf_counter()
        scores = [align(query, target)[0] for query, target in both]
        return Sample(label, time.perf_counter() - start, checksum(map(round, scores)))

    return Contender(run)


def python_loop(bench: Bench, batch: Batch) -> Contender:
    aligner = _python_aligner(bench)

    def align(query: str, target: str) -> tuple[float, object]:
        alignment = aligner.align(query, target)
        return alignment.score, alignment.cigar

    return loop("strandline.Aligner.align in a loop", batch, align)
