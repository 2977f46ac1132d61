"""Alignments of two sequences, and lists of them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, TypeVar, overload

from . import _native
from ._sequences import Label, Letters, Listed

if TYPE_CHECKING:
    from ._settings import Configured

T = TypeVar("T")

# The fields that follow the score or the cost. `crates/python/src/rows.rs` has the same order.
PATH_FIELDS = (
    "strand",
    "query_start",
    "query_end",
    "target_start",
    "target_end",
    "cigar",
    "alignment_length",
    "matches",
    "mismatches",
    "insertions",
    "deletions",
    "gap_opens",
    "identity",
)
RECORD_FIELDS = ("query", "target", "query_length", "target_length")
IS_PROTEIN = 1 + len(PATH_FIELDS)
# Where the fields of plain pairs, of hits or of codons start.
OWN = IS_PROTEIN + 1

if TYPE_CHECKING:

    class Field(Generic[T]):
        def __init__(self, place: int, doc: str) -> None: ...
        def __get__(self, instance: object, owner: object = None) -> T: ...

else:

    def Field(place, doc):
        """A read-only attribute for one place in a row."""
        return property(lambda self: self._row[place], doc=doc)


class Pair:
    """What all alignments of two sequences have. Positions count from 0 on the forward strands."""

    __slots__ = ("_aligner", "_query", "_row", "_target")
    FIELDS: ClassVar[tuple[str, ...]]

    strand: Field[str] = Field(1, "`+`, or `-` if the query's reverse complement was aligned.")
    query_start: Field[int] = Field(2, "The first aligned letter of the query.")
    query_end: Field[int] = Field(3, "One past the last aligned letter of the query.")
    target_start: Field[int] = Field(4, "The first aligned letter of the target.")
    target_end: Field[int] = Field(5, "One past the last aligned letter of the target.")
    cigar: Field[str] = Field(6, "Runs of `=`, `X`, `I` (query only) and `D` (target only).")
    alignment_length: Field[int] = Field(7, "All columns.")
    matches: Field[int] = Field(8, "Columns of `=` that are not neutral.")
    mismatches: Field[int] = Field(9, "Columns of `X` that are not neutral.")
    insertions: Field[int] = Field(10, "Columns of `I`.")
    deletions: Field[int] = Field(11, "Columns of `D`.")
    gap_opens: Field[int] = Field(12, "Runs of `I` or `D`.")
    identity: Field[float] = Field(13, "Matches as a fraction, by default of all columns.")

    def __init__(
        self,
        aligner: Configured,
        row: tuple[Any, ...],
        query: tuple[Letters, Label],
        target: tuple[Letters, Label],
    ) -> None:
        """Only aligners make alignments."""
        self._aligner = aligner
        self._row = row
        self._query = query
        self._target = target

    @property
    def query(self) -> str:
        """The name of the query: a record's id, or else "query", or in a search its place."""
        return self._query[1][0] if self._query[1] else "query"

    @property
    def target(self) -> str:
        """The name of the target: a record's id, or else "target", or in a search its place."""
        return self._target[1][0] if self._target[1] else "target"

    @property
    def query_length(self) -> int:
        """The letters of the whole query."""
        return len(self._query[0])

    @property
    def target_length(self) -> int:
        """The letters of the whole target."""
        return len(self._target[0])

    @property
    def query_rotation(self) -> int | None:
        """With `circular`, the letters that were moved from the start of the query to its end.

        Positions and rows are then those of the turned query.
        """
        return self._row[OWN] if "query_rotation" in self.FIELDS else None

    @property
    def _frames(self) -> tuple[int, int, int] | None:
        """In a translated search, the two frames and the genetic code."""
        return self._row[OWN + 5] if "query_frame" in self.FIELDS else None

    @property
    def rows(self) -> tuple[str, str]:
        """The aligned parts of the query and the target, with `-` for gaps."""
        return _native.gapped_rows(self)

    def to_dict(self) -> dict[str, Any]:
        """The fields of the programs' JSON."""
        fields = ((field, getattr(self, field)) for field in self.FIELDS)
        return {field: value for field, value in fields if value is not None}

    def format(self, format: str = "text") -> str:
        """What the program prints with this `--format`, such as "text", "json" or "fasta"."""
        raise NotImplementedError

    def _records(self) -> list[tuple[bytes, str, str]]:
        """The letters, name and description of the query as it was turned, and of the target."""
        query: Any = self._query[0]
        if rotation := self.query_rotation:
            query = query[rotation:] + query[:rotation]
        sides = ((query, self._query[1]), "query"), (self._target, "target")
        return [
            (letters.encode() if isinstance(letters, str) else letters, *(label or (role, "")))
            for (letters, label), role in sides
        ]

    def __str__(self) -> str:
        return self.format().removesuffix("\n")

    def __repr__(self) -> str:
        optimum = self.FIELDS[len(RECORD_FIELDS)]
        cigar = self.cigar if len(self.cigar) <= 60 else self.cigar[:57] + "..."
        return (
            f"<{type(self).__name__} {self.query!r}[{self.query_start}:{self.query_end}] "
            f"{self.strand} {self.target!r}[{self.target_start}:{self.target_end}] "
            f"{optimum}={self._row[0]} cigar={cigar!r}>"
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Pair):
            return NotImplemented
        return self._row == other._row and self._records() == other._records()

    def __hash__(self) -> int:
        return hash(self._row)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._aligner, self._row, self._query, self._target)


