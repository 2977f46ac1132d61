"""Multiple alignment: accuracy and time beside FAMSA2, MAFFT and MUSCLE, the scores of all five
methods, and dealing work by speed. MAFFT L-INS-i and MUSCLE take minutes, and run once."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from statistics import fmean
from typing import Literal

import pyfamsa

from .. import builds
from ..bench import Bench, Suite
from ..families import Family, accuracy, balifam, receptors
from ..fasta import Rows, parse_fasta
from ..measure import Result, Sample, Target, best_seconds
from ..msa_runs import command, scored, slowed_rank, timed

Aligner = Callable[[Path], tuple[float, Rows]]
"""Aligns a file on one thread, and says how many seconds that took."""

CLUSTERED = "--method consistency --memory 2G"
PATIENCE = 10
MESH = "--mesh 10x2 --iterations 30"


def process(bench: Bench, words: Callable[[Path], list[str]]) -> Aligner:
    def align(file: Path) -> tuple[float, Rows]:
        seconds, printed = timed(bench, words(file))
        return seconds, parse_fasta(printed)

    return align


def famsa(file: Path) -> tuple[float, Rows]:
    records = parse_fasta(file.read_text()).items()
    sequences = [pyfamsa.Sequence(name.encode(), letters.encode()) for name, letters in records]
    aligner = pyfamsa.Aligner(threads=1)
    start = time.perf_counter()
    alignment = aligner.align(sequences)
    seconds = time.perf_counter() - start
    return seconds, {row.id.decode(): row.sequence.decode() for row in alignment}


@dataclass(frozen=True)
class Trial:
    """One aligner on one set of families. Accuracy is the mean over them, and time the sum."""

    accuracy: dict[str, float]
    samples: list[Sample]


def trial(label: str, align: Aligner, families: list[Family]) -> Trial:
    runs = [(family, *align(family.file)) for family in families]
    scores = [accuracy(rows, family.reference) for family, _, rows in runs]
    sp, tc = map(fmean, zip(*scores, strict=True))
    sample = Sample(f"{label} (SP {sp:.1f}, TC {tc:.1f})", sum(run[1] for run in runs), sp)
    return Trial({"SP": sp, "TC": tc}, [sample])


@cache
def contest(bench: Bench, size: int, method: str) -> tuple[str, Trial, Trial]:
    """Ours and its peer in turn. Only the fast pair is repeated."""
    description, families = balifam(bench.inputs, size)
    ours = process(bench, partial(command, bench, flags=f"--method {method}"))
    peer: Aligner
    if method == "tree":
        label, peer, repeats = f"pyfamsa {version('pyfamsa')} FAMSA2", famsa, bench.repeats
    else:
        release = bench.output(["sh", "-c", "mafft --version 2>&1"]).split()[0]
        linsi = ["mafft", "--localpair", "--maxiterate", "1000", "--amino", "--quiet"]
        label, repeats = f"MAFFT {release} L-INS-i", 1
        peer = process(bench, lambda file: [*linsi, str(file)])
    sides = [(f"strandline-msa -t 1 --method {method}", ours), (label, peer)]
    rounds = [[trial(*side, families) for side in sides] for _ in range(repeats)]
    for later in rounds[1:]:
        for first, again in zip(rounds[0], later, strict=True):
            first.samples.extend(again.samples)
    return description, rounds[0][0], rounds[0][1]


def quality(
    size: int, method: str, measure: Literal["SP", "TC"], least: float | None, bench: Bench
) -> Result:
    """Our accuracy, against `least` or else the peer's."""
    description, ours, peer = contest(bench, size, method)
    target = Target(measure, least or round(peer.accuracy[measure], 3))
    value = round(ours.accuracy[measure], 3)
    return Result(description, target, value, ours.samples, peer.samples)


def speed(size: int, method: str, factor: float, bench: Bench) -> Result:
    description, ours, peer = contest(bench, size, method)
    value = best_seconds(peer.samples) / best_seconds(ours.samples)
    return Result(description, Target("speed-up", factor), value, ours.samples, peer.samples)


