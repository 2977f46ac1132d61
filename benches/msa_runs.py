"""Timed runs of strandline-msa, also with one of two ranks slowed."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from .bench import Bench
from .families import receptors
from .measure import BenchmarkError, Contender, Result, Sample, Target, race

RIVALS = 2
"""The busy processes that share the slow rank's CPU."""


def command(bench: Bench, file: Path, flags: str) -> list[str]:
    program = str(bench.programs / "strandline-msa")
    return [program, str(file), "--threads", "1", "--isa", bench.isa, *flags.split()]


def timed(bench: Bench, words: list[str]) -> tuple[float, str]:
    start = time.perf_counter()
    printed = bench.output(words)
    return time.perf_counter() - start, printed


def scored(bench: Bench, label: str, words: list[str]) -> Sample:
    seconds, printed = timed(bench, words)
    return Sample(label, seconds, json.loads(printed)["score"])


@contextmanager
def crowded(cpu: int) -> Iterator[None]:
    """Keeps other processes busy on one CPU. They also end if this process is killed."""
    spin = f"import os\nwhile os.getppid() == {os.getpid()}: pass"
    words = ["taskset", "-c", str(cpu), sys.executable, "-c", spin]
    rivals = [subprocess.Popen(words) for _ in range(RIVALS)]
    try:
        yield
    finally:
        for rival in rivals:
            rival.kill()
            rival.wait()


def slowed_rank(bench: Bench) -> Result:
    """Two ranks on a CPU each, one of which gets only a third of its CPU's time."""
    cpus = sorted(os.sched_getaffinity(0))
    if len(cpus) < 2:
        raise BenchmarkError("slowing one of two ranks takes two CPUs")
    description, file = receptors(bench.inputs, 331)

    def contender(partition: str) -> Contender:
        flags = f"--method itm --mesh 1x2 --iterations 12 --partition {partition}"
        rank = command(bench, file, f"--format json {flags}")
        fast, slow = (["-n", "1", "taskset", "-c", str(cpu), *rank] for cpu in (cpus[0], cpus[-1]))
        words = ["mpirun", "--bind-to", "none", *fast, ":", *slow]
        return Contender(partial(scored, bench, f"mpirun -n 2 strandline-msa -t 1 {flags}", words))

    with crowded(cpus[-1]):
        return race(
            f"{description}, one rank sharing its CPU with {RIVALS} busy processes",
            contender("speed"),
            contender("equal"),
            Target("speed-up", 1),
            bench.repeats,
        )
