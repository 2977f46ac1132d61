"""Each experiment at the sizes of its paper. Pairs are not pruned.

The published figures come from other hardware; docs/papers.md says which.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import h5py

from ..families import receptors
from ..msa_runs import slowed_rank
from .lab import SERIAL, Job, Lab, Layout, Row

CLASSIC = "--preset classic --no-prune"


def on_ranks(seconds: dict[int, float]) -> dict[Layout, float]:
    return {Layout(ranks): time for ranks, time in seconds.items()}


def rank_layouts(lab: Lab, job: Job) -> list[Layout]:
    """As many ranks as there are cores for, and the paper's counts."""
    published = job.published if lab.bench.inputs.scale == 1 else []
    return [*map(Layout, lab.doublings()), *published]


def large_pair(lab: Lab) -> str:
    lengths = lab.size(40_000), lab.size(36_000)
    return lab.generate("large.fa", f"dna -l {lengths[0]} -n 2 -d 0.15", lengths)


def pair(lab: Lab) -> Iterator[Row]:
    """40,000 x 36,000 with traceback. The paper's times are its fill plus its traceback."""
    published = on_ranks({5: 21.70 + 2.50, 10: 10.65 + 2.17, 25: 4.83 + 2.43})
    job = Job("40000 x 36000", "strandline-pair", f"{large_pair(lab)} {CLASSIC}", published)
    yield from lab.sweep(job, rank_layouts(lab, job))


def scan(lab: Lab) -> Iterator[Row]:
    """16,000 letters against 40 unrelated records, with all ranks on one record and in groups."""
    length = lab.size(16_000)
    query = lab.generate("query.fa", f"dna -l {length}")
    database = lab.generate("database.fa", f"dna -l {length} -n 40 --seed 2")
    arguments = f"{query} {database} --mode global --preset classic --top 1"
    published = on_ranks({10: 126.93, 30: 39.83})
    for job in (
        Job("40 x 16000, one group", "strandline-scan", f"{arguments} --groups 1", published),
        Job("40 x 16000, default groups", "strandline-scan", arguments),
    ):
        yield from lab.sweep(job, rank_layouts(lab, job))


def memory(lab: Lab) -> Iterator[Row]:
    """The large pair in ever less memory. The paper's matrix outgrew it on few processors."""
    arguments = f"{large_pair(lab)} {CLASSIC} --scratch . -o memory.h5"
    published = on_ranks({2: 6622, 4: 2931, 10: 25.45})
    job = Job("40000 x 36000", "strandline-pair", arguments, published)
    yield from lab.sweep(job, rank_layouts(lab, job))
    for budget in ("64M", "4M", "2M", "1M", "512K"):
        answer, seconds = lab.measure(
            replace(job, arguments=f"{arguments} --memory {budget}"), SERIAL
        )
        with h5py.File(lab.bench.inputs.scratch / "memory.h5") as result:
            spilled = result["timings/bytes_spilled"][0] / 1e6
        case = f"{job.case} in {budget}"
        yield Row(case, SERIAL, answer, seconds, note=f"{spilled:.1f} MB spilled")


CODING_PAIRS = {
    (735, 648): {1: 14.7, 8: 3.1},
    (1701, 1557): {1: 82.1, 8: 13.3},
    (2424, 2112): {1: 147.8, 8: 22.4},
    (3474, 3453): {1: 369.7, 8: 52.9},
    (4431, 4425): {1: 609.1, 8: 84.4},
    (5901, 5316): {1: 975.9, 8: 132.5},
    (7188, 6111): {1: 1389.0, 8: 184.5},
    (9363, 9078): {1: 2644.1, 2: 1335.2, 4: 668.8, 8: 348.0},
}


