"""Prints Biopython's optimal scores of a two-record FASTA file: {"MATRIX": {"MODE": score}}.

Usage: biopython_scores.py FILE GAP_OPEN GAP_EXTEND MATRIX...
"""

import json
import sys

from Bio import SeqIO
from Bio.Align import PairwiseAligner, substitution_matrices

path, gap_open, gap_extend, *matrices = sys.argv[1:]
query, target = (str(record.seq) for record in SeqIO.parse(path, "fasta"))


def score(matrix, mode):
    aligner = PairwiseAligner(
        mode="local" if mode == "local" else "global",
        substitution_matrix=substitution_matrices.load(matrix),
        open_gap_score=-float(gap_open) - float(gap_extend),
        extend_gap_score=-float(gap_extend),
    )
    if mode in ("semiglobal", "overlap"):
        aligner.end_deletion_score = 0
    if mode == "overlap":
        aligner.end_insertion_score = 0
    return aligner.score(target, query)


MODES = ["global", "local", "semiglobal", "overlap"]
json.dump({name: {mode: score(name, mode) for mode in MODES} for name in matrices}, sys.stdout)
