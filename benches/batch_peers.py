"""Other aligners on many pairs, with paths, set to Strandline's scoring."""

import shutil
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib.metadata import version

import parasail
import pywfa
from Bio.Align import PairwiseAligner

from . import builds
from .batch_runs import loop, self_timed
from .batches import Batch
from .bench import Bench
from .fasta import write_fasta
from .inputs import DNA
from .measure import Contender, Sample, checksum, faster_of

TRIAL_PAIRS = 1000
"""The pairs on which parasail's functions are ranked."""


def _library(bench: Bench, name: str, method: str, batch: Batch) -> Contender:
    """The calls to a C library, timed by `pair_peers.c`."""
    command = [str(builds.pair_peers(bench)), method, *map(str, batch.files)]
    release = ""
    if shutil.which("dpkg-query"):
        package = f"lib{name.lower()}-dev"
        release = bench.output(["dpkg-query", "-Wf", "${source:Upstream-Version} ", package])
    return Contender(lambda: self_timed(bench, f"{name} {release}{method}", command), is_peer=True)


def wfa2(bench: Bench, batch: Batch) -> Contender:
    return _library(bench, "WFA2", "wfa-affine", batch)


def faster_of_wfa2_and_edlib(bench: Bench, batch: Batch) -> Contender:
    peers = _library(bench, "WFA2", "wfa-edit", batch), _library(bench, "edlib", "edlib", batch)
    return faster_of(batch.description, [peer.run for peer in peers])


def _best_parasail(
    prefix: str, contender: Callable[[str, Batch], Contender], batch: Batch
) -> Contender:
    """The fastest of parasail's functions that agrees with one that cannot saturate."""
    queries, targets = (
        write_fasta(
            file.with_name(f"trial {file.name}"),
            ((str(n), letters) for n, letters in enumerate(side[:TRIAL_PAIRS])),
        )
        for file, side in zip(batch.files, batch.letters(), strict=True)
    )
    names = [f"{prefix}_trace_{way}_{bits}" for bits in (32, 16) for way in ("scan", "striped")]
    trials = {name: contender(name, Batch("trial", (queries, targets))).run() for name in names}
    correct = [name for name in names if trials[name].score == trials[names[0]].score]
    best = min(correct, key=lambda name: trials[name].seconds)
    return replace(contender(best, batch), is_peer=True)


def parasail_local(bench: Bench, batch: Batch) -> Contender:
    return _best_parasail("sw", partial(_library, bench, "parasail"), batch)


def parasail_loop(batch: Batch) -> Contender:
    matrix = parasail.matrix_create(DNA, 2, -4)

    def contender(name: str, batch: Batch) -> Contender:
        function = getattr(parasail, name)

        def align(query: str, target: str) -> tuple[float, object]:
            result = function(query, target, 6, 2, matrix)
            return result.score, result.cigar.decode

        return loop(f"parasail {version('parasail')} {name} in a loop", batch, align)

    return _best_parasail("nw", contender, batch)


def pywfa_loop(batch: Batch) -> Contender:
    aligner = pywfa.WavefrontAligner(
        match=0, mismatch=6, gap_opening=4, gap_extension=3, span="end-to-end", heuristic=None
    )

    def align(query: str, target: str) -> tuple[float, object]:
        penalty = aligner.wavefront_align(target, query)
        return len(query) + len(target) + penalty, aligner.cigarstring

    return replace(loop(f"pywfa {version('pywfa')} in a loop", batch, align), is_peer=True)


def biopython_loop(batch: Batch) -> Contender:
    aligner = PairwiseAligner(
        mode="global", match_score=2, mismatch_score=-4, open_gap_score=-6, extend_gap_score=-2
    )

    def align(query: str, target: str) -> tuple[float, object]:
        alignment = next(aligner.align(target, query))
        return alignment.score, alignment.coordinates

    return replace(loop(f"Biopython {version('biopython')} in a loop", batch, align), is_peer=True)


def vsearch(bench: Bench, family: Batch) -> Contender:
    """A whole process on one thread. The checksum is that of the scores above the diagonal."""
    release = bench.output(["sh", "-c", "vsearch --version 2>&1"]).split()[1].split("_")[0]
    table = bench.inputs.scratch / "vsearch.tsv"
    # Its opening penalty includes the gap's first letter.
    flags = "--acceptall --threads 1 --quiet --qmask none --match 2 --mismatch -4 --gapopen 6"
    flags += f" --gapext 2 --userfields query+target+raw --userout {table.name}"

    def run() -> Sample:
        start = time.perf_counter()
        bench.output(["vsearch", "--allpairs_global", family.files[0], *flags.split()])
        seconds = time.perf_counter() - start
        lines = table.read_text().replace("member", "").splitlines()
        cells = sorted(tuple(map(int, line.split())) for line in lines)
        scores = (score for _, _, score in cells)
        return Sample(f"vsearch {release} --allpairs_global", seconds, checksum(scores))

    return Contender(run, is_peer=True)
