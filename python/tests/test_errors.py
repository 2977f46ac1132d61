"""Bad input raises the exception that a Python programmer expects, and says what to do."""

import warnings

import pandas as pd
import pytest
import strandline
from strandline import Aligner, CodonAligner, StrandlineWarning, align, align_codons, msa, search


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Aligner(mode="glocal"), "`mode`.*semiglobal"),
        (lambda: Aligner(gap_open=0.00001), "`gap_open`.*4 decimal places"),
        (lambda: Aligner(match=float("nan")), "`match`"),
        (lambda: Aligner(match=10**30), "`match`"),
        (lambda: Aligner(matrix="BLOSUM63"), "BLOSUM62"),
        (lambda: Aligner(matrix="-"), "BLOSUM62"),
        (lambda: Aligner(matrix="BLOSUM62", strand="both"), "`strand`"),
        (lambda: Aligner(threads=0), "`threads`"),
        (lambda: Aligner(threads=-1), "`threads`"),
        (lambda: Aligner(memory="lots"), "`memory`.*4G"),
        (lambda: Aligner(isa="mmx"), "`isa`"),
        (lambda: align("AC-GT", "ACGT"), "the query.*gap"),
        (lambda: align("ACGT", "ACGÜ"), "the target"),
        (lambda: align("ACGT", "AC\ud800"), "surrogate"),
        (lambda: align("ACGT", "ACGT").format("bam"), "`format`"),
        (lambda: align("MEEP", "MEEP").format("sam"), "protein"),
        (lambda: Aligner(alphabet="dna").align_many(["A", "E"], "A"), r"queries\[1\]"),
        (lambda: Aligner().align_many(["A"] * 2, ["A"] * 3), "2 queries and 3 targets"),
        (lambda: Aligner().all_optimal("A", "A", 0), "limit"),
        (lambda: Aligner().identities("A", identity="most"), "`identity`"),
        (lambda: search("A", "A", top=0), "`top`"),
        (lambda: search("A", "A", mode="global", max_evalue=1), "`max_evalue`"),
        (lambda: align_codons("ATGA", "ATG"), "`trim`"),
        (lambda: CodonAligner(frame=4), "`frame`"),
        (lambda: CodonAligner(genetic_code=7), "`genetic_code`"),
        (lambda: CodonAligner(transition=1.5), "`transition`"),
        (lambda: CodonAligner(matrix="PAM30", protein_costs="PAM30"), "not both"),
        (lambda: msa([]), "no sequences"),
        (lambda: msa(["A", "C"], mesh=(2, 2)), "`mesh`"),
    ],
)
def test_bad_values(call, words):
    with pytest.raises(ValueError, match=words):
        call()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: align("A", "A", gapopen=1), "gapopen"),
        (lambda: align_codons("ATG", "ATG", mode="local"), "mode"),
        (lambda: align("A", "A", threads=True), "`threads`"),
        (lambda: align("A", "A", mode=1), "`mode`"),
        (lambda: align("A", "A", match={}), "`match`"),
        (lambda: align(5, "A"), "not int"),
        (lambda: align(["A"], "A"), "not list"),
        (lambda: Aligner().align_many(["A", None], "A"), "not NoneType"),
        (lambda: msa(pd.DataFrame({"seq": ["A"]})), "column"),
    ],
)
def test_bad_types(call, words):
    with pytest.raises(TypeError, match=words):
        call()


def test_lack_of_resources(tmp_path):
    with pytest.raises(OSError, match="`scratch`"):
        Aligner(scratch=tmp_path / "missing")
    with pytest.raises(MemoryError, match="`memory`"):
        msa(["ACGT" * 500] * 20, method="consistency", memory="1K")


@pytest.mark.parametrize("codons", [1, 600], ids=["on this thread", "on another"])
def test_warnings_point_at_the_caller_and_name_keywords(codons):
    gene = "ATGTGA" + "AAA" * codons
    with pytest.warns(StrandlineWarning, match="internal stop.*`genetic_code` 2") as caught:
        strandline.align_codons(gene, gene.replace("TGA", "TGG"))
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings(action="error"):
        with pytest.raises(StrandlineWarning):
            strandline.align_codons(gene, gene)
        assert strandline.align_codons(gene, gene, genetic_code=2).cost == 0
