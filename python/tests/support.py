import random
import subprocess
import sys
from pathlib import Path

from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

CHECKOUT = Path(__file__).resolve().parents[2]
FIXTURES = CHECKOUT / "tests/fixtures/v1"

DNA = "ACGT"
PROTEIN = "ACDEFGHIKLMNPQRSTVWY"
# No stop codon starts with another base than T.
CODONS = [a + b + c for a in "ACG" for b in DNA for c in DNA]


def relatives(units, count, length, seed=1):
    """Copies of one random sequence, each with substitutions, insertions and deletions."""
    rng = random.Random(seed)
    ancestor = rng.choices(units, k=length)

    def mutated(unit):
        other = rng.choice(units)
        return rng.choices([unit, other, unit + other, ""], [85, 9, 3, 3])[0]

    return ["".join(map(mutated, ancestor)) for _ in range(count)]


def records(sequences, prefix="s"):
    """As Biopython reads them from FASTA."""
    return [
        SeqRecord(Seq(letters), id=f"{prefix}{index}", description=f"{prefix}{index} a gene")
        for index, letters in enumerate(sequences)
    ]


def python(script, *arguments):
    """The output of a fresh interpreter. The limit only ends one that hangs."""
    command = [sys.executable, "-c", script, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout
