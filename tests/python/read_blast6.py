"""Prints the alignments of a BLAST table as Biopython's SearchIO reads them, in JSON."""

import json
import math
import sys

from Bio import SearchIO


def fields(hsp):
    return {
        "query": hsp.query_id,
        "target": hsp.hit_id,
        "query_start": hsp.query_start,
        "query_end": hsp.query_end,
        "target_start": hsp.hit_start,
        "target_end": hsp.hit_end,
        "strand": "-" if hsp.hit_strand == -1 else "+",
        "alignment_length": hsp.aln_span,
        "mismatches": hsp.mismatch_num,
        "gap_opens": hsp.gapopen_num,
        "identity": hsp.ident_pct / 100,
        "bit_score": None if math.isnan(hsp.bitscore) else hsp.bitscore,
        "evalue": None if math.isnan(hsp.evalue) else hsp.evalue,
    }


results = SearchIO.parse(sys.argv[1], "blast-tab")
json.dump([fields(hsp) for result in results for hsp in result.hsps], sys.stdout)
