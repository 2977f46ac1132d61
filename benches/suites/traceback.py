"""Traceback alone, on two workers against one. Its time is the slowest rank's, as stored."""

from dataclasses import replace
from functools import partial

import h5py

from ..bench import Bench, Suite
from ..inputs import DISTANT_BLOCHMANNIA
from ..measure import Contender, Result, Sample, Target


def traceback_of(bench: Bench, whole: Contender) -> Contender:
    def run() -> Sample:
        sample = whole.run()
        with h5py.File(bench.inputs.scratch / "traced.h5") as file:
            phase = list(file["timings/phase"].asstr()).index("traceback")
            return replace(sample, seconds=float(file["timings/seconds"][:, phase].max()))

    return Contender(run)


def two_workers(flags: str, threads: int, under: str, bench: Bench) -> Result:
    pair, flags = bench.inputs.pair(DISTANT_BLOCHMANNIA), f"{flags} -o traced.h5"
    two, one = bench.ours(pair, flags, threads=threads, under=under), bench.ours(pair, flags)
    sides = traceback_of(bench, two), traceback_of(bench, one)
    return bench.race(pair, *sides, Target("speed-up", 1.6))


ROWS: Suite = {
    "2 threads": partial(two_workers, "", 2, ""),
    "2 ranks": partial(two_workers, "", 1, "mpirun -n 2"),
}
