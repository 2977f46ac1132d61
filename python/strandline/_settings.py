"""The types of the keywords, and what both aligners do with them.

`crates/python/src/keywords.rs` parses their values.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache
from os import PathLike, fspath
from typing import Any, Literal, Self, SupportsFloat, TypeAlias, TypedDict, TypeVar

from . import _native

Number: TypeAlias = SupportsFloat | str
Path: TypeAlias = str | PathLike[str]


class Resources(TypedDict, total=False):
    threads: int | None
    isa: str | None
    memory: int | str | None
    scratch: Path | None
    no_prune: bool | None


class Settings(Resources, total=False):
    mode: str | None
    preset: str | None
    match: Number | None
    mismatch: Number | None
    matrix: Path | None
    gap_open: Number | tuple[Number, Number] | None
    gap_extend: Number | tuple[Number, Number] | None
    ambiguous: Number | None
    tie_break: str | None
    alphabet: str | None
    strand: str | None
    circular: bool | None


class Limits(TypedDict, total=False):
    top: int | Literal["all"] | None
    min_score: Number | None
    max_evalue: float | None
    hits_per_record: int | Literal["all"] | None
    mask: str | None
    translate: str | None
    genetic_code: int | None
    evalues: str | None


class SearchSettings(Settings, Limits, total=False):
    pass


class CodonSettings(Resources, total=False):
    frame: int | tuple[int, int] | str | None
    trim: bool | None
    genetic_code: int | None
    transition: int | None
    transversion: int | None
    dna_costs: Path | None
    matrix: Path | None
    protein_costs: Path | None
    stop_cost: int | None
    dna_open: int | None
    dna_extend: int | None
    protein_open: int | None
    protein_extend: int | None
    whole_codon_gaps: bool | None


MATRIX_KEYWORDS = ("matrix", "dna_costs", "protein_costs")


def given(keywords: Mapping[str, object]) -> dict[str, Any]:
    """The keywords that are not None, with tuples in place of lists."""
    return {
        keyword: tuple(value) if isinstance(value, list) else value
        for keyword, value in keywords.items()
        if value is not None
    }


class Configured:
    """An immutable object that is wholly described by its keywords."""

    __slots__ = ("_matrices", "_native", "_settings")
    _native: Any
    _make_native: Callable[[dict[str, Any]], Any]

    def __init__(self, keywords: Mapping[str, object]) -> None:
        settings, matrices = given(keywords), {}
        for keyword in filter(settings.__contains__, MATRIX_KEYWORDS):
            if not isinstance(settings[keyword], str | PathLike):
                raise TypeError(f"`{keyword}` must be the name of a matrix, or a path")
            matrices[keyword] = _native.read_matrix(fspath(settings[keyword]))
        self.__setstate__((settings, matrices))

    @property
    def settings(self) -> dict[str, Any]:
        """The keywords that were given."""
        return dict(self._settings)

    def __getstate__(self) -> tuple[dict[str, Any], dict[str, bytes]]:
        return self._settings, self._matrices

    def __setstate__(self, state: tuple[dict[str, Any], dict[str, bytes]]) -> None:
        self._settings, self._matrices = state
        self._native = self._make_native(self._settings | self._matrices)

    def __reduce__(self) -> tuple[Any, ...]:
        return object.__new__, (type(self),), self.__getstate__()

    def __deepcopy__(self, memo: object) -> Self:
        return self

    # The repr of the compiled aligner spells out every setting as it was parsed.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Configured) and repr(self._native) == repr(other._native)

    def __hash__(self) -> int:
        return hash(repr(self._native))

    def __repr__(self) -> str:
        keywords = ", ".join(f"{keyword}={value!r}" for keyword, value in self._settings.items())
        return f"{type(self).__name__}({keywords})"


A = TypeVar("A", bound=Configured)


def cached(make: Callable[..., A]) -> Callable[[Mapping[str, Any]], A]:
    """Makes aligners from keywords, and keeps the latest, since checking settings takes time."""

    @lru_cache(maxsize=64, typed=True)
    def kept(**keywords: Any) -> A | None:
        """None for an aligner that depends on files, which may change."""
        matrices = [keywords.get(keyword) for keyword in MATRIX_KEYWORDS]
        are_built_in = all(
            name is None or str(name).upper() in _native.MATRICES for name in matrices
        )
        return make(**keywords) if are_built_in else None

    def aligner(keywords: Mapping[str, Any]) -> A:
        try:
            found = kept(**keywords)
        except TypeError:  # A value has no hash, or else `make` will complain again.
            found = None
        return found or make(**keywords)

    return aligner
