"""`strandline plan` against whole runs that keep a checkpoint. The value is 1 plus its error.

Means are compared, not best times: on a shared machine, the short trial of `plan` can fall into a
quiet moment where a long run cannot.
"""

import json
import shutil
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from statistics import mean

from ..batches import KILOBASE_READS, SHORT_READS, BatchSpec, batch
from ..bench import Bench, Suite
from ..databases import proteome
from ..inputs import PHAGE_165K, PROTEIN, PairSpec
from ..measure import Result, Sample, Target

WITHIN_A_QUARTER = Target("time ratio", 1.25)


@dataclass(frozen=True)
class Job:
    """A command line of `strandline-pair` or of `strandline-scan`."""

    description: str
    files: tuple[Path, Path]
    flags: str
    program: str = "pair"

    def arguments(self, bench: Bench) -> list[str]:
        return [*map(str, self.files), *self.flags.split(), "-t", "1", "--isa", bench.isa]

    def command(self, bench: Bench) -> list[str]:
        program = str(bench.programs / f"strandline-{self.program}")
        return [program, *self.arguments(bench), "--checkpoint", "planned"]

    def predicted(self, bench: Bench, ranks: int, field: str) -> float:
        command = [str(bench.programs / "strandline"), "plan"]
        command += ["--scan"] * (self.program == "scan") + self.arguments(bench)
        return float(json.loads(bench.output([*command, "--json", "--cores", str(ranks)]))[field])


def unpruned(spec: PairSpec, flags: str, bench: Bench) -> Job:
    pair = bench.inputs.pair(spec)
    return Job(pair.description, pair.files, f"--no-prune {flags}")


def many(spec: BatchSpec, times: int, bench: Bench) -> Job:
    work = batch(bench, replace(spec, count=times * spec.count))
    return Job(work.description, work.files, "--format paf")


def search(bench: Bench) -> Job:
    work = proteome(bench.inputs)
    return Job(work.description, work.write(bench.inputs.scratch), "--format blast6", "scan")


PAIRS: dict[str, Callable[[Bench], Job]] = {
    "165 kb": partial(unpruned, PHAGE_165K, ""),
    "400 kb": partial(unpruned, PairSpec(400_000, 0.1), ""),
    "250 kb local, score only": partial(
        unpruned, PairSpec(250_000, 0.1), "--mode local --score-only"
    ),
    "150,000 residues": partial(unpruned, PairSpec(150_000, 0.1, alphabet=PROTEIN), ""),
}
FARMS: dict[str, Callable[[Bench], Job]] = {
    "short reads": partial(many, SHORT_READS, 5),
    "1 kb reads": partial(many, KILOBASE_READS, 5),
    "scan": search,
}


def judged(job: Job, target: Target, measured: Sample, predicted: Sample, ratio: float) -> Result:
    return Result(job.description, target, 1 + abs(ratio - 1), [measured], [predicted])


def seconds(job_of: Callable[[Bench], Job], ranks: int, bench: Bench) -> Result:
    job, runs, plans = job_of(bench), [], []
    launcher = ["mpirun", "-n", str(ranks)] * (ranks > 1)
    for _ in range(bench.repeats):
        plans.append(job.predicted(bench, ranks, "seconds"))
        with (bench.inputs.scratch / "printed").open("wb") as printed:
            start = time.perf_counter()
            bench.output([*launcher, *job.command(bench)], into=printed)
            runs.append(time.perf_counter() - start)
        plans.append(job.predicted(bench, ranks, "seconds"))
    measured = Sample(f"strandline-{job.program} {job.flags}, mean of {len(runs)}", mean(runs), 0)
    predicted = Sample(f"strandline plan, mean of {len(plans)}", mean(plans), 0)
    return judged(job, WITHIN_A_QUARTER, measured, predicted, predicted.seconds / measured.seconds)


def checkpoint(job_of: Callable[[Bench], Job], bench: Bench) -> Result:
    """A run that cannot print leaves its whole checkpoint. The `score` is the bytes of that."""
    job, folder = job_of(bench), bench.inputs.scratch / "planned"
    with Path("/dev/full").open("wb") as full:
        start = time.perf_counter()
        subprocess.run(job.command(bench), cwd=folder.parent, stdout=full, stderr=full)
        elapsed = time.perf_counter() - start
    size, planned = (
        sum(log.stat().st_size for log in folder.iterdir()),
        job.predicted(bench, 1, "checkpoint"),
    )
    shutil.rmtree(folder)
    measured = Sample(f"strandline-{job.program} {job.flags}", elapsed, size)
    predicted = Sample("strandline plan", job.predicted(bench, 1, "seconds"), planned)
    return judged(job, Target("size ratio", 1.25), measured, predicted, planned / size)


ROWS: Suite = {
    **{
        f"{name}, {ranks} rank(s)": partial(seconds, job, ranks)
        for name, job in (PAIRS | FARMS).items()
        for ranks in (1, 2)
    },
    **{f"{name}, checkpoint": partial(checkpoint, job) for name, job in (PAIRS | FARMS).items()},
}
