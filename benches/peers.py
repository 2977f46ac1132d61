"""Other aligners, set to Strandline's scoring. Only their library call is timed."""

import re
import time
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from typing import Literal

import edlib
import parasail
import pywfa
from rapidfuzz.distance import LCSseq

from .inputs import DNA, Pair
from .measure import BenchmarkError, Contender, Sample

TRIAL_LETTERS = 30_000
"""The length of the prefixes on which parasail's functions are ranked."""


def _timed(package: str, function: str, call: Callable[[], float]) -> Sample:
    start = time.perf_counter()
    score = call()
    seconds = time.perf_counter() - start
    return Sample(f"{package} {version(package)} {function}", seconds, score)


def _peer(package: str, function: str, call: Callable[[], float]) -> Contender:
    return Contender(partial(_timed, package, function, call), is_peer=True)


def _letters(pair: Pair) -> tuple[str, str]:
    """Gives ambiguous bases a different letter in each sequence, since they match nothing."""
    query, target = pair.letters()
    if pair.alphabet != DNA:
        return query, target
    return re.sub("[^ACGT]", "N", query), re.sub("[^ACGT]", "X", target)


def parasail_score(pair: Pair, mode: Literal["global", "local"]) -> Contender:
    """The fastest of parasail's scan and striped functions that does not saturate."""
    query, target = _letters(pair)
    # parasail's opening penalty includes the gap's first letter.
    if pair.alphabet == DNA:
        scoring = (6, 2, parasail.matrix_create("ACGTNX", 2, -4))
    else:
        scoring = (12, 1, parasail.blosum62)

    def attempt(function: str, length: int | None = None) -> Sample | None:
        arguments = (query[:length], target[:length], *scoring)
        saturated = False

        def call() -> float:
            nonlocal saturated
            result = getattr(parasail, function)(*arguments)
            saturated = result.saturated
            return float(result.score)

        sample = _timed("parasail", function, call)
        return None if saturated else sample

    prefix = "nw" if mode == "global" else "sw"
    names = [f"{prefix}_{method}_{bits}" for method in ("scan", "striped") for bits in (16, 32)]
    trials = {name: trial for name in names if (trial := attempt(name, TRIAL_LETTERS))}
    # A function may also be wrong without saying so.
    exact = trials[f"{prefix}_scan_32"].score
    ranked = [name for name, trial in trials.items() if trial.score == exact]
    ranked.sort(key=lambda name: trials[name].seconds)

    def run() -> Sample:
        while ranked:
            if sample := attempt(ranked[0]):
                return sample
            ranked.pop(0)
        raise BenchmarkError(f"parasail saturates on {pair.description}")

    return Contender(run, is_peer=True)


def biwfa_path(pair: Pair, two_pieces: bool = False) -> Contender:
    """Exact BiWFA with a path, under penalties equivalent to the default DNA scoring, or to that
    with a second gap piece of 24 + k."""
    query, target = _letters(pair)
    second = {"distance": "affine2p", "gap_opening2": 24, "gap_extension2": 2} if two_pieces else {}
    aligner = pywfa.WavefrontAligner(
        query,
        match=0,
        mismatch=6,
        gap_opening=4,
        gap_extension=3,
        span="end-to-end",
        scope="full",
        memory_mode="biwfa",
        heuristic=None,
        **second,
    )
    # These penalties take one point from each letter of either sequence.
    offset = len(query) + len(target)
    return _peer("pywfa", "BiWFA", lambda: offset + aligner.wavefront_align(target))


def edlib_path(pair: Pair) -> Contender:
    """Edit distance with a path; the score is minus the distance."""
    query, target = _letters(pair)
    return _peer("edlib", "path", lambda: -edlib.align(query, target, task="path")["editDistance"])


def rapidfuzz_lcs(pair: Pair) -> Contender:
    """The length of the longest common subsequence."""
    query, target = _letters(pair)
    return _peer("rapidfuzz", "LCSseq", lambda: LCSseq.similarity(query, target))
