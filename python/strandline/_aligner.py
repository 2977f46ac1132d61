"""Pairs, tables, searches and families."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Unpack

from . import _native
from ._alignment import Alignment, Alignments, Hit, in_order
from ._family import MultipleAlignment
from ._sequences import Listed, SequenceLike, Sequences, split
from ._settings import Configured, Limits, SearchSettings, Settings, cached, given

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Aligner(Configured):
    """Aligns DNA or protein under one set of settings. Any number of threads may share it.

    Each keyword overrides the preset, and that the defaults; None is as good as leaving it out.
    A gap of k letters costs `gap_open + k * gap_extend`. Scores may have four decimal places.

    Args:
        mode: "global", "local", "semiglobal" (the target's overhangs are free), "overlap" (those
            of both are) or "lcs". By default a pair is global, and a search local.
        preset: "classic", "edit" (the score is minus the edit distance), "needle", "genome",
            "blastp" or "blastn".
        match: The score of two equal letters; for DNA, 2 by default.
        mismatch: The penalty for two different letters, whatever its sign; for DNA, 4 by default.
        matrix: The name of a substitution matrix, or a file; for protein, BLOSUM62 by default.
        gap_open: The penalty for each gap; by default 4 for DNA and 11 for protein.
        gap_extend: The penalty for each letter of a gap; by default 2 for DNA and 1 for protein.
            With two values in both, as in (4, 24) and (2, 1), a gap costs the lesser of two prices.
        ambiguous: The penalty for a column with an ambiguity code, where 0 is neutral; or "iupac",
            for a match where the codes are compatible.
        tie_break: Which of equally good moves the traceback prefers; by default "diag,up,left".
        alphabet: "dna" or "protein". By default each call tells from the matrix or the letters.
        strand: With "both", the query's reverse complement competes too, as under "genome".
        circular: Whether the query of a pair is a circle, which is turned to start where the
            target does. `query_rotation` says by how much.
        threads: The most threads of one call; by default one for each CPU.
        isa: The instruction set, such as "avx2" or "scalar"; by default this CPU's best.
        memory: What one call may work in, as bytes or as in "4G"; by default half of what is free.
        scratch: The directory where a large matrix spills.
        no_prune: Whether to compute even the cells that no optimal path can cross.
    """

    __slots__ = ()
    _make_native = _native.Aligner
    _native: _native.Aligner

    def __init__(self, **settings: Unpack[Settings]) -> None:
        super().__init__(settings)

    def align(self, query: SequenceLike, target: SequenceLike) -> Alignment:
        """The optimal alignment that comes first in tie-break order."""
        first = (query, None) if type(query) is str else split(query)
        second = (target, None) if type(target) is str else split(target)
        return Alignment(self, self._native.align(first[0], second[0]), first, second)

    def score(self, query: SequenceLike, target: SequenceLike) -> float:
        """The optimal score, an `int` when it is whole. It takes less time than its alignment."""
        return self._native.score(
            query if type(query) is str else split(query)[0],
            target if type(target) is str else split(target)[0],
        )

    def all_optimal(
        self, query: SequenceLike, target: SequenceLike, limit: int = 100
    ) -> Alignments[Alignment]:
        """The first `limit` optimal alignments in tie-break order; at most 100,000."""
        first, second = Listed([query]), Listed([target])
        rows = self._native.all_optimal(first.letters[0], second.letters[0], limit)
        return in_order(Alignment, self, rows, first, second)

    def align_many(self, queries: Sequences, targets: Sequences) -> Alignments[Alignment]:
        """An alignment of each query with the target at the same place; far faster than a loop.

        A lone sequence, or a list of one, is paired with each of the other list.
        """
        first, second = Listed(queries), Listed(targets)
        rows = self._native.align_many(first.letters, second.letters)
        return in_order(Alignment, self, rows, first, second)

    def format_many(self, queries: Sequences, targets: Sequences, format: str) -> str:
        """Aligns as `align_many` does, and returns what the program prints with this `--format`.

        With "vcf" each query is a sample, and with "reference" a row in its target's coordinates.
        A sequence without a name is called by its place.
        """
        return self._native.format_many(
            Listed(queries).records(), Listed(targets).records(), format
        )

    def scores(self, queries: Sequences, targets: Sequences | None = None) -> NDArray[Any]:
        """The score of each query (a row) against each target, or else against each query.

        The type is int64, or float64 if any setting is fractional.
        """
        first, second = _both(queries, targets)
        return _matrix(*self._native.scores(first, second), (len(first), len(second)))

    def identities(
        self, queries: Sequences, targets: Sequences | None = None, *, identity: str = "columns"
    ) -> NDArray[np.float64]:
        """The identity of each query (a row) with each target, or else with each query.

        Matches are divided by all "columns", the "shorter" length, or the "ungapped" columns.
        If the lists are equal, each pair is aligned once, with the earlier sequence as the query.
        """
        first, second = _both(queries, targets)
        cells = self._native.identities(first, second, identity)
        return _matrix(cells, "float64", (len(first), len(second)))

    def search(
        self,
        queries: Sequences,
        database: Sequences,
        *,
        identity: str = "columns",
        **limits: Unpack[Limits],
    ) -> Alignments[Hit]:
        """The hits in the best records for each query: query by query, and best first.

        Args:
            top: The most records for one query, or "all"; by default 10. The earlier win ties.
            min_score: No hit scores less.
            max_evalue: No hit has a larger E-value.
            hits_per_record: The best alignment, then the best that overlaps no earlier one in the
                record on that strand, and so on, up to so many or "all"; by default 1.
            mask: Letters that earn nothing: "none", "low-complexity" or "lowercase".
            translate: What is DNA, to be read in six frames: "query", "database" or "both".
            genetic_code: NCBI's number of the code that is read; by default 1.
            evalues: "plain", or "blast" for its correction for the lengths of sequences.
            identity: What matches are divided by, as in `identities`.
        """
        first, second = Listed(queries), Listed(database)
        rows = self._native.search(first.letters, second.letters, given(limits), identity)

        def hit(index: int) -> Hit:
            row = rows[index]
            query, target = row[Hit._INDICES]
            return Hit(self, row, first.numbered(query), second.numbered(target))

        return Alignments(Hit, hit, range(len(rows)))

    def msa(
        self,
        sequences: Sequences,
        *,
        method: str | None = None,
        iterations: int | None = None,
        seed: int | None = None,
        mesh: tuple[int, int] | str | None = None,
        codons: bool | None = None,
        frame: int | None = None,
        trim: bool | None = None,
        genetic_code: int | None = None,
        add: MultipleAlignment | Sequences = (),
        keep_length: bool | None = None,
    ) -> MultipleAlignment:
        """A multiple alignment of one or more sequences.

        Args:
            method: "tree", the slower "consistency", or on a mesh "taylor", "itm" or "ccs".
            iterations: The groupings that a mesh tries, or else the rounds of refinement.
            seed: Decides every random choice.
            mesh: Its rows and the ranks of a row, as in "10x2". Only the rows change the result.
            codons: Align genes as their proteins, so that gaps are whole codons.
            frame: With `codons`, the base at which the first codon starts: 1, 2 or 3.
            trim: With `codons`, leave out one or two bases that follow the last whole codon.
            genetic_code: With `codons`, NCBI's number of the code.
            add: An alignment, or its gapped rows. They come first and keep their columns.
            keep_length: With `add`, leave out the letters that would need a new column.
        """
        rows = (
            tuple(zip(add.rows, add.names, add.descriptions, strict=True))
            if isinstance(add, MultipleAlignment)
            else Listed(add).records()
        )
        family: dict[str, Any] = {
            "method": method,
            "iterations": iterations,
            "seed": seed,
            "mesh": mesh,
        }
        family |= {"codons": codons, "frame": frame, "trim": trim, "genetic_code": genetic_code}
        family |= {"keep_length": keep_length}
        records = Listed(sequences).records(first=len(rows))
        return MultipleAlignment(self, self._native.msa(rows, records, given(family)))


def _both(
    queries: Sequences, targets: Sequences | None
) -> tuple[tuple[str | bytes, ...], tuple[str | bytes, ...]]:
    first = Listed(queries).letters
    # An iterator that is given twice can be read only once.
    return first, first if targets is None or targets is queries else Listed(targets).letters


def _matrix(cells: bytearray, dtype: str, shape: tuple[int, int]) -> NDArray[Any]:
    import numpy as np

    return np.frombuffer(cells, dtype).reshape(shape)


_aligner = cached(Aligner)
_DEFAULT = Aligner()


def align(query: SequenceLike, target: SequenceLike, **settings: Unpack[Settings]) -> Alignment:
    """An optimal alignment of two sequences. The keywords are those of `Aligner`."""
    return (_aligner(settings) if settings else _DEFAULT).align(query, target)


def search(
    queries: Sequences,
    database: Sequences,
    *,
    identity: str = "columns",
    **settings: Unpack[SearchSettings],
) -> Alignments[Hit]:
    """The hits in the best records for each query. See `Aligner.search` and `Aligner`."""
    keywords: dict[str, Any] = dict(settings)
    limits = {name: keywords.pop(name) for name in Limits.__optional_keys__ & settings.keys()}
    return _aligner(keywords).search(queries, database, identity=identity, **limits)


def msa(
    sequences: Sequences,
    *,
    method: str | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    mesh: tuple[int, int] | str | None = None,
    codons: bool | None = None,
    frame: int | None = None,
    trim: bool | None = None,
    genetic_code: int | None = None,
    add: MultipleAlignment | Sequences = (),
    keep_length: bool | None = None,
    **settings: Unpack[Settings],
) -> MultipleAlignment:
    """A multiple alignment of one or more sequences. See `Aligner.msa` and `Aligner`."""
    aligner = _aligner(settings)
    return aligner.msa(
        sequences,
        method=method,
        iterations=iterations,
        seed=seed,
        mesh=mesh,
        codons=codons,
        frame=frame,
        trim=trim,
        genetic_code=genetic_code,
        add=add,
        keep_length=keep_length,
    )
