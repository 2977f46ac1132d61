"""Prints as JSON what Biopython reads from each example file below the given folder."""

import gzip
import json
import sys
from pathlib import Path
from typing import Any

from Bio import SeqIO
from Bio.Align import substitution_matrices


def layout(path: Path) -> str:
    if path.parent.name == "fasta" or path.suffix in {".faa", ".ffn", ".fna"}:
        return "fasta-blast" if "blast" in path.name else "fasta-pearson"
    return path.parent.name


def coding(record: Any) -> list[str]:
    """The whole codons of each CDS that lies within the record."""
    found = []
    for feature in record.features:
        if feature.type == "CDS" and not any(part.ref for part in feature.location.parts):
            start = int(feature.qualifiers.get("codon_start", [1])[0]) - 1
            letters = str(feature.extract(record.seq))[start:]
            found.append(letters[: len(letters) // 3 * 3])
    return found


def sequences(path: Path) -> dict[str, Any]:
    opener = gzip.open if path.suffix in {".gz", ".bgz"} else open
    with opener(path, "rt") as text:
        records = list(SeqIO.parse(text, layout(path)))
    if not all(record.seq.defined for record in records):
        return {"error": "CONTIG"}
    rows = [[r.id, str(r.seq).upper().replace("-", "").replace(".", "")] for r in records]
    return {"records": rows, "coding": [cds for record in records for cds in coding(record)]}


def matrix(path: Path) -> dict[str, Any]:
    scores = substitution_matrices.read(str(path))
    return {"scores": [[row + column, float(score)] for (row, column), score in scores.items()]}


def main() -> None:
    paths = sorted(Path(sys.argv[1]).glob("*/*"))
    found = {str(p): matrix(p) if p.parent.name == "matrices" else sequences(p) for p in paths}
    json.dump(found, sys.stdout)


if __name__ == "__main__":
    main()
