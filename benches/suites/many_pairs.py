"""Very many short pairs with their paths, and identity matrices.

A row times Strandline's whole process unless its name says "call" or "Python". The `score` of a row
is a checksum of all scores, or where both sides are Strandline's programs, of all output.
"""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import h5py

from .. import batch_peers, builds
from ..batch_runs import Job, all_bytes, pairs, python_call, python_loop, rust_call
from ..batches import (
    KILOBASE_READS,
    LONG_READS,
    PROTEINS,
    SHORT_READS,
    Batch,
    BatchSpec,
    amplicons,
    batch,
    rem2,
)
from ..bench import UNDER_TIME, Bench, Suite, two_at_once
from ..fasta import write_fasta
from ..inputs import Inputs
from ..measure import (
    BenchmarkError,
    Contender,
    Result,
    Sample,
    Target,
    best_seconds,
    checksum,
    race,
)
from .limits import allowance_mb

EDIT, LOCAL = "--preset edit", "--mode local"
MATRIX = Job("strandline-scan", "--format matrix --mode global", all_bytes)
SERIAL_SECONDS = 7
"""The size of the scaling runs: long enough for the start of MPI not to count for much."""
SCALING_REPEATS = 2
BUDGET_MIB = 64
WITHIN_NOISE = 1.1

Side = Callable[[Bench, Batch], Contender]


def versus(spec: BatchSpec, ours: Side, other: Side, target: Target, bench: Bench) -> Result:
    work = batch(bench, spec)
    return race(work.description, ours(bench, work), other(bench, work), target, bench.repeats)


def faster(spec: BatchSpec, ours: Side, other: Side, factor: float) -> Callable[[Bench], Result]:
    return partial(versus, spec, ours, other, Target("speed-up", factor))


def released(job: Job, threads: int = 1) -> Side:
    return lambda bench, work: builds.as_release(job.on(builds.release(bench), work, threads))


def loop_against(peer: Callable[[Batch], Contender]) -> Callable[[Bench], Result]:
    return faster(replace(SHORT_READS, count=10_000), python_loop, lambda _, work: peer(work), 1)


def identities(family_of: Callable[[Inputs], Batch], bench: Bench) -> Result:
    """Optimal alignments can differ in identity, so the scores are compared, from a run of their
    own. The timed run must give a whole matrix."""
    family = family_of(bench.inputs)
    scoring = replace(MATRIX, flags="--mode global --score-only -o scores.h5")
    scoring.on(bench, family).run()
    with h5py.File(bench.inputs.scratch / "scores.h5") as file:
        table = file["scores"][()].tolist()
    scores = checksum(round(score) for n, row in enumerate(table) for score in row[n + 1 :])

    def scores_if_whole(output: Path) -> float:
        rows = [line.split("\t")[1:] for line in output.read_text().splitlines()[1:]]
        if [len(row) for row in rows] != [len(table)] * len(table):
            raise BenchmarkError(f"the matrix of {family.description} lacks cells")
        return scores

    ours = replace(MATRIX, score=scores_if_whole).on(bench, family)
    peer = batch_peers.vsearch(bench, family)
    return race(family.description, ours, peer, Target("speed-up", 2), bench.repeats)


Sized = Callable[[Bench, float], AbstractContextManager[Batch]]
"""Some work, at least so many times as large as its usual row."""


def copies_of(spec: BatchSpec) -> Sized:
    return lambda bench, factor: batch(bench, spec).repeated(math.ceil(factor))


def more_amplicons(bench: Bench, factor: float) -> AbstractContextManager[Batch]:
    return nullcontext(amplicons(bench.inputs, math.ceil(600 * math.sqrt(factor))))


