"""The tidy FASTA that the benchmarks read and write."""

from collections.abc import Iterable
from pathlib import Path

Rows = dict[str, str]
"""Letters by name, with or without gaps."""


def parse_fasta(text: str) -> Rows:
    rows: dict[str, list[str]] = {}
    for line in text.splitlines():
        if line.startswith(">"):
            lines = rows[line[1:].split()[0]] = []
        elif rows:
            lines.append(line.strip())
    return {name: "".join(lines) for name, lines in rows.items()}


def write_fasta(file: Path, records: Iterable[tuple[str, str]]) -> Path:
    file.write_text("".join(f">{name}\n{letters}\n" for name, letters in records))
    return file
