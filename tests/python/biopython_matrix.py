"""Prints Biopython's copy of the named substitution matrix: {"AR": score}."""

import json
import sys

from Bio.Align import substitution_matrices

matrix = substitution_matrices.load(sys.argv[1])
json.dump({a + b: int(score) for (a, b), score in matrix.items()}, sys.stdout)