class Alignment(Pair):
    """An optimal alignment of a query and a target. `print` shows its rows."""

    __slots__ = ()
    FIELDS: ClassVar[tuple[str, ...]] = (*RECORD_FIELDS, "score", *PATH_FIELDS, "query_rotation")

    score: Field[float] = Field(0, "The optimum, in the units given; an `int` when it is whole.")

    def format(self, format: str = "text") -> str:
        """What the program prints with this `--format`, such as "json", "sam" or "vcf"."""
        native: _native.Aligner = self._aligner._native
        return native.format(self, format, self.score, self._row[IS_PROTEIN], self._search())

    def _search(self) -> tuple[str, float | None, float | None] | None:
        return None


class Hit(Alignment):
    """An alignment in one of the best records of a database for a query.

    In a translated search, positions count bases and columns are residues.
    """

    __slots__ = ()
    FIELDS = (
        *RECORD_FIELDS,
        "score",
        *PATH_FIELDS,
        *("query_frame", "target_frame", "bit_score", "evalue", "query_index", "target_index"),
    )
    _INDICES = slice(OWN + 2, OWN + 4)

    bit_score: Field[float | None] = Field(OWN, "None unless the scores have known statistics.")
    evalue: Field[float | None] = Field(OWN + 1, "The hits this good that chance would give.")
    query_index: Field[int] = Field(OWN + 2, "The place of the query, from 0.")
    target_index: Field[int] = Field(OWN + 3, "The place of the record in the database, from 0.")

    @property
    def query_frame(self) -> int | None:
        """With `translate`: 1 to 3, or -1 to -3 on the other strand, or 0 for a protein."""
        return self._frames[0] if self._frames else None

    @property
    def target_frame(self) -> int | None:
        """The same for the record."""
        return self._frames[1] if self._frames else None

    def _search(self) -> tuple[str, float | None, float | None]:
        return self._row[OWN + 4], self.bit_score, self.evalue


class CodonAlignment(Pair):
    """An alignment of two coding sequences at the least cost. Positions count bases."""

    __slots__ = ()
    FIELDS = (
        *RECORD_FIELDS,
        "cost",
        *PATH_FIELDS,
        *("synonymous", "nonsynonymous", "gaps_phase0", "gaps_phase1", "gaps_phase2"),
    )

    cost: Field[int] = Field(0, "The least cost, as DNA and as protein together.")
    synonymous: Field[int] = Field(OWN, "Pairs of different codons for one amino acid.")
    nonsynonymous: Field[int] = Field(OWN + 1, "Pairs of codons for different amino acids.")
    gaps_phase0: Field[int] = Field(OWN + 2, "Gaps between codons.")
    gaps_phase1: Field[int] = Field(OWN + 3, "Gaps after the first base of a codon.")
    gaps_phase2: Field[int] = Field(OWN + 4, "Gaps after the second base of a codon.")

    def format(self, format: str = "text") -> str:
        """What the program prints with `--format` text, json, tsv, fasta or phylip."""
        native: _native.CodonAligner = self._aligner._native
        return native.format(self, format, self.cost)


P = TypeVar("P", bound=Pair, covariant=True)


class Alignments(Sequence[P]):
    """A read-only list of alignments. Each becomes an object only when it is looked at.

    `pandas.DataFrame(alignments.to_dict())` has a row for each.
    """

    __slots__ = ("_get", "_kind", "_places")

    def __init__(self, kind: type[P], get: Callable[[int], P], places: range) -> None:
        """Only aligners make such lists."""
        self._kind, self._get, self._places = kind, get, places

    def __len__(self) -> int:
        return len(self._places)

    @overload
    def __getitem__(self, index: int) -> P: ...
    @overload
    def __getitem__(self, index: slice) -> Self: ...
    def __getitem__(self, index: int | slice) -> P | Self:
        if isinstance(index, slice):
            return type(self)(self._kind, self._get, self._places[index])
        try:
            return self._get(self._places[index])
        except IndexError:
            raise IndexError(f"index {index} is out of range for {len(self)} alignments") from None

    def __iter__(self) -> Iterator[P]:
        return map(self._get, self._places)

    def to_dict(self) -> dict[str, list[Any]]:
        """A list for each field, with an item for each alignment."""
        columns: dict[str, list[Any]] = {field: [] for field in self._kind.FIELDS}
        for alignment in self:
            for field, column in columns.items():
                column.append(getattr(alignment, field))
        return {field: column for field, column in columns.items() if column[:1] != [None]}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Alignments | list):
            return NotImplemented
        return len(self) == len(other) and all(a == b for a, b in zip(self, other, strict=True))

    def __repr__(self) -> str:
        shown = [*map(repr, self[:3]), *["..."] * (len(self) > 3)]
        return f"<Alignments of {len(self)} [{', '.join(shown)}]>"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._kind, list(self).__getitem__, range(len(self)))


def in_order(
    kind: type[P], aligner: Configured, rows: _native.Rows, queries: Listed, targets: Listed
) -> Alignments[P]:
    """The alignments of queries and targets that were paired in order."""

    def alignment(index: int) -> P:
        return kind(aligner, rows[index], queries.paired(index), targets.paired(index))

    return Alignments(kind, alignment, range(len(rows)))
