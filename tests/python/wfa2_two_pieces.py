"""Prints WFA2's global score of two records: match 2, mismatch 4, and gaps 4,24 and 2,1."""

import sys

import pywfa
from Bio import SeqIO

query, target = (str(record.seq).upper() for record in SeqIO.parse(sys.argv[1], "fasta"))
# WFA2 has penalties only. These take one point from each letter of either sequence.
aligner = pywfa.WavefrontAligner(
    query,
    distance="affine2p",
    match=0,
    mismatch=6,
    gap_opening=4,
    gap_extension=3,
    gap_opening2=24,
    gap_extension2=2,
    span="end-to-end",
    scope="score",
    heuristic=None,
)
print(len(query) + len(target) + aligner.wavefront_align(target))
