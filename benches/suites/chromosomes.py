"""Chromosomes, long noisy pairs and sets of genomes, against minimap2 and the last release.

minimap2 is a heuristic, so only its time is compared.
"""

import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

from .. import builds
from ..batch_runs import Job, all_bytes
from ..batches import BatchSpec, batch
from ..bench import Bench, Suite, two_at_once
from ..chromosomes import GENOME_SETS, chromosomes, genome_set
from ..inputs import BLOCHMANNIA, DNA, MYCOPLASMA, Pair, PairSpec
from ..measure import Contender, Result, Sample, Target, race

SHORT, LONG = 5_000_000, 50_000_000
SEEDS = range(5)
SCHEMES = {"global": "", "genome": "--preset genome"}


def minimap2(bench: Bench, flags: str, files: tuple[Path, Path]) -> Contender:
    """A whole process that writes to a file."""

    def run() -> Sample:
        with tempfile.TemporaryFile(dir=bench.inputs.scratch) as output:
            start = time.perf_counter()
            bench.output(["minimap2", "-t", "1", *flags.split(), *reversed(files)], into=output)
            return Sample(f"minimap2 -t 1 {flags}", time.perf_counter() - start, 0)

    return Contender(run, is_peer=True)


def unscored(contender: Contender) -> Contender:
    """For a race whose sides have no score in common."""
    return replace(contender, run=lambda: replace(contender.run(), score=0))


def against_minimap2(seed: int, flags: str, bench: Bench) -> Result:
    pair = chromosomes(bench, SHORT, seed)
    ours, peer = unscored(bench.ours(pair, flags)), minimap2(bench, "-cx asm5", pair.files)
    return bench.race(pair, ours, peer, Target("time ratio", 2))


def memory(length: int, flags: str, limit_mb: float, bench: Bench) -> Result:
    return bench.peak_memory(chromosomes(bench, length, 0), flags, limit_mb)


def ten_times_longer(bench: Bench) -> Result:
    long, short = (chromosomes(bench, length, 0) for length in (LONG, SHORT))
    sides = unscored(bench.ours(long)), unscored(bench.ours(short))
    return bench.race(long, *sides, Target("time ratio", 15))


def two_workers(threads: int, under: str, bench: Bench) -> Result:
    pair = chromosomes(bench, LONG, 0)
    together = bench.ours(pair, threads=threads, under=under)
    apart = two_at_once(bench.ours(pair))
    return race(pair.description, together, apart, Target("speed-up", 0.85), repeats=1)


def against_release(source: PairSpec | float, flags: str, factor: float, bench: Bench) -> Result:
    """A `source` that is a number is the error rate of a pair of 1 Mb."""
    if isinstance(source, PairSpec):
        pair = bench.inputs.pair(source)
    else:
        made = batch(bench, BatchSpec(1, round(1_000_000 * bench.inputs.scale), source))
        pair = Pair(made.description, made.files, DNA)
    released = builds.as_release(builds.release(bench).ours(pair, flags))
    return bench.race(pair, bench.ours(pair, flags), released, Target("speed-up", factor))


def genomes(name: str, bench: Bench) -> Result:
    work = genome_set(bench.inputs, name)
    ours = Job("strandline-pair", "--preset genome --format sam", all_bytes).on(bench, work)
    peer = minimap2(bench, "-ax asm20", work.files)
    return race(work.description, unscored(ours), peer, Target("speed-up", 1), bench.repeats)


ROWS: Suite = {
    **{f"{name} genomes": partial(genomes, name) for name in GENOME_SETS},
    **{
        f"5 Mb {scheme}, seed {seed}": partial(against_minimap2, seed, flags)
        for scheme, flags in SCHEMES.items()
        for seed in SEEDS
    },
    **{
        f"5 Mb {name} memory": partial(memory, SHORT, flags, 500) for name, flags in SCHEMES.items()
    },
    "50 Mb against 5 Mb": ten_times_longer,
    "50 Mb memory": partial(memory, LONG, "", 3000),
    "50 Mb on 2 threads": partial(two_workers, 2, ""),
    "50 Mb on 2 ranks": partial(two_workers, 1, "mpirun -n 2"),
    "1 Mb at 10%": partial(against_release, 0.1, "", 5),
    "1 Mb at 20%": partial(against_release, 0.2, "", 2),
    "1 Mb at 6%, edit": partial(against_release, 0.06, "--preset edit", 2),
    "1 Mb at 10%, edit": partial(against_release, 0.1, "--preset edit", 4),
    "1 Mb at 20%, edit": partial(against_release, 0.2, "--preset edit", 2.5),
    "Blochmannia overlap": partial(against_release, BLOCHMANNIA, "--mode overlap", 5),
    "Blochmannia local": partial(against_release, BLOCHMANNIA, "--mode local", 4),
    "Mycoplasma": partial(against_release, MYCOPLASMA, "", 2),
}
