"""Real pairs of 16 kb to 1 Mb with traceback, against the faster of BiWFA and parasail.

parasail gives only the score. A peer is left out where it would be far the slower of the two. The
distant Blochmannia are left out altogether: racing them takes over ten minutes.
"""

from collections.abc import Callable
from functools import cache, partial
from statistics import geometric_mean

from .. import inputs, peers
from ..bench import Bench, Suite
from ..inputs import Pair, PairSpec
from ..measure import Contender, Result, Target

FAR_SLOWER = 4

PAIRS = {
    "mitochondria, orangutan": PairSpec(16_500, 0.15, ("mt_human.fa", "mt_orangutan.fa")),
    "mitochondria, chicken": PairSpec(16_600, 0.35, ("mt_human.fa", "mt_chicken.fa")),
    "coronaviruses, RaTG13": PairSpec(29_900, 0.04, ("cov_sars2.fa", "cov_ratg13.fa")),
    "coronaviruses, SARS": PairSpec(29_800, 0.2, ("cov_sars2.fa", "cov_sars1.fa")),
    "coronaviruses, MERS": PairSpec(30_000, 0.43, ("cov_sars2.fa", "cov_mers.fa")),
    "phage44k": inputs.PHAGE_44K,
    "phage165k": inputs.PHAGE_165K,
    "mpox KJ642617": inputs.MPOX_CLOSE,
    "mpox Yambuku": inputs.MPOX_DISTANT,
    "Blochmannia": inputs.BLOCHMANNIA,
}
PEERS: list[Callable[[Pair], Contender]] = [
    peers.biwfa_path,
    partial(peers.parasail_score, mode="global"),
]


def efforts(pair: Pair, score: float) -> tuple[float, float]:
    """What the time of each peer is proportional to: the squared penalty, and the cells."""
    rows, columns = map(len, pair.letters())
    return max(1, rows + columns - score) ** 2, rows * columns


@cache
def seconds_per_effort(bench: Bench) -> list[float]:
    pair = bench.inputs.pair(PAIRS["coronaviruses, SARS"])
    samples = [peer(pair).run() for peer in PEERS]
    return [s.seconds / e for s, e in zip(samples, efforts(pair, samples[0].score), strict=True)]


@cache
def against_the_faster(spec: PairSpec, bench: Bench) -> Result:
    pair = bench.inputs.pair(spec)
    ours = bench.ours(pair)
    rates = zip(seconds_per_effort(bench), efforts(pair, ours.run().score), strict=True)
    predicted = [rate * effort for rate, effort in rates]
    results = [
        bench.race(pair, ours, peer(pair), Target("speed-up", 1))
        for peer, seconds in zip(PEERS, predicted, strict=True)
        if seconds <= FAR_SLOWER * min(predicted)
    ]
    return min(results, key=lambda result: result.value)


def mean(bench: Bench) -> Result:
    ratios = [against_the_faster(spec, bench).value for spec in PAIRS.values()]
    return Result(
        f"the {len(ratios)} pairs", Target("speed-up", 10), geometric_mean(ratios), [], []
    )


ROWS: Suite = {name: partial(against_the_faster, spec) for name, spec in PAIRS.items()}
ROWS["geometric mean"] = mean
