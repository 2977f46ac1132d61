"""Pairs of chromosomes, and sets of genomes with their reference."""

import lzma
import random
import sys
from functools import cache

from .batches import Batch
from .bench import Bench
from .fasta import parse_fasta, write_fasta
from .inputs import DNA, Inputs, Pair, mutate

COMPLEMENT = str.maketrans(DNA, DNA[::-1])
PERIOD = 5_000_000
"""A generated query has one inversion and one run of N in so many letters, each of 1% of them."""

GENOME_SETS = {
    "Zika": ("zika.fa", "zika_reference.fa", 100, 10_800),
    "mpox": ("mpox.fa", "mpox_reference.fa", 5, 197_000),
    "mitochondria": ("mt_human_672.fa.xz", None, 672, 16_570),
}
"""The files of the queries and of the reference, and the count and length of their stand-ins.
Without a file of its own, the reference is the first query."""


@cache
def chromosomes(bench: Bench, length: int, seed: int) -> Pair:
    """They come from `tools/simulate.py` if that lies beside the data folder."""
    length = round(length * bench.inputs.scale)
    name = f"chromosomes of {length:,} bases, seed {seed}"
    query, target = (bench.inputs.scratch / f"{name}_{side}.fa" for side in "qt")
    if simulator := bench.inputs.simulator():
        bench.output([sys.executable, simulator, "chromosome", str(length), name, str(seed)])
        return Pair(f"simulate.py, {name}", (query, target), DNA)
    rng = random.Random(seed)
    ancestor = _with_repeats(length, rng)
    write_fasta(target, [("target", ancestor)])
    write_fasta(query, [("query", _descendant(ancestor, rng))])
    return Pair(f"generated {name}", (query, target), DNA)


def _random(length: int, rng: random.Random) -> str:
    return "".join(rng.choices(DNA, k=length))


def _with_repeats(length: int, rng: random.Random) -> str:
    """About a quarter is copies of a short and a long element, and microsatellites."""
    short, long = _random(300, rng), _random(6000, rng)
    letters: list[str] = []
    while len(letters) < length:
        element = rng.choice([short, short, short, long[-rng.randint(100, 2000) :]])
        letters += _random(rng.randint(1, 3300), rng) + mutate(element, 0.1, DNA, rng)
        if rng.random() < 0.125:
            letters += _random(rng.randint(1, 5), rng) * rng.randint(5, 29)
    return "".join(letters[:length])


def _descendant(ancestor: str, rng: random.Random) -> str:
    """1.2% of small changes, and indels whose lengths have a heavy tail."""
    parts, at = [], 0
    while at < len(ancestor):
        kept, indel = rng.randint(1, 1400), min(int(0.6 * rng.paretovariate(0.7)), 20_000)
        parts.append(mutate(ancestor[at : at + kept], 0.012, DNA, rng))
        is_inserted = rng.random() < 0.5
        parts.append(_random(indel if is_inserted else 0, rng))
        at += kept + (0 if is_inserted else indel)
    letters = list("".join(parts))
    period = min(PERIOD, len(letters))
    for start in range(0, len(letters) - period * 3 // 4, period):
        inverted, masked = (
            slice(start + period * share // 100, start + period * (share + 1) // 100)
            for share in (32, 66)
        )
        letters[inverted] = "".join(letters[inverted])[::-1].translate(COMPLEMENT)
        letters[masked] = "N" * len(letters[masked])
    return "".join(letters)


def genome_set(inputs: Inputs, name: str) -> Batch:
    """Many queries, and one target."""
    file, reference_file, count, length = GENOME_SETS[name]
    if inputs.data:
        folder = inputs.data / "genomes"
        with (lzma.open if file.endswith(".xz") else open)(folder / file, "rt") as text:
            genomes = list(parse_fasta(text.read()).values())
        reference = genomes[0]
        if reference_file:
            (reference,) = parse_fasta((folder / reference_file).read_text()).values()
    else:
        rng, name = random.Random(length), f"stand-ins for {name}"
        reference = _random(length, rng)
        count = max(2, round(count * inputs.scale))
        genomes = [_sequenced(reference, rng) for _ in range(count)]
    records = ((f"genome{n}", letters) for n, letters in enumerate(genomes))
    queries = write_fasta(inputs.scratch / f"{name}.fa", records)
    target = write_fasta(inputs.scratch / f"{name} reference.fa", [("reference", reference)])
    return Batch(f"{name}, {len(genomes)} genomes", (queries, target))


def _sequenced(reference: str, rng: random.Random) -> str:
    """A close relative that lacks its ends, and has a few runs of N."""
    letters = list(mutate(reference, 0.005, DNA, rng)[rng.randint(0, 100) : -rng.randint(1, 100)])
    for start in rng.sample(range(len(letters) - 400), rng.randint(0, 4)):
        letters[start : start + 400] = "N" * 400
    return "".join(letters)
