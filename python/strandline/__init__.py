"""Exact alignment of DNA and protein, with the results of Strandline's programs.

    >>> import strandline
    >>> strandline.align("ACGA", "ACTGA").cigar
    '2=1D2='

Keywords are the programs' flags with underscores, and attributes are their JSON fields. A sequence
is a `str`, `bytes`, or Biopython's `Seq` or `SeqRecord`. Bad settings or letters raise
`ValueError`. A gap of k letters costs `gap_open + k * gap_extend`.
"""

from ._aligner import Aligner, align, msa, search
from ._alignment import Alignment, Alignments, CodonAlignment, Hit
from ._codon import CodonAligner, align_codons
from ._family import MultipleAlignment
from ._native import VERSION
from ._result_file import ResultFile, read
from ._warnings import StrandlineWarning

__version__ = VERSION
__all__ = [
    "Aligner",
    "Alignment",
    "Alignments",
    "CodonAligner",
    "CodonAlignment",
    "Hit",
    "MultipleAlignment",
    "ResultFile",
    "StrandlineWarning",
    "align",
    "align_codons",
    "msa",
    "read",
    "search",
]

# Pickles and tracebacks then hold the public names.
for _name in __all__:
    globals()[_name].__module__ = __name__
