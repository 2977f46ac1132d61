"""The sequences: real ones from a data folder, or generated stand-ins of like size and distance."""

import random
from dataclasses import dataclass
from pathlib import Path

from .fasta import parse_fasta

DNA = "ACGT"
PROTEIN = "ACDEFGHIKLMNPQRSTVWY"


@dataclass(frozen=True)
class PairSpec:
    """A pair to align. Without `files`, or without a data folder, it is generated."""

    length: int
    distance: float | None
    """The share of letters that mutate; None for unrelated sequences."""
    files: tuple[str, str] | None = None
    alphabet: str = DNA
    target_length: int | None = None
    """The length that a generated target is cut to."""


PHAGE_44K = PairSpec(44_000, 0.19, ("phage44k_HK578.fa", "phage44k_EP23.fa"))
PHAGE_165K = PairSpec(165_000, 0.07, ("phage165k_Apostate.fa", "phage165k_Kimel.fa"))
MPOX_CLOSE = PairSpec(197_000, 0.002, ("mpox_IIb_MA001.fa", "mpox_IIb_KJ642617.fa"))
MPOX_DISTANT = PairSpec(197_000, 0.02, ("mpox_IIb_MA001.fa", "mpox_I_Yambuku.fa"))
BLOCHMANNIA = PairSpec(
    791_000, 0.02, ("blochmannia_pennsylvanicus.fa", "blochmannia_chromaiodes.fa")
)
DISTANT_BLOCHMANNIA = PairSpec(710_000, 0.25, ("blochmannia_floridanus.fa", "blochmannia_vafer.fa"))
MYCOPLASMA = PairSpec(1_150_000, 0.25, ("mycoides_izsam.fa", "mycoides_capri_GM12.fa"))
TITIN = PairSpec(35_000, 0.1, ("titin_human.faa", "titin_mouse.faa"), PROTEIN)
PAPER_SIZED = PairSpec(40_000, 0.15, target_length=36_000)


@dataclass(frozen=True)
class Pair:
    """Two FASTA files of one record each."""

    description: str
    files: tuple[Path, Path]
    alphabet: str

    def letters(self) -> tuple[str, str]:
        """The query and the target, in upper case."""
        return _read_letters(self.files[0]), _read_letters(self.files[1])


@dataclass(frozen=True)
class Inputs:
    """Finds or makes pairs."""

    data: Path | None
    scratch: Path
    scale: float
    """The factor on the lengths of generated sequences."""

    def simulator(self) -> Path | None:
        """`tools/simulate.py`, if that lies beside the data folder."""
        script = self.data and self.data.parent / "tools" / "simulate.py"
        return script if script and script.exists() else None

    def pair(self, spec: PairSpec) -> Pair:
        if self.data and spec.files:
            query, target = (self.data / "pairs" / name for name in spec.files)
            return Pair(f"{query.stem} x {target.stem}", (query, target), spec.alphabet)
        sequences = _generate(spec, self.scale)
        distance = "unrelated" if spec.distance is None else f"{spec.distance:.1%} apart"
        description = f"generated {len(sequences[0])} x {len(sequences[1])}, {distance}"
        query, target = (self.scratch / f"{description}.{side}.fa" for side in ("query", "target"))
        query.write_text(f">query\n{sequences[0]}\n")
        target.write_text(f">target\n{sequences[1]}\n")
        return Pair(description, (query, target), spec.alphabet)


def _read_letters(fasta: Path) -> str:
    (letters,) = parse_fasta(fasta.read_text()).values()
    return letters.upper()


def _generate(spec: PairSpec, scale: float) -> tuple[str, str]:
    rng = random.Random(spec.length)
    length = round(spec.length * scale)
    query = "".join(rng.choices(spec.alphabet, k=length))
    if spec.distance is None:
        target = "".join(rng.choices(spec.alphabet, k=length))
    else:
        target = mutate(query, spec.distance, spec.alphabet, rng)
    return query, target[: round(spec.target_length * scale)] if spec.target_length else target


def mutate(original: str, distance: float, alphabet: str, rng: random.Random) -> str:
    """Nine in ten mutations are substitutions; the rest insert or delete one to five letters."""
    pieces = list(original)
    for at in rng.sample(range(len(original)), round(distance * len(original))):
        kind, gap = rng.random(), rng.randint(1, 5)
        if kind < 0.05:
            pieces[at] += "".join(rng.choices(alphabet, k=gap))
        elif kind < 0.1:
            pieces[at : at + gap] = [""] * len(pieces[at : at + gap])
        else:
            pieces[at] = rng.choice(alphabet.replace(original[at], ""))
    return "".join(pieces)
