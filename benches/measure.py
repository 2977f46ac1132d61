"""How contenders are timed and judged."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Literal

SLOW_PEER_SECONDS = 5.0
"""A peer call that takes longer is not repeated."""


class BenchmarkError(Exception):
    """A program failed or two programs disagreed, so that their times mean nothing."""


@dataclass(frozen=True)
class Sample:
    """One run of a contender."""

    label: str
    seconds: float
    score: float


@dataclass(frozen=True)
class Contender:
    """Something that can be timed again and again."""

    run: Callable[[], Sample]
    is_peer: bool = False

    def called(self, label: str) -> "Contender":
        """The same contender under another label."""
        return replace(self, run=lambda: replace(self.run(), label=label))

    def relative_to(self, expected: float) -> "Contender":
        """The same contender, whose score is 0 when it finds the `expected` one."""

        def run() -> Sample:
            sample = self.run()
            return replace(sample, score=sample.score - expected)

        return replace(self, run=run)


@dataclass(frozen=True)
class Target:
    """A bound on one quantity. A speed-up is the other's time over ours, and a time ratio is ours
    over the other's. Without a bound, the quantity is only recorded."""

    quantity: Literal[
        "speed-up",
        "time ratio",
        "memory ratio",
        "size ratio",
        "peak MB",
        "SP",
        "TC",
        "sum of pairs",
        "% placed",
    ]
    bound: float | None

    def is_ceiling(self) -> bool:
        return self.quantity in ("time ratio", "memory ratio", "size ratio", "peak MB")

    def verdict(self, value: float) -> str:
        if self.bound is None:
            return ""
        is_met = value <= self.bound if self.is_ceiling() else value >= self.bound
        return "yes" if is_met else "no"

    def __str__(self) -> str:
        return "" if self.bound is None else f"{'<=' if self.is_ceiling() else '>='} {self.bound:g}"


@dataclass(frozen=True)
class Result:
    """One row of a table. Each side's time is the best of its samples."""

    input: str
    target: Target
    value: float
    ours: list[Sample]
    other: list[Sample]


def checksum(scores: Iterable[int]) -> int:
    """One number that changes with any score, and with their order."""
    return sum(score * (place % 1009 + 1) for place, score in enumerate(scores))


def faster_of(input: str, peers: list[Callable[[], Sample]]) -> Contender:
    """Runs all the peers, which must agree, and counts the fastest."""

    def run() -> Sample:
        samples = [peer() for peer in peers]
        if len({sample.score for sample in samples}) > 1:
            raise BenchmarkError(f"the peers disagree on {input}: {samples}")
        return min(samples, key=lambda sample: sample.seconds)

    return Contender(run, is_peer=True)


def best_seconds(samples: list[Sample]) -> float:
    """Other work on the machine only ever adds time, so the least is the best estimate."""
    return min(sample.seconds for sample in samples)


def race(
    input: str,
    ours: Contender,
    other: Contender,
    target: Target,
    repeats: int,
    is_settled: Callable[[int, float], bool] = lambda rounds, value: False,
) -> Result:
    """Runs the two in turn, so that a drift in the machine's speed touches both. The race ends
    early if it `is_settled` after some rounds, at the value so far."""
    our_samples: list[Sample] = []
    other_samples: list[Sample] = []
    for rounds in range(1, repeats + 1):
        our_samples.append(ours.run())
        if not (other.is_peer and other_samples and other_samples[0].seconds > SLOW_PEER_SECONDS):
            other_samples.append(other.run())
        answers = {(sample.label, sample.score) for sample in our_samples + other_samples}
        if len({score for _, score in answers}) > 1:
            raise BenchmarkError(f"the scores of {input} differ: {sorted(answers)}")
        speed_up = best_seconds(other_samples) / best_seconds(our_samples)
        value = speed_up if target.quantity == "speed-up" else 1 / speed_up
        if is_settled(rounds, value):
            break
    return Result(input, target, value, our_samples, other_samples)
