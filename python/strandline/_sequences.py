"""What counts as a sequence, and as a list of them."""

from collections.abc import Iterable, Mapping
from typing import Any, Protocol, SupportsBytes, TypeAlias

from ._native import are_plain


class Record(Protocol):
    """Such as Biopython's `SeqRecord`."""

    @property
    def id(self) -> str | None: ...
    @property
    def seq(self) -> Any: ...


SequenceLike: TypeAlias = str | bytes | bytearray | SupportsBytes | Record
Sequences: TypeAlias = SequenceLike | Iterable[SequenceLike] | Mapping[str, SequenceLike]

Letters: TypeAlias = str | bytes
# A name and a description, if they were given.
Label: TypeAlias = tuple[str, str] | None


def split(sequence: Any) -> tuple[Letters, Label]:
    """The letters of a sequence, as an object that cannot change, and its label."""
    if isinstance(sequence, str | bytes):
        return sequence, None
    if hasattr(sequence, "seq"):
        return split(sequence.seq)[0], _label(sequence)
    if _is_bytes_like(sequence):
        return bytes(sequence), None
    raise TypeError(
        f"a sequence must be a str, bytes, a Seq or a SeqRecord, not {type(sequence).__name__}"
    )


def _is_bytes_like(sequence: object) -> bool:
    return isinstance(sequence, bytearray | memoryview) or hasattr(sequence, "__bytes__")


def _label(record: Any) -> Label:
    name, description = getattr(record, "id", None), getattr(record, "description", None)
    if name in (None, "<unknown id>"):
        return None
    if description in (None, "<unknown description>"):
        description = ""
    # Biopython keeps a whole FASTA header as the description.
    first, *rest = str(description).split(maxsplit=1) or [""]
    return str(name), "".join(rest) if first == name else str(description)


class Listed:
    """The sequences of one argument. A lone sequence is a list of one, and a dict gives names."""

    __slots__ = ("labels", "letters")

    def __init__(self, sequences: Any) -> None:
        self.labels: tuple[Label, ...] = ()
        if isinstance(sequences, Mapping):
            self.letters = tuple(split(sequence)[0] for sequence in sequences.values())
            self.labels = tuple((str(name), "") for name in sequences)
            return
        # Asked of the type, since a pandas table may have a row or a column called "seq".
        is_record = hasattr(type(sequences), "seq") or not isinstance(sequences, Iterable)
        is_one = is_record or isinstance(sequences, str) or _is_bytes_like(sequences)
        if not is_one and hasattr(sequences, "columns"):
            raise TypeError("give the column of a table that holds the sequences, not the table")
        self.letters = (sequences,) if is_one else tuple(sequences)
        if not are_plain(self.letters):
            self.letters, self.labels = zip(*map(split, self.letters), strict=True)

    def __len__(self) -> int:
        return len(self.letters)

    def paired(self, index: int) -> tuple[Letters, Label]:
        """The sequence of pair `index`, where a list of one is repeated."""
        index = index if len(self.letters) > 1 else 0
        return self.letters[index], self.labels[index] if self.labels else None

    def numbered(self, index: int, first: int = 0) -> tuple[Letters, tuple[str, str]]:
        """A sequence that is named by its place from `first`, unless it has a name."""
        letters, label = self.paired(index)
        return letters, label or (str(first + index), "")

    def records(self, first: int = 0) -> tuple[tuple[Letters, str, str], ...]:
        """The letters, the name or place, and the description of each sequence."""
        numbered = (self.numbered(index, first) for index in range(len(self)))
        return tuple((letters, *label) for letters, label in numbered)
