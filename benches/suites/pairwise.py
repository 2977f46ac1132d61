"""Every cell computed: the kernels against their peers, the cost of traceback, and scaling."""

import math
from functools import cache, partial
from typing import Literal

from .. import peers
from ..bench import Bench, Suite, two_at_once
from ..inputs import PAPER_SIZED, PHAGE_165K, TITIN, Pair, PairSpec
from ..measure import Result, Target

EVERY_CELL = "--no-prune"
SCORE = f"{EVERY_CELL} --score-only"
TWO_PIECES = "--gap-open 4,24 --gap-extend 2,1"

SERIAL_SECONDS = 12
"""The size of the scaling runs: long enough that even two workers take over 5 s."""


def score(spec: PairSpec, mode: Literal["global", "local"], factor: float, bench: Bench) -> Result:
    pair = bench.inputs.pair(spec)
    ours = bench.ours(pair, f"{SCORE} --mode {mode}")
    return bench.race(pair, ours, peers.parasail_score(pair, mode), Target("speed-up", factor))


def lcs_length(bench: Bench) -> Result:
    pair = bench.inputs.pair(PHAGE_165K)
    ours = bench.ours(pair, f"{SCORE} --mode lcs")
    return bench.race(pair, ours, peers.rapidfuzz_lcs(pair), Target("speed-up", 2.5))


def traceback(bench: Bench) -> Result:
    pair = bench.inputs.pair(PHAGE_165K)
    with_path, without = bench.ours(pair, EVERY_CELL), bench.ours(pair, SCORE)
    return bench.race(pair, with_path, without, Target("time ratio", 1.25))


def two_pieces(bench: Bench) -> Result:
    pair = bench.inputs.pair(PHAGE_165K)
    one, two = bench.ours(pair, SCORE), bench.ours(pair, f"{SCORE} {TWO_PIECES}")
    # The two schemes score differently, so each is held to its own pruned run instead.
    contenders = [
        own.relative_to(bench.ours(pair, f"--score-only {flags}").run().score)
        for own, flags in [(two, TWO_PIECES), (one, "")]
    ]
    return bench.race(pair, contenders[0], contenders[1], Target("speed-up", 0.6))


@cache
def long_pair(bench: Bench) -> Pair:
    """A pair that takes one thread SERIAL_SECONDS, extrapolated from a tenth of that or more."""
    wanted = SERIAL_SECONDS * bench.inputs.scale
    length = 100_000
    while True:
        seconds = bench.ours(bench.inputs.pair(PairSpec(length, 0.1)), EVERY_CELL).run().seconds
        if seconds >= wanted / 10:
            return bench.inputs.pair(PairSpec(round(length * math.sqrt(wanted / seconds)), 0.1))
        length *= 2


def scaling(bench: Bench, threads: int = 1, under: str = "") -> Result:
    pair = long_pair(bench)
    together = bench.ours(pair, EVERY_CELL, threads=threads, under=under)
    apart = two_at_once(bench.ours(pair, EVERY_CELL))
    return bench.race(pair, together, apart, Target("speed-up", 0.9))


def memory(bench: Bench) -> Result:
    return bench.peak_memory(bench.inputs.pair(PAPER_SIZED), EVERY_CELL, 64)


ROWS: Suite = {
    "phage165k global score": partial(score, PHAGE_165K, "global", 6),
    "phage165k local score": partial(score, PHAGE_165K, "local", 4),
    "phage165k LCS length": lcs_length,
    "titin global score": partial(score, TITIN, "global", 2),
    "titin local score": partial(score, TITIN, "local", 2),
    "phage165k traceback": traceback,
    "two-piece, every cell, against one piece": two_pieces,
    "2 threads": partial(scaling, threads=2),
    "2 ranks": partial(scaling, under="mpirun -n 2"),
    "40000 x 36000 memory": memory,
}
