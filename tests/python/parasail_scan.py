"""Prints parasail's score of each protein query against each record, as rows of a JSON table.

Usage: parasail_scan.py QUERIES DATABASE MODE
"""

import json
import sys

import parasail
from Bio import SeqIO

queries, records = ([str(r.seq) for r in SeqIO.parse(path, "fasta")] for path in sys.argv[1:3])
mode = sys.argv[3]


def row(query):
    if mode == "local":
        profile = parasail.profile_create_sat(query, parasail.blosum62)
        return [parasail.sw_striped_profile_sat(profile, r, 12, 1).score for r in records]
    align = {"global": parasail.nw, "semiglobal": parasail.sg_dx, "overlap": parasail.sg}[mode]
    scores = [align(query, record, 12, 1, parasail.blosum62).score for record in records]
    # parasail does not count the empty overlap.
    return [max(score, 0) for score in scores] if mode == "overlap" else scores


json.dump([row(query) for query in queries], sys.stdout)