@cache
def two_workers(job: Job, sized: Sized, bench: Bench) -> dict[str, Result]:
    """Two threads and two ranks take turns with the same two independent runs."""
    job = replace(job, score=all_bytes)
    with sized(bench, 1) as work:
        seconds = job.on(bench, work).run().seconds
    with sized(bench, SERIAL_SECONDS * bench.inputs.scale / seconds) as work:
        sides = {
            "threads": job.on(bench, work, threads=2),
            "apart": two_at_once(job.on(bench, work)),
            "ranks": job.on(bench, work, under="mpirun -n 2"),
        }
        repeats = range(min(bench.repeats, SCALING_REPEATS))
        rounds = [{name: side.run() for name, side in sides.items()} for _ in repeats]
    samples = {name: [each[name] for each in rounds] for name in sides}
    if len({sample.score for side in samples.values() for sample in side}) > 1:
        raise BenchmarkError(f"the output of {work.description} depends on the workers")
    apart, target = samples.pop("apart"), Target("speed-up", 0.9)
    return {
        name: Result(work.description, target, best_seconds(apart) / best_seconds(own), own, apart)
        for name, own in samples.items()
    }


def scaling(job: Job, sized: Sized, workers: str, bench: Bench) -> Result:
    return two_workers(job, sized, bench)[workers]


def line_count(output: Path) -> float:
    with output.open("rb") as file:
        return sum(chunk.count(b"\n") for chunk in iter(partial(file.read, 1 << 20), b""))


@cache
def tenfold(bench: Bench) -> dict[str, Result]:
    """The time and the peak memory of three million pairs, beside those of a tenth of them."""
    job = replace(pairs(f"--memory {BUDGET_MIB}M"), score=line_count)
    work, peaks = batch(bench, SHORT_READS), dict[int, float]()

    def measured(part: Batch, parts: int) -> Contender:
        def run() -> Sample:
            sample = job.on(bench, part, under=UNDER_TIME).run()
            peaks[parts] = max(peaks.get(parts, 0), bench.last_peak())
            label = f"strandline-pair -t 1 {job.flags}" if parts == 1 else "ten times a tenth of it"
            return Sample(label, parts * sample.seconds, parts * sample.score)

        return Contender(run)

    with work.repeated(30) as large, work.repeated(3) as small:
        sides, repeats = (measured(large, 1), measured(small, 10)), SCALING_REPEATS
        target = Target("time ratio", WITHIN_NOISE)
        times = race(large.description, *sides, target, min(bench.repeats, repeats))
    memory = replace(times, target=Target("memory ratio", WITHIN_NOISE), value=peaks[1] / peaks[10])
    return {"time": times, "memory": memory}


def ten_million(bench: Bench) -> Result:
    """The peak memory with a result file and a checkpoint. The result must then make a report."""
    flags = "--memory 256M --scratch . -o many.h5 --checkpoint many.ckpt"
    job, work = replace(pairs(flags), score=line_count), batch(bench, BatchSpec(100_000, 36, 0.03))
    with work.repeated(100) as large:
        run = job.on(bench, large, under=UNDER_TIME).called(f"strandline-pair -t 1 {job.flags}")
        sample, peak = run.run(), bench.last_peak()
    if sample.score != 100 * len(work.letters()[0]):
        raise BenchmarkError(f"{large.description} gave {sample.score} lines")
    bench.output([bench.programs / "strandline", "report", "many.h5", "-o", "many.html"])
    return Result(large.description, Target("peak MB", allowance_mb(256)), peak, [sample], [])


def one_against_many(bench: Bench) -> Result:
    """One target for all queries, beside a file that has it once for each."""
    members = amplicons(bench.inputs, 600).letters()[0]
    count, folder = round(100_000 * bench.inputs.scale), bench.inputs.scratch
    queries = ((f"q{n}", members[n % len(members)]) for n in range(count))
    many = write_fasta(folder / "many.fa", queries)
    one, each = (
        Batch(f"{count:,} amplicons x one", (many, write_fasta(folder / f"{copies}.fa", records)))
        for copies in (1, count)
        for records in [[("t", members[0])] * copies]
    )
    paired = pairs().on(bench, each).called("strandline-pair -t 1, the target repeated")
    target = Target("time ratio", WITHIN_NOISE)
    return race(one.description, pairs().on(bench, one), paired, target, bench.repeats)


