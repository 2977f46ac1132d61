"""Database searches: against the peers, on two workers, and on ever larger databases.

Strandline also aligns the ten best hits of each query and writes every score to a result file. The
`score` of a row is a checksum of all those scores.
"""

import math
import tempfile
import time
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import h5py

from .. import scan_peers
from ..bench import UNDER_TIME, Bench, Suite, two_at_once
from ..databases import Search, mitochondria, proteome
from ..measure import BenchmarkError, Contender, Result, Sample, Target, checksum, race

SHORT_QUERY = 500
SHORTEST_QUERIES = 200
"""Large databases meet only the queries under this length, so that reading them counts."""
SERIAL_SECONDS = 10
"""The size of the scaling runs: long enough for the start of MPI not to count for much."""
BUDGET_MIB = 32


def ours(bench: Bench, search: Search, flags: str = "-t 1", under: str = "") -> Contender:
    """A whole strandline-scan process, started by the command `under` if there is one."""
    command = [*under.split(), str(bench.programs / "strandline-scan")]
    command += map(str, search.write(bench.inputs.scratch))
    command += ["--format", "blast6", "--isa", bench.isa, *search.flags.split(), *flags.split()]
    label = f"{under} strandline-scan {flags} {search.flags}".strip()

    def run() -> Sample:
        with tempfile.TemporaryDirectory(dir=bench.inputs.scratch) as folder:
            result = Path(folder) / "run.h5"
            start = time.perf_counter()
            bench.output([*command, "-o", result])
            seconds = time.perf_counter() - start
            with h5py.File(result) as file:
                table = file["scores"][()].reshape(len(search.queries), search.copies, -1)
        if (table != table[:, :1]).any():
            raise BenchmarkError(f"the copies in {search.description} score differently")
        return Sample(label, seconds, checksum(table[:, 0].ravel().tolist()))

    return Contender(run)


def proteins(under: int | None, bench: Bench) -> Result:
    search = proteome(bench.inputs, under)
    peer = scan_peers.faster_of_parasail_and_opal(search)
    return race(
        search.description, ours(bench, search), peer, Target("speed-up", 1.3), bench.repeats
    )


def genomes(bench: Bench) -> Result:
    search = mitochondria(bench.inputs)
    peer = scan_peers.parasail_scan(search)
    return race(search.description, ours(bench, search), peer, Target("speed-up", 4), bench.repeats)


@cache
def long_search(bench: Bench) -> Search:
    """A search that takes one thread about SERIAL_SECONDS."""
    search = proteome(bench.inputs)
    seconds = ours(bench, search).run().seconds
    return search.larger(math.ceil(SERIAL_SECONDS * bench.inputs.scale / seconds))


def scaling(flags: str, under: str, bench: Bench) -> Result:
    search = long_search(bench)
    together, apart = ours(bench, search, flags, under), two_at_once(ours(bench, search))
    return race(search.description, together, apart, Target("speed-up", 0.9), bench.repeats)


def growth(copies: int, bench: Bench) -> Result:
    """The time for a larger database, over that for a tenth of it times ten."""
    search, flags = proteome(bench.inputs, SHORTEST_QUERIES), f"-t 1 --memory {BUDGET_MIB}M"
    large, small = search.larger(copies), ours(bench, search.larger(copies // 10), flags)

    def tenfold() -> Sample:
        sample = small.run()
        return replace(sample, label="ten times a tenth of it", seconds=10 * sample.seconds)

    contenders = ours(bench, large, flags), Contender(tenfold)
    return race(large.description, *contenders, Target("time ratio", 1.1), bench.repeats)


def memory(copies: int, bench: Bench) -> Result:
    """The peak of the whole process, in millions of bytes."""
    search = proteome(bench.inputs, SHORTEST_QUERIES).larger(copies)
    flags = f"-t 1 --memory {BUDGET_MIB}M"
    measured = ours(bench, search, flags, under=UNDER_TIME)
    sample = measured.called(f"strandline-scan {flags}").run()
    target = Target("peak MB", BUDGET_MIB * 2**20 / 1e6)
    return Result(search.description, target, bench.last_peak(), [sample], [])


ROWS: Suite = {
    "20 queries x yeast": partial(proteins, None),
    "short queries x yeast": partial(proteins, SHORT_QUERY),
    "mitochondrion x 40": genomes,
    "2 threads": partial(scaling, "-t 2", ""),
    "2 ranks": partial(scaling, "-t 1", "mpirun -n 2"),
    "10 x database time": partial(growth, 10),
    "100 x database time": partial(growth, 100),
    "10 x database memory": partial(memory, 10),
    "100 x database memory": partial(memory, 100),
}
