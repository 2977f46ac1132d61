"""Families with some members cut into fragments, and how many of those an alignment places."""

import random
from dataclasses import dataclass
from pathlib import Path

from .families import Family
from .fasta import Rows, parse_fasta, write_fasta


@dataclass(frozen=True)
class Fragmented:
    """Files of the whole members, of the fragments and of both, and some true rows of each."""

    files: tuple[Path, Path, Path]
    whole: Rows
    fragments: Rows


def fragmented(family: Family, folder: Path, length: int | None, each: int) -> Fragmented:
    """Every second member with a true row gives way to `each` fragments, at random places. They
    have that `length`, or else a third of the member's."""
    rng, members = random.Random(family.file.name), parse_fasta(family.file.read_text())
    whole, fragments = dict(family.reference), {}
    for name in list(whole)[1::2]:
        row = whole.pop(name)
        del members[name]
        columns = [column for column, symbol in enumerate(row) if symbol.isalpha()]
        size = min(len(columns), length or len(columns) // 3)
        for number in range(each):
            first = rng.randint(0, len(columns) - size)
            start, end = columns[first], columns[first + size - 1] + 1
            fragments[f"part{number}_{name}"] = ("-" * start + row[start:end]).ljust(len(row), "-")
    parts = {name: "".join(filter(str.isalpha, row)).upper() for name, row in fragments.items()}
    of_whole, of_parts, of_both = (
        write_fasta(folder / f"{kind}-{family.file.name}", records.items())
        for kind, records in (("whole", members), ("parts", parts), ("both", members | parts))
    )
    return Fragmented((of_whole, of_parts, of_both), whole, fragments)


def with_reads(family: Family, folder: Path, length: int, each: int) -> Fragmented:
    """The same, but the fragments are from the genes that stay, with 2% of their bases changed."""
    rng, names, rows = random.Random(family.file.name), list(family.reference)[::2], {}

    def misread(symbol: str) -> str:
        is_changed = symbol.isalpha() and rng.random() < 0.02
        return rng.choice("ACGT".replace(symbol, "")) if is_changed else symbol

    for name in names:
        rows[name] = family.reference[name]
        rows[f"copy_{name}"] = "".join(map(misread, rows[name]))
    genes = ((name, row.replace("-", "")) for name, row in rows.items())
    file = write_fasta(folder / f"copied-{family.file.name}", genes)
    return fragmented(Family(file, rows), folder, length, each)


def placed_rightly(rows: Rows, truth: Fragmented) -> list[bool]:
    """For each fragment with true pairs of letters in whole members, whether most are found."""

    def found_columns(name: str, true_row: str) -> dict[int, int]:
        true, found = (
            [column for column, symbol in enumerate(row) if symbol.isalpha()]
            for row in (true_row, rows[name])
        )
        return {a: b for a, b in zip(true, found, strict=True) if true_row[a].isupper()}

    whole = [found_columns(*member) for member in truth.whole.items()]
    verdicts = []
    for fragment in truth.fragments.items():
        own = found_columns(*fragment)
        pairs = [own[column] == other[column] for other in whole for column in own.keys() & other]
        if pairs:
            verdicts.append(2 * sum(pairs) > len(pairs))
    return verdicts
