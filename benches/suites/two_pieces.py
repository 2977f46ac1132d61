"""The real pairs under two-piece gaps, with traceback, against BiWFA with the same gaps."""

from functools import cache, partial
from statistics import geometric_mean

from .. import peers
from ..bench import Bench, Suite
from ..inputs import PairSpec
from ..measure import Result, Target
from .pairwise import TWO_PIECES
from .real_pairs import PAIRS


@cache
def against_biwfa(spec: PairSpec, bench: Bench) -> Result:
    pair = bench.inputs.pair(spec)
    ours, peer = bench.ours(pair, TWO_PIECES), peers.biwfa_path(pair, two_pieces=True)
    return bench.race(pair, ours, peer, Target("speed-up", 1))


def mean(bench: Bench) -> Result:
    ratios = [against_biwfa(spec, bench).value for spec in PAIRS.values()]
    return Result(f"the {len(ratios)} pairs", Target("speed-up", 5), geometric_mean(ratios), [], [])


ROWS: Suite = {name: partial(against_biwfa, spec) for name, spec in PAIRS.items()}
ROWS["geometric mean"] = mean
