"""Coding DNA, where every change costs both as DNA and as protein."""

from __future__ import annotations

from typing import Unpack

from . import _native
from ._alignment import Alignments, CodonAlignment, in_order
from ._sequences import Listed, SequenceLike, Sequences
from ._settings import CodonSettings, Configured, cached


class CodonAligner(Configured):
    """Aligns coding sequences from end to end. Any number of threads may share it.

    A gap of k codons costs `dna_open + 3 * k * dna_extend + protein_open + k * protein_extend`.
    `threads`, `isa`, `memory`, `scratch` and `no_prune` are as for `Aligner`.

    Args:
        frame: The base at which the first codon starts: 1, 2 or 3, or one for each sequence.
        trim: Whether to leave out one or two bases that follow the last whole codon.
        genetic_code: NCBI's number of the code; 1 by default.
        transition: The cost of A against G, and of C against T.
        transversion: The cost of any other two bases.
        dna_costs: A file with the costs of all pairs of bases instead.
        matrix: Similarities S of amino acids, which then cost S(A,A) + S(B,B) - 2 S(A,B).
        protein_costs: A file with the costs of all pairs of amino acids instead.
        stop_cost: The cost of a stop against an amino acid.
        dna_open, dna_extend: The cost of each gap in the DNA, and of each of its bases.
        protein_open, protein_extend: The same in the protein.
        whole_codon_gaps: Whether gaps may lie only between codons.
    """

    __slots__ = ()
    _make_native = _native.CodonAligner
    _native: _native.CodonAligner

    def __init__(self, **settings: Unpack[CodonSettings]) -> None:
        super().__init__(settings)

    def align(self, query: SequenceLike, target: SequenceLike) -> CodonAlignment:
        """The alignment of least cost. An internal stop codon gets a warning."""
        return self.align_many([query], [target])[0]

    def align_many(self, queries: Sequences, targets: Sequences) -> Alignments[CodonAlignment]:
        """An alignment of each query with the target at the same place.

        A lone sequence, or a list of one, is paired with each of the other list.
        """
        first, second = Listed(queries), Listed(targets)
        rows = self._native.align_many(first.letters, second.letters)
        return in_order(CodonAlignment, self, rows, first, second)


_aligner = cached(CodonAligner)


def align_codons(
    query: SequenceLike, target: SequenceLike, **settings: Unpack[CodonSettings]
) -> CodonAlignment:
    """The alignment of two genes at the least cost. The keywords are those of `CodonAligner`."""
    return _aligner(settings).align(query, target)
