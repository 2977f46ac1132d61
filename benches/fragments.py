"""Families with some members cut into fragments, and how many of those an alignment places."""

import random
from dataclasses import dataclass
from pathlib import Path

from .families import Family
from .fasta import Rows, parse_fasta, write_fasta
from .inputs import PROTEIN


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
        letters = sum(map(str.isalpha, row))
        size = min(letters, length or letters // 3)
        for number in range(each):
            fragments[f"part{number}_{name}"] = _stretch(row, rng.randint(0, letters - size), size)
    return Fragmented(_write(family, folder, members, _letters(fragments)), whole, fragments)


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


def with_peptides(family: Family, folder: Path, length: int, changed: float) -> Fragmented:
    """All members stay. Each of 20 peptides is from one with a true row, of which it has at most a
    third, and that share of its residues is `changed` at random."""
    rng, members = random.Random(family.file.name), parse_fasta(family.file.read_text())

    def mutate(symbol: str) -> str:
        if not symbol.isalpha() or rng.random() >= changed:
            return symbol
        return rng.choice(PROTEIN if symbol.isupper() else PROTEIN.lower())

    rows = {}
    for number in range(20):
        row = rng.choice(list(family.reference.values()))
        letters = sum(map(str.isalpha, row))
        size = min(length, letters // 3)
        stretch = _stretch(row, rng.randint(0, letters - size), size)
        rows[f"peptide{number}"] = "".join(map(mutate, stretch))
    return Fragmented(_write(family, folder, members, _letters(rows)), family.reference, rows)


def mostly_partial(family: Family, folder: Path) -> Fragmented:
    """Six of every seven members keep only a random stretch, of 30 to 70% of their letters."""
    rng, members = random.Random(family.file.name), parse_fasta(family.file.read_text())
    whole, rows, parts = dict(family.reference), {}, {}
    for name in rng.sample(list(members), 6 * len(members) // 7):
        letters = members.pop(name)
        size = max(1, int(len(letters) * rng.uniform(0.3, 0.7)))
        first = rng.randint(0, len(letters) - size)
        parts[name] = letters[first : first + size]
        if name in whole:
            rows[name] = _stretch(whole.pop(name), first, size)
    return Fragmented(_write(family, folder, members, parts), whole, rows)


def _stretch(row: str, first: int, size: int) -> str:
    """The `row` with gaps for all but `size` of its letters, from the `first` on."""
    columns = [column for column, symbol in enumerate(row) if symbol.isalpha()]
    start, end = columns[first], columns[first + size - 1] + 1
    return ("-" * start + row[start:end]).ljust(len(row), "-")


def _letters(rows: Rows) -> Rows:
    return {name: "".join(filter(str.isalpha, row)).upper() for name, row in rows.items()}


def _write(family: Family, folder: Path, whole: Rows, parts: Rows) -> tuple[Path, Path, Path]:
    of_whole, of_parts, of_both = (
        write_fasta(folder / f"{kind}-{family.file.name}", records.items())
        for kind, records in (("whole", whole), ("parts", parts), ("both", whole | parts))
    )
    return of_whole, of_parts, of_both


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