@cache
def own_trial(bench: Bench, size: int, flags: str, every: int = 1) -> tuple[str, Trial]:
    """One run on the last of `every` so many families."""
    description, families = balifam(bench.inputs, size)
    families = families[every - 1 :: every] or families
    ours = process(bench, partial(command, bench, flags=flags))
    return description, trial(f"strandline-msa -t 1 {flags}".strip(), ours, families)


def gain(measure: Literal["SP", "TC"], least: float, bench: Bench) -> Result:
    """The default against the release's, on every third family."""
    (description, ours), (_, old) = (
        own_trial(own, 100, "", 3) for own in (bench, builds.release(bench))
    )
    target = Target(measure, round(old.accuracy[measure] + least, 3))
    olds = [replace(own, label=f"{own.label}, release {builds.RELEASE}") for own in old.samples]
    value = round(ours.accuracy[measure], 3)
    return Result(f"every third of {description}", target, value, ours.samples, olds)


def clustered(measure: Literal["SP", "TC"], bench: Bench) -> Result:
    """Consistency between clusters against the default."""
    (description, ours), (_, tree) = (own_trial(bench, 1000, flags) for flags in (CLUSTERED, ""))
    target, value = Target(measure, round(tree.accuracy[measure], 3)), ours.accuracy[measure]
    return Result(description, target, round(value, 3), ours.samples, tree.samples)


def against_super5(bench: Bench) -> Result:
    """MUSCLE is stopped on each family at `PATIENCE` times our time, so this is a lower bound."""
    description, families = balifam(bench.inputs, 1000)
    ours, theirs, stopped = 0.0, 0.0, 0
    for family in families:
        seconds, _ = timed(bench, command(bench, family.file, CLUSTERED))
        muscle = f'timeout {PATIENCE * seconds} muscle -super5 "$0" -output out.afa -threads 1'
        script = f"{muscle} || {{ [ $? = 124 ] && echo stopped; }}"
        more, printed = timed(bench, ["sh", "-c", script, str(family.file)])
        ours, theirs, stopped = ours + seconds, theirs + more, stopped + ("stopped" in printed)
    peer = Sample(f"MUSCLE -super5 (stopped on {stopped} of {len(families)})", theirs, 0)
    own = Sample(f"strandline-msa -t 1 {CLUSTERED}", ours, 0)
    return Result(description, Target("speed-up", 3), theirs / ours, [own], [peer])


def sum_of_pairs(flags: str, bench: Bench) -> Result:
    description, file = receptors(bench.inputs, 200)
    words = command(bench, file, f"--format json {flags}")
    sample = scored(bench, f"strandline-msa -t 1 {flags}", words)
    return Result(description, Target("sum of pairs", None), sample.score, [sample], [])


ROWS: Suite = {
    "balifam100 tree SP": partial(quality, 100, "tree", "SP", 85),
    "balifam100 tree TC": partial(quality, 100, "tree", "TC", 56),
    "balifam100 tree time": partial(speed, 100, "tree", 3),
    "balifam100 tree SP over the release": partial(gain, "SP", 1),
    "balifam100 tree TC over the release": partial(gain, "TC", 4),
    "balifam1000 tree SP": partial(quality, 1000, "tree", "SP", None),
    "balifam1000 tree TC": partial(quality, 1000, "tree", "TC", None),
    "balifam1000 tree time": partial(speed, 1000, "tree", 1),
    "balifam100 consistency SP": partial(quality, 100, "consistency", "SP", None),
    "balifam100 consistency TC": partial(quality, 100, "consistency", "TC", None),
    "balifam100 consistency time": partial(speed, 100, "consistency", 3),
    "balifam1000 consistency SP": partial(clustered, "SP"),
    "balifam1000 consistency TC": partial(clustered, "TC"),
    "balifam1000 consistency time": against_super5,
    "receptors taylor": partial(sum_of_pairs, f"--method taylor {MESH}"),
    "receptors itm": partial(sum_of_pairs, f"--method itm {MESH}"),
    "receptors ccs": partial(sum_of_pairs, f"--method ccs {MESH}"),
    "receptors tree": partial(sum_of_pairs, "--method tree"),
    "receptors consistency": partial(sum_of_pairs, "--method consistency"),
    "slowed rank, speed against equal": slowed_rank,
}
