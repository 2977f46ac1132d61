"""parasail and Opal on a whole search. Only their library calls are timed."""

import re
import time
from collections.abc import Callable, Sequence
from functools import partial
from importlib.metadata import version

import parasail
import pyopal

from .databases import Search
from .inputs import DNA
from .measure import Contender, Sample, checksum, faster_of

TRIAL_SHARE = 20
"""A peer's functions are ranked on one in this many proteins, but on all DNA: with linear gaps,
parasail's striped functions get an odd record wrong."""

Method = Callable[[Sequence[str], Sequence[str]], tuple[float, list[int]]]
"""From queries and records to the seconds taken and all scores, query by query."""


def _parasail(function: str, search: Search) -> Method:
    """Under the protein defaults or the classic preset. Opening includes a gap's first letter."""
    is_dna = search.alphabet == DNA
    matrix = parasail.matrix_create("ACGTNX", 1, -1) if is_dna else parasail.blosum62
    gaps = (2, 2) if is_dna else (12, 1)
    create = getattr(parasail, f"profile_create_{function.rsplit('_', 1)[1]}")
    align = getattr(parasail, function)

    def method(queries: Sequence[str], records: Sequence[str]) -> tuple[float, list[int]]:
        if is_dna:
            # An ambiguous base matches nothing, so it gets another letter on each side.
            queries = [re.sub("[^ACGT]", "N", query) for query in queries]
            records = [re.sub("[^ACGT]", "X", record) for record in records]
        start = time.perf_counter()
        profiles = (create(query, matrix) for query in queries)
        scores = [align(profile, record, *gaps).score for profile in profiles for record in records]
        return time.perf_counter() - start, scores

    return method


def _opal(overflow: str, queries: Sequence[str], records: Sequence[str]) -> tuple[float, list[int]]:
    aligner, database = pyopal.Aligner("BLOSUM62", 12, 1), pyopal.Database(records)
    start = time.perf_counter()
    rows = [aligner.align(query, database, overflow=overflow) for query in queries]
    return time.perf_counter() - start, [result.score for row in rows for result in row]


def _fastest(package: str, methods: dict[str, Method], search: Search) -> Callable[[], Sample]:
    """The fastest method that agrees with the first, which must be one that cannot saturate."""
    sample = search.records if search.alphabet == DNA else search.records[::TRIAL_SHARE]
    trials = {name: method(search.queries, sample) for name, method in methods.items()}
    _, exact = next(iter(trials.values()))
    _, name = min((seconds, name) for name, (seconds, scores) in trials.items() if scores == exact)

    def run() -> Sample:
        seconds, scores = methods[name](search.queries, search.records)
        return Sample(f"{package} {version(package)} {name}", seconds, checksum(scores))

    return run


def _best_parasail(search: Search) -> Callable[[], Sample]:
    prefix, widths = ("nw", ["32", "16"]) if search.alphabet == DNA else ("sw", ["sat", "16"])
    names = [f"{prefix}_{way}_profile_{bits}" for bits in widths for way in ("scan", "striped")]
    return _fastest("parasail", {name: _parasail(name, search) for name in names}, search)


def parasail_scan(search: Search) -> Contender:
    return Contender(_best_parasail(search), is_peer=True)


def faster_of_parasail_and_opal(search: Search) -> Contender:
    opal: dict[str, Method] = {way: partial(_opal, way) for way in ("simple", "buckets")}
    peers = [_best_parasail(search), _fastest("pyopal", opal, search)]
    return faster_of(search.description, peers)
