"""Protein families with reference alignments, and how much of those an alignment recovers."""

import random
from collections import Counter, defaultdict
from dataclasses import dataclass
from math import comb
from pathlib import Path

from .fasta import Rows, parse_fasta, write_fasta
from .inputs import PROTEIN, Inputs
from .measure import BenchmarkError


@dataclass(frozen=True)
class Family:
    """An unaligned file, and the true rows of some of its records. Upper-case columns count."""

    file: Path
    reference: Rows


def accuracy(rows: Rows, reference: Rows) -> tuple[float, float]:
    """SP and TC in percent: the reference's pairs of letters, and its whole columns, in `rows`."""
    scattered: defaultdict[int, Counter[int]] = defaultdict(Counter)
    for name, true_row in reference.items():
        found, true = _letter_columns(rows[name]), _letter_columns(true_row)
        if len(found) != len(true):
            raise BenchmarkError(f"the row of {name} has {len(found)} letters, not {len(true)}")
        for column, true_column in zip(found, true, strict=True):
            if true_row[true_column].isupper():
                scattered[true_column][column] += 1
    judged = [parts for parts in scattered.values() if parts.total() > 1]
    kept_pairs = sum(comb(size, 2) for parts in judged for size in parts.values())
    true_pairs = sum(comb(parts.total(), 2) for parts in judged)
    return 100 * kept_pairs / true_pairs, 100 * [len(p) for p in judged].count(1) / len(judged)


def _letter_columns(row: str) -> list[int]:
    return [column for column, symbol in enumerate(row) if symbol.isalpha()]


def balifam(inputs: Inputs, size: int) -> tuple[str, list[Family]]:
    """The description and the families of balifam100 or balifam1000, or of a stand-in."""
    if inputs.data:
        folder = inputs.data / "msa" / f"balifam{size}"
        files = sorted((folder / "in").iterdir())
        references = [parse_fasta((folder / "ref" / file.name).read_text()) for file in files]
        return f"balifam{size}", list(map(Family, files, references))
    count = max(6, round(size * inputs.scale))
    seeds = range(max(1, round(6 * inputs.scale)))
    families = [_generate(inputs, count, 200, 0.25, seed) for seed in seeds]
    return f"{len(families)} generated families of {count}", families


def receptors(inputs: Inputs, count: int) -> tuple[str, Path]:
    """The description and the file of the first olfactory receptors, or of a stand-in."""
    if inputs.data:
        rows = parse_fasta((inputs.data / "msa" / "olfactory_receptors.faa").read_text())
        file = write_fasta(inputs.scratch / f"receptors{count}.faa", list(rows.items())[:count])
        return f"{count} olfactory receptors", file
    count = max(20, round(count * inputs.scale))
    return f"{count} generated proteins", _generate(inputs, count, 310, 0.08, 0).file


def _generate(inputs: Inputs, count: int, length: int, distance: float, seed: int) -> Family:
    """Each sequence descends from an earlier one. A letter keeps its column for life."""
    rng = random.Random(seed)
    columns = list(range(length))
    sequences = [{column: rng.choice(PROTEIN) for column in columns}]
    while len(sequences) < count:
        # The first third are the ancestors of the rest, which keeps the tree shallow.
        parent = sequences[rng.randrange(len(sequences) // 3 + 1)]
        child: dict[int, str] = {}
        deleted = 0
        for column, letter in parent.items():
            event = rng.random() / distance
            if event < 0.02:
                deleted = rng.randint(1, 5)
            if deleted:
                deleted -= 1
                continue
            child[column] = rng.choice(PROTEIN) if event < 1 else letter
            if event < 0.04:
                new = range(len(columns), len(columns) + rng.randint(1, 5))
                after = columns.index(column) + 1
                columns[after:after] = new
                child |= {inserted: rng.choice(PROTEIN) for inserted in new}
        sequences.append(child)
    named = {f"s{number}": letters for number, letters in enumerate(sequences)}
    file = inputs.scratch / f"family-{count}-{length}-{seed}.faa"
    write_fasta(file, ((name, "".join(letters.values())) for name, letters in named.items()))
    # As in balifam, a few sequences are judged and the rest are company.
    judged = rng.sample(list(named), min(count, 10))
    return Family(file, {s: "".join(named[s].get(c, "-") for c in columns) for s in judged})
