"""Multiple alignments."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import _native
    from ._settings import Configured


class MultipleAlignment:
    """The alignment of a family. `print` shows its rows."""

    method: str
    """The method that made it."""
    alphabet: str
    """Either "dna" or "protein"."""
    alignment_length: int
    """The number of columns."""
    score: float
    """The sum of pairs; an `int` when it is whole."""
    comparisons: int | None = None
    """For the mesh methods, the pairs that the rows of the mesh score in each iteration."""
    genetic_code: int | None = None
    """With `codons`, the code by which the genes were translated."""
    given_rows: int = 0
    """So many of the first rows are those of `add`."""
    reversed: list[int]
    """The places of the records that `strand="both"` turned."""
    names: list[str]
    """The ids of the records, or else their places from 0."""
    descriptions: list[str]
    """The rest of each header."""
    rows: list[str]
    """The sequences with `-` for gaps, in input order."""
    order: list[int]
    """The places of the records, from left to right in the guide tree."""
    guide_tree: str
    """The order of joining, in Newick."""

    def __init__(self, aligner: Configured, packed: bytes) -> None:
        """Only `msa` makes multiple alignments."""
        self._aligner, self._packed = aligner, packed
        vars(self).update({"reversed": []} | self.to_dict())

    def format(self, format: str = "text") -> str:
        """What the program prints with this `--format`, such as "fasta", "clustal" or "phylip"."""
        native: _native.Aligner = self._aligner._native
        return native.format_family(self._packed, format)

    def to_dict(self) -> dict[str, Any]:
        """The fields of the program's JSON."""
        import json  # Here, to keep `import strandline` quick.

        return dict(json.loads(self.format("json")))

    def __str__(self) -> str:
        return self.format().removesuffix("\n")

    def __repr__(self) -> str:
        return (
            f"<MultipleAlignment of {len(self.rows)} rows and {self.alignment_length} columns, "
            f"method={self.method!r} score={self.score}>"
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, MultipleAlignment):
            return NotImplemented
        return (self._packed, self.score) == (other._packed, other.score)

    def __hash__(self) -> int:
        return hash(self._packed)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._aligner, self._packed)
