"""Whole genomes with traceback, as users run them: exact pruning, and a small memory budget."""

from functools import partial

from .. import peers
from ..bench import Bench, Suite
from ..inputs import (
    BLOCHMANNIA,
    MPOX_CLOSE,
    MPOX_DISTANT,
    MYCOPLASMA,
    PHAGE_44K,
    PHAGE_165K,
    PairSpec,
)
from ..measure import Result, Target
from .limits import allowance_mb

FIVE_TIMES = Target("speed-up", 5)
BUDGET_MIB = 64
SMALL_BUDGET = f"--memory {BUDGET_MIB}M --scratch ."


def affine(spec: PairSpec, target: Target, bench: Bench) -> Result:
    pair = bench.inputs.pair(spec)
    return bench.race(pair, bench.ours(pair), peers.biwfa_path(pair), target)


def edit(spec: PairSpec, bench: Bench) -> Result:
    pair = bench.inputs.pair(spec)
    ours = bench.ours(pair, "--preset edit")
    return bench.race(pair, ours, peers.edlib_path(pair), Target("speed-up", 2))


def unrelated(bench: Bench) -> Result:
    pair = bench.inputs.pair(PairSpec(200_000, None))
    pruned, unpruned = bench.ours(pair), bench.ours(pair, "--no-prune")
    return bench.race(pair, pruned, unpruned, Target("time ratio", 1.1))


def budget_memory(bench: Bench) -> Result:
    return bench.peak_memory(bench.inputs.pair(MYCOPLASMA), SMALL_BUDGET, allowance_mb(BUDGET_MIB))


def budget_time(bench: Bench) -> Result:
    pair = bench.inputs.pair(MYCOPLASMA)
    limited, unlimited = bench.ours(pair, SMALL_BUDGET), bench.ours(pair)
    return bench.race(pair, limited, unlimited, Target("time ratio", 1.3))


ROWS: Suite = {
    "phage44k": partial(affine, PHAGE_44K, FIVE_TIMES),
    "phage165k": partial(affine, PHAGE_165K, FIVE_TIMES),
    "mpox Yambuku": partial(affine, MPOX_DISTANT, FIVE_TIMES),
    "Blochmannia": partial(affine, BLOCHMANNIA, FIVE_TIMES),
    "mpox KJ642617": partial(affine, MPOX_CLOSE, Target("time ratio", 2)),
    "phage165k edit": partial(edit, PHAGE_165K),
    "Blochmannia edit": partial(edit, BLOCHMANNIA),
    "unrelated": unrelated,
    "Mycoplasma 64M memory": budget_memory,
    "Mycoplasma 64M time": budget_time,
}
