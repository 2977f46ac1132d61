"""What is taken as input, and how the results behave."""

import copy
import decimal
import inspect
import pickle

import numpy as np
import pandas as pd
import pytest
import strandline
from Bio.Seq import MutableSeq, Seq
from Bio.SeqRecord import SeqRecord
from strandline import Aligner, CodonAligner, _settings
from support import CODONS, DNA, FIXTURES, PROTEIN, records, relatives

READS = relatives(DNA, 6, 40)
PROTEINS = relatives(PROTEIN, 4, 40)
GENES = relatives(CODONS, 3, 20)
MATRIX = "   A  C  G  T\nA {0} -1 -1 -1\nC -1 {0} -1 -1\nG -1 -1 {0} -1\nT -1 -1 -1 {0}\n"


@pytest.mark.parametrize(
    "kind",
    [str, np.str_, str.encode, Seq, MutableSeq, lambda letters: SeqRecord(Seq(letters))]
    + [lambda letters, kind=kind: kind(letters.encode()) for kind in (bytearray, memoryview)],
)
def test_each_kind_of_sequence_is_one_sequence(kind):
    expected, aligner = strandline.align("ACGA", "ACTGA"), Aligner()
    assert (expected.query, expected.target, expected.cigar) == ("query", "target", "2=1D2=")
    assert aligner.align(kind("ACGA"), kind("ACTGA")) == expected
    assert aligner.score(kind("ACGA"), kind("ACTGA")) == 2
    assert aligner.align_many(kind("ACGA"), [kind("ACTGA"), "ACTGA"]) == [expected] * 2
    assert strandline.msa(kind("ACGA")).rows == ["ACGA"]


@pytest.mark.parametrize("kind", [tuple, iter, np.array, pd.Series])
def test_any_iterable_is_a_list(kind):
    assert Aligner().align_many(kind(READS), READS[0]) == Aligner().align_many(READS, READS[0])
    both = kind(READS)
    assert np.array_equal(Aligner().scores(both, both), Aligner().scores(READS))


def test_names_come_from_records_keys_or_places():
    hit = strandline.search({"mine": PROTEINS[2]}, PROTEINS, top=1)[0]
    assert (hit.query, hit.target, hit.query_index, hit.target_index) == ("mine", "2", 0, 2)
    family = strandline.msa([*records(PROTEINS[:1]), PROTEINS[1]])
    assert (family.names, family.descriptions) == (["s0", "1"], ["a gene", ""])


def test_empty_input():
    aligner = Aligner()
    assert (aligner.align("", "").cigar, aligner.align("", "AC").rows) == ("", ("--", "AC"))
    assert aligner.align_many([], []) == aligner.align_many("AC", []) == aligner.search("AC", [])
    assert aligner.scores([], READS).shape == aligner.identities([], READS).shape == (0, 6)
    assert "cigar" in pd.DataFrame(aligner.align_many([], []).to_dict())


def test_results_index_like_a_list():
    found = Aligner().align_many(READS, READS[0])
    expected = [strandline.align(read, READS[0]) for read in READS]
    assert list(found) == expected and len(set(expected)) == len(found) == 6
    assert (found[-1], found[np.int64(2)]) == (expected[-1], expected[2])
    assert found[4:0:-2] == expected[4:0:-2] and found[1:][1:3][-1] == expected[3]
    assert list(reversed(found)) == expected[::-1] and found.index(expected[3]) == 3
    for index, error in [(6, IndexError), (-7, IndexError), ("0", TypeError)]:
        with pytest.raises(error):
            found[index]


def test_results_do_not_follow_later_changes_of_the_input():
    queries = [bytearray(b"ACGA")]
    found = Aligner().align_many(queries, "ACTGA")
    queries.pop().clear()
    assert found[0].rows == ("AC-GA", "ACTGA")


@pytest.mark.parametrize(
    "make",
    [
        lambda n: Aligner(mode="local", matrix="BLOSUM62", gap_open=9.5 + n),
        lambda n: CodonAligner(frame=[1, 2 + n], trim=True),
        lambda n: strandline.align(*records(READS[n : n + 2]), gap_extend=0.5),
        lambda n: strandline.align_codons(*GENES[n : n + 2]),
        lambda n: Aligner().align_many(READS, READS[n])[1:],
        lambda n: strandline.search(PROTEINS[n], PROTEINS),
        lambda n: strandline.search(PROTEINS[n], PROTEINS)[0],
        lambda n: strandline.msa(PROTEINS[n:]),
        lambda n: strandline.read(FIXTURES / ["pair.h5", "scan.h5"][n]),
    ],
)
def test_objects_pickle_copy_and_compare(make):
    original = make(0)
    pickled = [pickle.loads(pickle.dumps(original, protocol)) for protocol in (2, 5)]
    for twin in [make(0), copy.copy(original), copy.deepcopy(original), *pickled]:
        assert twin == original and twin != make(1) and twin != "other"
        assert (type(twin), str(twin), repr(twin)) == (
            type(original),
            str(original),
            repr(original),
        )
        assert isinstance(twin, strandline.Alignments) or hash(twin) == hash(original)
    assert type(original).__name__ in repr(original) and " at 0x" not in repr(original)


def test_a_matrix_file_is_read_anew_but_travels_in_a_pickle(tmp_path):
    path = tmp_path / "matrix.txt"
    for match in (3, 5):
        path.write_text(MATRIX.format(match))
        assert strandline.align("ACGT", "ACGT", matrix=str(path)).score == 4 * match
    pickled = pickle.dumps(Aligner(matrix=path))
    path.unlink()
    assert pickle.loads(pickled).score("ACGT", "ACGT") == 20


def test_numbers_are_exact_in_any_spelling():
    for tenth in (0.1, "0.1", decimal.Decimal("0.1"), np.float64(0.1)):
        assert strandline.align("AAA", "AAA", match=tenth).score == 0.3
    assert Aligner(memory="1G", gap_open=4.0) == Aligner(memory=2**30, gap_open=np.int8(4))
    assert Aligner(mode=None) == Aligner() and Aligner(mode="LOCAL").settings == {"mode": "LOCAL"}


@pytest.mark.parametrize(
    ("kind", "typed"), [(Aligner, _settings.Settings), (CodonAligner, _settings.CodonSettings)]
)
def test_each_typed_keyword_is_known_and_documented(kind, typed):
    for keyword in typed.__annotations__:
        assert keyword in inspect.getdoc(kind)
        with pytest.raises(TypeError, match=f"`{keyword}` must be"):
            kind(**{keyword: object()})