def codon(lab: Lab) -> Iterator[Row]:
    """Generated genes of the lengths of the paper's."""
    for (first, second), published in CODING_PAIRS.items():
        lengths = lab.size(first, 3), lab.size(second, 3)
        genes = lab.generate("genes.fa", f"coding -l {lengths[0] + 300} -n 2 -d 0.2", lengths)
        case, arguments = f"{first} x {second}", f"{genes} --no-prune"
        job = Job(case, "strandline-codon", arguments, on_ranks(published))
        yield from lab.sweep(job, rank_layouts(lab, job))


def partitions(lab: Lab) -> Iterator[Row]:
    """Equal shares against shares by speed, with one of two ranks slowed."""
    result = slowed_rank(lab.bench)
    for case, samples in (("equal", result.other), ("speed", result.ours)):
        seconds = sum(sample.seconds for sample in samples) / len(samples)
        yield Row(case, Layout(2), samples[0].score, seconds, note=result.input)


TAYLOR_SCORES = {50: (42, 49, 53), 100: (63, 69, 74), 150: (54, 60, 76), 200: (61, 68, 117)}


def taylor(lab: Lab) -> Iterator[Row]:
    """The three mesh methods on 10 rows. The answer is the sum-of-pairs score."""
    for count, scores in TAYLOR_SCORES.items():
        description, file = receptors(lab.bench.inputs, count)
        for method, score in zip(("taylor", "itm", "ccs"), scores, strict=True):
            arguments = f"{file.name} --method {method} --mesh 10x2"
            job = Job(f"{description}, {method}", "strandline-msa", arguments)
            answer, seconds = lab.measure(job, SERIAL)
            note = f"published score, on another scale: {score}"
            yield Row(job.case, SERIAL, answer, seconds, note=note)


GLOBAL_METHODS = {
    "NW": "--match 1 --mismatch 1 --gap-open 0 --gap-extend 1",
    "LCS": "--mode lcs",
}
SERIAL_THREADS_RANKS = {
    10_000: {"NW": (2.637, 2.009, 0.799), "LCS": (2.020, 1.469, 0.575)},
    15_000: {"NW": (6.091, 4.996, 1.847), "LCS": (4.397, 3.589, 1.262)},
    30_000: {"NW": (21.655, 20.643, 6.595), "LCS": (16.361, 15.183, 4.861)},
    45_000: {"NW": (48.546, 44.810, 16.277), "LCS": (34.652, 33.453, 11.110)},
    60_000: {"NW": (86.488, 84.454, 27.983), "LCS": (61.497, 59.934, 18.755)},
    75_000: {"NW": (134.373, 131.904, 43.031), "LCS": (96.181, 94.786, 29.823)},
    90_000: {"NW": (193.116, 190.765, 60.979), "LCS": (138.456, 137.893, 41.441)},
    100_000: {"NW": (256.194, 238.980, 74.949), "LCS": (187.250, 172.837, 53.469)},
}
"""The published seconds of one core, four threads and four ranks."""


def lengths(lab: Lab) -> Iterator[Row]:
    """Random DNA of growing length: serial, on threads, on ranks, and on both."""
    published_layouts = SERIAL, Layout(threads=4), Layout(ranks=4)
    layouts = [Layout(threads=threads) for threads in lab.doublings(lab.host_cores)]
    layouts += [*map(Layout, lab.doublings()), Layout(max(2, lab.cores // 2), 2)]
    for length, by_method in SERIAL_THREADS_RANKS.items():
        file = lab.generate("random.fa", f"dna -l {lab.size(length)} -n 2")
        for method, seconds in by_method.items():
            published = dict(zip(published_layouts, seconds, strict=True))
            arguments = f"{file} --no-prune --score-only {GLOBAL_METHODS[method]}"
            job = Job(f"{method} {length}", "strandline-pair", arguments, published)
            yield from lab.sweep(job, [*layouts, *published_layouts])


EXPERIMENTS: dict[str, Callable[[Lab], Iterator[Row]]] = {
    experiment.__name__: experiment
    for experiment in (pair, scan, memory, codon, partitions, taylor, lengths)
}
