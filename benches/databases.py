"""Searches: real queries and databases from a data folder, or generated ones of like sizes."""

import random
from dataclasses import dataclass, replace
from pathlib import Path

from Bio.Seq import reverse_complement, translate

from .fasta import parse_fasta
from .inputs import DNA, PROTEIN, Inputs, mutate

QUERY_LENGTHS = [144, 189, 222, 375, 464, 567, 657, 729, 850, 1000]
QUERY_LENGTHS += [1500, 2005, 2504, 3005, 3564, 4061, 4548, 4743, 5147, 5478]
YEAST_RECORDS = 6059
MITOCHONDRION = 16_569


@dataclass(frozen=True)
class Search:
    """Queries and records in upper case, and how they are to be aligned."""

    description: str
    queries: tuple[str, ...]
    records: tuple[str, ...]
    alphabet: str
    flags: str = ""
    copies: int = 1
    """How many times over the database holds the records."""

    def larger(self, copies: int) -> "Search":
        return replace(self, description=f"{self.description}, {copies} times over", copies=copies)

    def write(self, folder: Path) -> tuple[Path, Path]:
        """The files of the queries and the database, in lines of 60 letters."""
        queries, database = (folder / f"{self.description}.{side}.fa" for side in ("q", "db"))
        if not database.exists():
            queries.write_text(_fasta(self.queries))
            with database.open("w") as file:
                file.writelines([_fasta(self.records)] * self.copies)
        return queries, database


def proteome(inputs: Inputs, under: int | None = None) -> Search:
    """The 20 standard queries, or those `under` a length, against yeast."""
    if inputs.data:
        name = "yeast"
        queries = _read(inputs.data / "scan" / "queries_cudasw20.faa")
        records = _read(inputs.data / "scan" / "yeast_proteome.faa")
    else:
        name, rng = "generated proteome", random.Random(YEAST_RECORDS)
        lengths = [
            rng.lognormvariate(5.9, 0.75) for _ in range(round(YEAST_RECORDS * inputs.scale))
        ]
        queries = ["".join(rng.choices(PROTEIN, k=length)) for length in QUERY_LENGTHS]
        records = ["".join(rng.choices(PROTEIN, k=min(round(n) + 15, 5000))) for n in lengths]
        # A few relatives, whose scores need wider lanes.
        records += [mutate(query[:1000], 0.5, PROTEIN, rng) for query in queries]
    queries = [query for query in queries if under is None or len(query) < under]
    return Search(f"{len(queries)} queries x {name}", tuple(queries), tuple(records), PROTEIN)


def translated(inputs: Inputs) -> Search:
    """50 proteins from all over E. coli's proteome, against a Blochmannia genome."""
    if inputs.data:
        name, proteins = "Blochmannia", _read(inputs.data / "scan" / "ecoli_proteome.faa")
        queries = proteins[:: len(proteins) // 50][:50]
        (genome,) = _read(inputs.data / "pairs" / "blochmannia_pennsylvanicus.fa")
    else:
        name, rng = "generated genome", random.Random(50)
        queries = ["".join(rng.choices(PROTEIN, k=rng.randint(60, 600))) for _ in range(50)]
        genome = "".join(rng.choices(DNA, k=round(791_000 * inputs.scale)))
    return Search(
        f"50 proteins x {name}", tuple(queries), (genome,), PROTEIN, "--translate database"
    )


def six_frames(genome: str) -> tuple[str, ...]:
    """The translations of both strands, in pieces of 400 residues."""
    strands = genome, reverse_complement(genome)
    frames = [own[skip : skip + (len(own) - skip) // 3 * 3] for own in strands for skip in range(3)]
    proteins = [translate(frame) for frame in frames]
    return tuple(own[at : at + 400] for own in proteins for at in range(0, len(own), 400))


def mitochondria(inputs: Inputs) -> Search:
    """The human mitochondrion against 40 others, as in the textbook."""
    if inputs.data:
        name = "mt_human x 40 mitochondria"
        (query,) = _read(inputs.data / "pairs" / "mt_human.fa")
        records = _read(inputs.data / "scan" / "mito_genomes.fa")[:40]
    else:
        rng = random.Random(MITOCHONDRION)
        query = "".join(rng.choices(DNA, k=round(MITOCHONDRION * inputs.scale)))
        name = f"generated {len(query)} x 40 relatives"
        records = [mutate(query, rng.uniform(0.1, 0.4), DNA, rng) for _ in range(40)]
    return Search(name, (query,), tuple(records), DNA, "--mode global --preset classic")


def _read(fasta: Path) -> list[str]:
    return [letters.upper() for letters in parse_fasta(fasta.read_text()).values()]


def _fasta(records: tuple[str, ...]) -> str:
    def lines(letters: str) -> str:
        return "".join(f"{letters[at : at + 60]}\n" for at in range(0, len(letters), 60))

    return "".join(f">record{place}\n{lines(letters)}" for place, letters in enumerate(records))
