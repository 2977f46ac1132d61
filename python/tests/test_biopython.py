"""Scores and optimal alignments equal those of an independent aligner."""

import numpy as np
import pytest
import strandline
from Bio.Align import PairwiseAligner, substitution_matrices
from support import DNA, PROTEIN, relatives


def peer(mode, gap_open, gap_extend, matrix=None, match=None, mismatch=None):
    aligner = PairwiseAligner(mode="local" if mode == "local" else "global")
    if matrix:
        aligner.substitution_matrix = substitution_matrices.load(matrix)
    else:
        aligner.match_score, aligner.mismatch_score = match, -mismatch
    aligner.open_gap_score, aligner.extend_gap_score = -gap_open - gap_extend, -gap_extend
    if mode == "overlap":
        aligner.end_gap_score = 0
    elif mode == "semiglobal":
        aligner.end_deletion_score = 0
    return aligner


@pytest.mark.parametrize("mode", ["global", "local", "semiglobal", "overlap"])
@pytest.mark.parametrize(
    ("units", "scoring", "dtype"),
    [
        (DNA, {"match": 2, "mismatch": 4, "gap_open": 4, "gap_extend": 2}, np.int64),
        (DNA, {"match": 1, "mismatch": 1.5, "gap_open": 0, "gap_extend": 0.75}, np.float64),
        (PROTEIN, {"matrix": "BLOSUM62", "gap_open": 11, "gap_extend": 1}, np.int64),
    ],
)
def test_scores(mode, units, scoring, dtype):
    family = relatives(units, 40, 70)
    queries, targets = [family[0], family[1][20:50], family[2][30:]], family[3:]
    theirs, ours = peer(mode, **scoring), strandline.Aligner(mode=mode, **scoring)
    expected = [[theirs.score(target, query) for target in targets] for query in queries]
    table = ours.scores(queries, targets)
    assert table.tolist() == expected and table.dtype == dtype and table.flags.writeable
    assert [found.score for found in ours.align_many(queries[1], targets)] == expected[1]
    assert [found.score for found in ours.align_many(queries, targets[0])] == table[:, 0].tolist()


def test_all_optimal_alignments():
    scoring = {"match": 2, "mismatch": 4, "gap_open": 4, "gap_extend": 2}
    theirs, ours, counts = peer("global", **scoring), strandline.Aligner(**scoring), []
    for seed in range(20):
        query, target = relatives("AC", 2, 40, seed)
        expected = {(found[1], found[0]) for found in theirs.align(target, query)}
        assert {found.rows for found in ours.all_optimal(query, target, 10_000)} == expected
        counts.append(len(expected))
    assert max(counts) > 5