def scan_hits(bench: Bench) -> Result:
    """Aligning every hit, beside the release."""
    family = amplicons(bench.inputs, 150)
    job = Job("strandline-scan", "--format paf --mode global --top all", all_bytes)
    sides = job.on(bench, family), released(job)(bench, family)
    return race(family.description, *sides, Target("speed-up", None), bench.repeats)


def codon_pairs(bench: Bench) -> Result:
    """Short genes on two threads, beside the release."""
    genes = [gene[:240] for gene in rem2(bench.inputs).letters()[0]]
    queries, targets = (
        write_fasta(bench.inputs.scratch / f"genes{n}.fa", ((f"g{k}", g) for k, g in enumerate(it)))
        for n, it in enumerate((genes[:-1], genes[1:]))
    )
    work = Batch(f"{len(genes) - 1} pairs of 80 codons", (queries, targets))
    job = Job("strandline-codon", "--format tsv", all_bytes)
    sides = job.on(bench, work, threads=2), released(job, threads=2)(bench, work)
    return race(work.description, *sides, Target("speed-up", None), bench.repeats)


EDIT_CALL, EDIT_PEER = partial(rust_call, preset="edit"), batch_peers.faster_of_wfa2_and_edlib
KINDS: dict[str, tuple[Job, Sized]] = {
    "150 bases": (pairs(), copies_of(SHORT_READS)),
    "1 kb": (pairs(), copies_of(KILOBASE_READS)),
    "10 kb": (pairs(), copies_of(LONG_READS)),
    "10 kb edit": (pairs(EDIT), copies_of(LONG_READS)),
    "proteins": (pairs(LOCAL), copies_of(PROTEINS)),
    "identities": (MATRIX, more_amplicons),
}

ROWS: Suite = {
    "150 bases": faster(SHORT_READS, pairs().on, batch_peers.wfa2, 2),
    "1 kb": faster(KILOBASE_READS, pairs().on, batch_peers.wfa2, 8),
    "10 kb, release": faster(LONG_READS, pairs().on, released(pairs()), 3),
    "150 bases edit, call": faster(SHORT_READS, EDIT_CALL, EDIT_PEER, 1),
    "1 kb edit, call": faster(KILOBASE_READS, EDIT_CALL, EDIT_PEER, 1),
    "10 kb edit, call": faster(LONG_READS, EDIT_CALL, EDIT_PEER, 1),
    "10 kb edit, release": faster(LONG_READS, pairs(EDIT).on, released(pairs(EDIT)), 7),
    "proteins": faster(PROTEINS, pairs(LOCAL).on, batch_peers.parasail_local, 2),
    "Python align_many": partial(
        versus, SHORT_READS, python_call, rust_call, Target("time ratio", 1.3)
    ),
    "Python loop, parasail": loop_against(batch_peers.parasail_loop),
    "Python loop, pywfa": loop_against(batch_peers.pywfa_loop),
    "Python loop, Biopython": loop_against(batch_peers.biopython_loop),
    "identities of amplicons": partial(identities, partial(amplicons, count=600)),
    "identities of REM2": partial(identities, rem2),
    **{
        f"{kind}, 2 {workers}": partial(scaling, job, sized, workers)
        for kind, (job, sized) in KINDS.items()
        for workers in ("threads", "ranks")
    },
    "10 x pairs time": lambda bench: tenfold(bench)["time"],
    "10 x pairs memory": lambda bench: tenfold(bench)["memory"],
    "ten million of 36 bases, saved": ten_million,
    "one against many": one_against_many,
    "scan hits, release": scan_hits,
    "codon pairs, release": codon_pairs,
}
