"""Prints what Biopython reads in files named NAME.FORMAT, as JSON: {file: [[id, text], ...]}.

The text is a record's row, or for Newick the distance of a leaf from the root.
"""

import json
import sys
from pathlib import Path

from Bio import AlignIO, Phylo


def read(file):
    kind = file.rpartition(".")[2]
    with Path(file).open(encoding="utf-8") as text:
        if kind == "newick":
            tree = Phylo.read(text, kind)
            return [[leaf.name, f"{tree.distance(leaf):.3f}"] for leaf in tree.get_terminals()]
        rows = AlignIO.read(text, "phylip-relaxed" if kind == "phylip" else kind)
        return [[record.id, str(record.seq)] for record in rows]


json.dump({file: read(file) for file in sys.argv[1:]}, sys.stdout)
