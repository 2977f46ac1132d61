"""Many pairs at once: reads with the stretches that they came from, and families of amplicons."""

import math
import random
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from .bench import Bench
from .fasta import parse_fasta, write_fasta
from .inputs import DNA, PROTEIN, Inputs, mutate

AMPLICON_LENGTH = 250


@dataclass(frozen=True)
class BatchSpec:
    """Pairs of a random target and a query that is a copy of it with errors."""

    count: int
    length: int
    error: float
    """Half of the errors are substitutions, a quarter insertions and a quarter deletions."""
    alphabet: str = DNA
    spread: int = 0
    """How far the length of a target may be from `length`."""


SHORT_READS = BatchSpec(100_000, 150, 0.03)
KILOBASE_READS = BatchSpec(10_000, 1000, 0.05)
LONG_READS = BatchSpec(500, 10_000, 0.1)
PROTEINS = BatchSpec(100_000, 300, 0.3, PROTEIN, spread=50)


@dataclass(frozen=True)
class Batch:
    """Two FASTA files, each sequence on one line."""

    description: str
    files: tuple[Path, Path]

    def letters(self) -> tuple[list[str], list[str]]:
        """The queries and the targets."""
        queries, targets = (list(parse_fasta(file.read_text()).values()) for file in self.files)
        return queries, targets

    @contextmanager
    def repeated(self, copies: int) -> Iterator["Batch"]:
        """The same pairs many times over. The files are large, and last only as long as needed."""
        queries, targets = (file.with_name(f"{copies} x {file.name}") for file in self.files)
        try:
            for source, large in zip(self.files, (queries, targets), strict=True):
                with large.open("wb") as file:
                    file.writelines([source.read_bytes()] * copies)
            yield Batch(f"{self.description}, {copies} times over", (queries, targets))
        finally:
            queries.unlink(missing_ok=True)
            targets.unlink(missing_ok=True)


@cache
def batch(bench: Bench, spec: BatchSpec) -> Batch:
    """DNA comes from `tools/simulate.py` if that lies beside the data folder."""
    spec = replace(spec, count=max(min(2, spec.count), round(spec.count * bench.inputs.scale)))
    simulator = bench.inputs.simulator()
    unit = "bases" if spec.alphabet == DNA else "residues"
    size = f"{spec.count:,} x {spec.length:,} {unit} at {spec.error:.0%}"
    queries, targets = (bench.inputs.scratch / f"{size}_{side}.fa" for side in "qt")
    if simulator and spec.alphabet == DNA and not spec.spread:
        numbers = map(str, (spec.count, spec.length, spec.error))
        bench.output([sys.executable, simulator, "pairs", *numbers, size])
        return Batch(f"simulate.py, {size}", (queries, targets))
    rng = random.Random(spec.length)
    lengths = (spec.length + rng.randint(-spec.spread, spec.spread) for _ in range(spec.count))
    originals = ["".join(rng.choices(spec.alphabet, k=length)) for length in lengths]
    write_fasta(targets, ((f"t{n}", letters) for n, letters in enumerate(originals)))
    write_fasta(queries, ((f"q{n}", _read(it, spec, rng)) for n, it in enumerate(originals)))
    return Batch(f"generated {size}", (queries, targets))


def _read(original: str, spec: BatchSpec, rng: random.Random) -> str:
    """Each letter has an error with the same chance, so the runs between them are geometric."""
    letters, rate, at = list(original), -math.log1p(-spec.error), -1
    while (at := at + 1 + int(rng.expovariate(rate))) < len(letters):
        kind = rng.random()
        if kind < 0.5:
            letters[at] = rng.choice(spec.alphabet.replace(original[at], ""))
        elif kind < 0.75:
            letters[at] += rng.choice(spec.alphabet)
        else:
            letters[at] = ""
    return "".join(letters)


def _family(inputs: Inputs, name: str, members: list[str]) -> Batch:
    """All against all: the same file twice."""
    records = ((f"member{n}", letters) for n, letters in enumerate(members))
    file = write_fasta(inputs.scratch / f"{name}.fa", records)
    return Batch(f"{name}, all against all", (file, file))


def _relatives(count: int, length: int) -> list[str]:
    """Genera of 20 members that are up to 6% apart. Two genera are about 20% apart."""
    rng = random.Random(length)
    ancestor = "".join(rng.choices(DNA, k=length))
    genera = [mutate(ancestor, 0.1, DNA, rng) for _ in range(math.ceil(count / 20))]
    return [mutate(rng.choice(genera), rng.uniform(0, 0.03), DNA, rng) for _ in range(count)]


def amplicons(inputs: Inputs, count: int) -> Batch:
    count = max(4, round(count * math.sqrt(inputs.scale)))
    name = f"{count} generated amplicons of {AMPLICON_LENGTH} bases"
    return _family(inputs, name, _relatives(count, AMPLICON_LENGTH))


def rem2(inputs: Inputs) -> Batch:
    """The gene REM2 of 175 mammals, or a stand-in."""
    if inputs.data:
        genes = parse_fasta((inputs.data / "cds" / "REM2_mammals.fa").read_text())
        return _family(inputs, "REM2_mammals", list(genes.values()))
    count = max(4, round(175 * math.sqrt(inputs.scale)))
    return _family(inputs, f"{count} generated genes of 1,020 bases", _relatives(count, 1020))
