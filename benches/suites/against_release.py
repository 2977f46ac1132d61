"""Strandline's side of the other suites, beside the last release instead of their peers.

Rows that run the same command share one here. Those that take minutes are cut down, as their names
say. Memory rows are only timed, and `plan` is left out: it repeats the runs of `pairwise`.
The tree method gives another alignment than the release, so the suite `msa` compares those.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from .. import builds, inputs, msa_runs
from ..bench import Bench, Suite
from ..databases import Search, mitochondria, proteome
from ..families import balifam, receptors
from ..inputs import Inputs, Pair, PairSpec
from ..measure import Contender, Result, Target, race
from . import codon, genomes, msa, reading, real_pairs, scan
from .pairwise import EVERY_CELL, SCORE

WITHIN_NOISE = Target("time ratio", 1.1)
ROW_SECONDS = 12
"""The two builds take turns until a row has had this long, or `MOST_ROUNDS`."""
MOST_ROUNDS = 9
TWO_RANKS = "mpirun -n 2"

Work = Callable[[Bench], tuple[str, Callable[[Bench], Contender]]]
"""Makes an input, and gives its description and a contender for either build."""


def both_builds(work: Work, bench: Bench) -> Result:
    description, contender = work(bench)
    sides = contender(bench), builds.as_release(contender(builds.release(bench)))
    start = time.perf_counter()

    def is_settled(rounds: int, ratio: float) -> bool:
        # A miss gets two rounds at least, since one slow run may be another process's doing.
        has_had_time = time.perf_counter() - start > ROW_SECONDS * bench.inputs.scale
        is_doubtful = rounds == 1 and WITHIN_NOISE.verdict(ratio) == "no"
        return has_had_time and not is_doubtful

    return race(description, *sides, WITHIN_NOISE, MOST_ROUNDS, is_settled)


def pair(
    source: PairSpec | Callable[[Bench], Pair],
    flags: str = "",
    threads: int = 1,
    under: str = "",
    program: str = "strandline-pair",
) -> Work:
    def work(bench: Bench) -> tuple[str, Callable[[Bench], Contender]]:
        files = bench.inputs.pair(source) if isinstance(source, PairSpec) else source(bench)
        return files.description, lambda build: replace(build, program=program).ours(
            files, flags, threads=threads, under=under
        )

    return work


def search(source: Callable[[Inputs], Search], flags: str = "-t 1", under: str = "") -> Work:
    def work(bench: Bench) -> tuple[str, Callable[[Bench], Contender]]:
        made = source(bench.inputs)
        return made.description, lambda build: scan.ours(build, made, flags, under)

    return work


def families(size: int, method: str, every: int = 1) -> Work:
    """It starts at the third, since those have no fragments, which the release places otherwise."""

    def work(bench: Bench) -> tuple[str, Callable[[Bench], Contender]]:
        description, found = balifam(bench.inputs, size)
        chosen = found[2::every] or found

        def contender(build: Bench) -> Contender:
            align = msa.process(build, partial(msa_runs.command, build, flags=f"--method {method}"))
            label = f"strandline-msa -t 1 --method {method}"
            return Contender(lambda: msa.trial(label, align, chosen).samples[0])

        return description, contender

    return work


def family(flags: str, under: str = "") -> Work:
    def work(bench: Bench) -> tuple[str, Callable[[Bench], Contender]]:
        description, file = receptors(bench.inputs, 200)

        def contender(build: Bench) -> Contender:
            words = [*under.split(), *msa_runs.command(build, file, f"--format json {flags}")]
            label = f"{under} strandline-msa -t 1 {flags}".strip()
            return Contender(partial(msa_runs.scored, build, label, words))

        return description, contender

    return work


genes = partial(pair, codon.cmya5, program="strandline-codon")
short_queries = partial(proteome, under=scan.SHORT_QUERY)

WORK: dict[str, Work] = {
    "phage165k global score": pair(inputs.PHAGE_165K, SCORE),
    "phage165k local score": pair(inputs.PHAGE_165K, f"{SCORE} --mode local"),
    "phage165k LCS length": pair(inputs.PHAGE_165K, f"{SCORE} --mode lcs"),
    "titin global score": pair(inputs.TITIN, SCORE),
    "titin local score": pair(inputs.TITIN, f"{SCORE} --mode local"),
    "phage165k traceback": pair(inputs.PHAGE_165K, EVERY_CELL),
    "phage165k traceback, 2 threads": pair(inputs.PHAGE_165K, EVERY_CELL, threads=2),
    "phage165k traceback, 2 ranks": pair(inputs.PHAGE_165K, EVERY_CELL, under=TWO_RANKS),
    "40000 x 36000": pair(inputs.PAPER_SIZED, EVERY_CELL),
    **{name: pair(spec) for name, spec in real_pairs.PAIRS.items()},
    "phage165k edit": pair(inputs.PHAGE_165K, "--preset edit"),
    "Blochmannia edit": pair(inputs.BLOCHMANNIA, "--preset edit"),
    "unrelated": pair(PairSpec(200_000, None)),
    "Mycoplasma 64M": pair(inputs.MYCOPLASMA, genomes.SMALL_BUDGET),
    "10 Mb under 1G": pair(PairSpec(10_000_000, 0.01), "--memory 1G --scratch ."),
    "semiglobal, cut to 2 Mb under 200M": pair(
        PairSpec(2_000_000, 0.01), "--mode semiglobal --memory 200M --scratch ."
    ),
    "saved matrix, cut to 10000 x 9000": pair(
        PairSpec(10_000, 0.15, target_length=9000),
        "--memory 256M --scratch . --save-matrix 1 -o matrix.h5",
    ),
    "20 queries x yeast": search(proteome),
    "20 queries x yeast, 2 threads": search(proteome, "-t 2"),
    "20 queries x yeast, 2 ranks": search(proteome, under=TWO_RANKS),
    "short queries x yeast": search(short_queries),
    "mitochondrion x 40": search(mitochondria),
    "10 x database": search(
        lambda source: proteome(source, scan.SHORTEST_QUERIES).larger(10),
        f"-t 1 --memory {scan.BUDGET_MIB}M",
    ),
    "CMYA5 default run": genes(),
    "CMYA5 score": genes(SCORE),
    "CMYA5 score, 2 threads": genes(SCORE, threads=2),
    "CMYA5 score, 2 ranks": genes(SCORE, under=TWO_RANKS),
    "balifam100 consistency, cut to every 8th": families(100, "consistency", every=8),
    **{f"receptors {it}": family(f"--method {it} {msa.MESH}") for it in ("taylor", "itm", "ccs")},
    "receptors consistency": family("--method consistency"),
    "receptors itm, 2 ranks dealt by speed": family(
        "--method itm --mesh 1x2 --iterations 4 --partition speed", TWO_RANKS
    ),
    **{
        f"reading {name}": pair(partial(reading.file_of, make, 10), reading.FIRST_LETTERS)
        for name, make in reading.MAKERS.items()
    },
}

ROWS: Suite = {name: partial(both_builds, work) for name, work in WORK.items()}
