"""Searches with masks, all hits and translation: against BLAST, and against the plain scan.

BLAST is a heuristic, and the sides of other rows differ in their hits, so only times are compared.
"""

import time
from dataclasses import replace
from functools import partial

from ..bench import Bench, Suite
from ..databases import Search, proteome, six_frames, translated
from ..measure import Contender, Result, Sample, Target, race

THRESHOLD = "--max-evalue 0.001"
MASKED, ALL_HITS = "--mask low-complexity", "--hits-per-record all"


def timed(bench: Bench, label: str, command: list[str], is_peer: bool = False) -> Contender:
    def run() -> Sample:
        start = time.perf_counter()
        bench.output(command)
        return Sample(label, time.perf_counter() - start, 0)

    return Contender(run, is_peer)


def ours(bench: Bench, search: Search, flags: str) -> Contender:
    flags = " ".join(f"-t 1 {search.flags} {flags}".split())
    command = [bench.programs / "strandline-scan", *search.write(bench.inputs.scratch)]
    words = f"{flags} --format blast6 --isa {bench.isa}".split()
    return timed(bench, f"strandline-scan {flags}", [*map(str, command), *words])


def blast(bench: Bench, search: Search, program: str) -> Contender:
    """A whole process, on an index that was made before."""
    queries, database = search.write(bench.inputs.scratch)
    kind = "nucl" if program == "tblastn" else "prot"
    # BLAST takes a space in a database's name for the start of another.
    (bench.inputs.scratch / f"{kind}.fa").write_bytes(database.read_bytes())
    bench.output(["makeblastdb", "-in", f"{kind}.fa", "-dbtype", kind])
    command = [program, "-query", str(queries), "-db", f"{kind}.fa", "-evalue", "0.001"]
    version = bench.output([program, "-version"]).split()[1]
    return timed(bench, f"{program} {version}", [*command, "-outfmt", "6"], is_peer=True)


def against_blast(program: str, target: Target, bench: Bench) -> Result:
    search = (translated if program == "tblastn" else proteome)(bench.inputs)
    sides = ours(bench, search, f"--preset blastp {THRESHOLD}"), blast(bench, search, program)
    return race(search.description, *sides, target, bench.repeats)


def added(flags: str, most: float, is_translated: bool, bench: Bench) -> Result:
    search = (translated if is_translated else proteome)(bench.inputs)
    sides = ours(bench, search, f"{flags} {THRESHOLD}"), ours(bench, search, THRESHOLD)
    return race(search.description, *sides, Target("time ratio", most), bench.repeats)


def against_protein(bench: Bench) -> Result:
    """The protein search has the genome's six frames, cut into records of a usual length."""
    search = translated(bench.inputs)
    protein = replace(search, description="frames", records=six_frames(search.records[0]), flags="")
    sides = ours(bench, search, THRESHOLD), ours(bench, protein, THRESHOLD)
    return race(search.description, *sides, Target("time ratio", 1.2), bench.repeats)


ROWS: Suite = {
    "blastp": partial(against_blast, "blastp", Target("speed-up", 2)),
    "tblastn": partial(against_blast, "tblastn", Target("speed-up", None)),
    "masking": partial(added, MASKED, 1.1, False),
    "all hits": partial(added, ALL_HITS, 1.5, False),
    "all hits, translated": partial(added, ALL_HITS, 1.5, True),
    "translated": against_protein,
}
