"""Coding DNA: the vector kernel against its twin, a whole run against needle, and scaling."""

import math
import random
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from ..bench import Bench, Suite, two_at_once
from ..fasta import parse_fasta
from ..inputs import DNA, Pair
from ..measure import BenchmarkError, Contender, Result, Sample, Target

EVERY_CELL = "--no-prune"
SCORE = f"{EVERY_CELL} --score-only"

CMYA5_CODONS = 3500
PARALLEL_SECONDS = 5.8
"""The size of the scaling runs, which must take over 5 s."""
SCALING_REPEATS = 2


def write_pair(bench: Bench, description: str, genes: tuple[str, str]) -> Pair:
    query, target = (bench.inputs.scratch / f"{description}.{side}.fa" for side in "ab")
    query.write_text(f">query\n{genes[0]}\n")
    target.write_text(f">target\n{genes[1]}\n")
    return Pair(description, (query, target), DNA)


def generated(bench: Bench, codons: int) -> Pair:
    """Genes about as far apart as CMYA5 of human and cow, with gaps in every phase."""
    rng = random.Random(codons)

    def bases(count: int) -> str:
        return "".join(rng.choices(DNA, k=count))

    query = bases(3 * codons)
    target = "".join(bases(1) if rng.random() < 0.2 else base for base in query)
    for _ in range(codons // 100):
        at, gap = rng.randrange(len(target) - 30), 3 * rng.randint(1, 10)
        lost, gained = (gap, 0) if rng.random() < 0.5 else (0, gap)
        target = target[:at] + bases(gained) + target[at + lost :]
    return write_pair(bench, f"generated genes {len(query)} x {len(target)}", (query, target))


@cache
def cmya5(bench: Bench) -> Pair:
    if not bench.inputs.data:
        return generated(bench, round(CMYA5_CODONS * bench.inputs.scale))
    genes = parse_fasta((bench.inputs.data / "cds/CMYA5_mammals.fa").read_text())
    return write_pair(bench, "CMYA5 human x cow", (genes["Homo_sapiens"], genes["Bos_taurus"]))


def needle(bench: Bench, pair: Pair, cost: float) -> Contender:
    """A whole needle process with its default scoring. Its model is another, so its samples
    carry the `cost` that our runs are to be checked against."""
    version = bench.output(["embossversion", "-auto", "-stdout"]).strip()
    command = ["needle", *map(str, pair.files), "-auto", "-stdout"]

    def run() -> Sample:
        start = time.perf_counter()
        printed = bench.output(command)
        seconds = time.perf_counter() - start
        if "# Score:" not in printed:
            raise BenchmarkError(f"needle printed no alignment of {pair.description}")
        return Sample(f"EMBOSS {version} needle", seconds, cost)

    return Contender(run, is_peer=True)


def vector_kernel(bench: Bench) -> Result:
    pair = cmya5(bench)
    vector, scalar = bench.ours(pair, SCORE), bench.ours(pair, f"{SCORE} --isa scalar")
    # As a peer, the scalar twin runs once if it is slow.
    return bench.race(pair, vector, replace(scalar, is_peer=True), Target("speed-up", 5))


def default_run(bench: Bench) -> Result:
    pair = cmya5(bench)
    peer = needle(bench, pair, bench.ours(pair, EVERY_CELL).run().score)
    return bench.race(pair, bench.ours(pair), peer, Target("speed-up", 10))


def memory(bench: Bench) -> Result:
    return bench.peak_memory(cmya5(bench), "", 128)


@cache
def long_pair(bench: Bench) -> Pair:
    """A pair that takes two workers PARALLEL_SECONDS, extrapolated from a tenth of that or more."""
    wanted = PARALLEL_SECONDS * bench.inputs.scale
    codons = 1000
    while True:
        seconds = two_at_once(bench.ours(generated(bench, codons), SCORE)).run().seconds
        if seconds >= wanted / 10:
            return generated(bench, round(codons * math.sqrt(wanted / seconds)))
        codons *= 2


def scaling(bench: Bench, threads: int = 1, under: str = "") -> Result:
    pair = long_pair(bench)
    together = bench.ours(pair, SCORE, threads=threads, under=under)
    apart = two_at_once(bench.ours(pair, SCORE))
    fewer = replace(bench, repeats=min(bench.repeats, SCALING_REPEATS))
    return fewer.race(pair, together, apart, Target("speed-up", 0.9))


def on_codons(row: Callable[[Bench], Result]) -> Callable[[Bench], Result]:
    return lambda bench: row(replace(bench, program="strandline-codon"))


ROWS: Suite = {
    "CMYA5 vector kernel": on_codons(vector_kernel),
    "CMYA5 default run": on_codons(default_run),
    "CMYA5 memory": on_codons(memory),
    "2 threads": on_codons(partial(scaling, threads=2)),
    "2 ranks": on_codons(partial(scaling, under="mpirun -n 2")),
}
