"""The HDF5 files that the programs write with `-o`."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

from ._alignment import PATH_FIELDS, RECORD_FIELDS

if TYPE_CHECKING:
    from numpy.typing import NDArray

# A column for each field, as `pandas.DataFrame` takes it.
Table: TypeAlias = "dict[str, NDArray[Any]]"

FORMAT_VERSION = 1
# HDF5 lists datasets by name. These come first, in the order of JSON.
LEADING_COLUMNS = ("name", *RECORD_FIELDS, "score", "cost", *PATH_FIELDS)


class ResultFile:
    """A run of one of the programs. Each part is read when it is first asked for.

    A part that the run did not write is None. No file is kept open.
    """

    path: str
    """Where the file is."""
    program: str
    """The program that wrote it, such as "strandline-pair"."""
    version: str
    """The release of that program."""
    command: str
    """Its command line."""
    created: str
    """When it was written, in UTC."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = os.path.realpath(path)
        self._stamp = _stamp(self.path)
        with self._open() as file:
            root = _attributes(file)
        if not isinstance(root.get("format"), str) or root["format"] != "strandline":
            raise ValueError(f"{self.path} is an HDF5 file, but not a Strandline result")
        if root.get("format_version") != FORMAT_VERSION:
            raise ValueError(
                f"{self.path} has format version {root.get('format_version')}, and this release "
                f"reads version {FORMAT_VERSION}; upgrade strandline"
            )
        for name in ("program", "version", "command", "created"):
            setattr(self, name, root.get(name, ""))

    @cached_property
    def parameters(self) -> dict[str, Any]:
        """Each setting in effect, whether it came from a flag, a preset or a default."""
        return self._group("parameters") or {}

    @cached_property
    def alignments(self) -> Table | None:
        """A column for each JSON field, for `pandas.DataFrame`. A run of `msa` has none."""
        return self._group("alignments")

    @cached_property
    def queries(self) -> Table | None:
        """The columns `name`, `description`, `length` and `sequence`."""
        return self._group("queries")

    @cached_property
    def targets(self) -> Table | None:
        """The same for the targets; in a scan, for the records that were hit."""
        return self._group("targets")

    @cached_property
    def database(self) -> Table | None:
        """The `name` and `length` of every record that was scanned."""
        return self._group("database")

    @cached_property
    def scores(self) -> NDArray[Any] | None:
        """The score of each query (a row) against each record of a scan, or of a family."""
        return self._array("scores")

    @cached_property
    def identity(self) -> NDArray[Any] | None:
        """The identities of a scan with `--format matrix` or `phylip`, a row for each query."""
        return self._array("identity")

    @cached_property
    def matrix(self) -> dict[str, Any] | None:
        """What `--save-matrix` kept: `scores`, and their `stride`, `scale` and `strand`."""
        return self._group("matrix")

    @cached_property
    def msa(self) -> dict[str, Any] | None:
        """The multiple alignment of the queries: `rows`, `score`, `guide_tree` and more."""
        return self._group("msa")

    @cached_property
    def rows(self) -> list[str] | None:
        """The rows of the multiple alignment, in the order of `queries`."""
        return None if self.msa is None else list(self.msa["rows"])

    @cached_property
    def timings(self) -> Table | None:
        """A row for each rank, with a column such as `compute_seconds` for each phase."""
        table = self._group("timings")
        if table is not None:
            phases = zip(table.pop("phase"), table.pop("seconds").T, strict=True)
            table.update((f"{phase}_seconds", seconds) for phase, seconds in phases)
        return table

    @cached_property
    def timeline(self) -> Table | None:
        """A table with a row for each of a sample of the pieces of work."""
        return self._group("timings/timeline")

    @contextmanager
    def _open(self) -> Iterator[Any]:
        try:
            import h5py
        except ImportError as error:
            raise ImportError("reading a result file needs h5py; run: pip install h5py") from error
        if _stamp(self.path) != self._stamp:
            raise OSError(f"{self.path} has changed since it was opened; read it again")
        if not h5py.is_hdf5(self.path):
            raise ValueError(f"{self.path} is not a Strandline result; give a file that -o wrote")
        try:
            with h5py.File(self.path, "r") as file:
                yield file
        except (OSError, RuntimeError) as error:
            raise OSError(f"{self.path} cannot be read: {error}") from error

    def _array(self, name: str) -> NDArray[Any] | None:
        with self._open() as file:
            return _values(file[name]) if name in file else None

    def _group(self, name: str) -> dict[str, Any] | None:
        """The datasets of a group, and its attributes and theirs."""
        with self._open() as file:
            if name not in file:
                return None
            group = file[name]
            found = _attributes(group)
            for key in dict.fromkeys([*filter(group.__contains__, LEADING_COLUMNS), *group]):
                if hasattr(group[key], "dtype"):
                    found |= {key: _values(group[key]), **_attributes(group[key])}
            return found

    def __repr__(self) -> str:
        return f"<ResultFile {self.path!r} of {self.program}, {self.created}>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ResultFile):
            return NotImplemented
        return (self.path, self._stamp) == (other.path, other._stamp)

    def __hash__(self) -> int:
        return hash(self.path)


def _stamp(path: str) -> tuple[int, int]:
    """Changes when another run replaces the file. Opening it gives Python's usual errors."""
    with open(path, "rb") as file:  # noqa: PTH123 (pathlib is slow to import)
        status = os.fstat(file.fileno())
    return status.st_size, status.st_mtime_ns


def _values(dataset: Any) -> Any:
    return (dataset.asstr() if dataset.dtype.kind in "OS" else dataset)[()]


def _attributes(node: Any) -> dict[str, Any]:
    """With Python's numbers in place of numpy's."""
    items = node.attrs.items()
    return {name: value.tolist() if hasattr(value, "tolist") else value for name, value in items}


def read(path: str | os.PathLike[str]) -> ResultFile:
    """Opens the result file of any of the programs. It needs h5py.

    `pandas.DataFrame(read("run.h5").alignments)` has a row for each alignment.
    """
    return ResultFile(path)
