"""The package gives what the programs print."""

import numpy as np
import pandas as pd
import pytest
import strandline
from support import CHECKOUT, CODONS, DNA, PROTEIN, records, relatives


def assert_same_fields(found, printed):
    """Also in the same order, and with the same types, except that JSON prints 1.0 as 1."""
    assert found == printed and list(found) == list(printed)
    for field in found.keys() - {"identity", "bit_score", "evalue"}:
        assert type(found[field]) is type(printed[field]), field


@pytest.mark.parametrize(
    ("units", "settings"),
    [
        (DNA, {}),
        (DNA, {"mode": "local", "strand": "both", "isa": "scalar", "memory": "64M"}),
        (DNA, {"preset": "edit", "mode": "semiglobal", "threads": 2}),
        (DNA, {"match": 1.1, "mismatch": -0.3, "gap_open": "0.5", "gap_extend": 0.0625}),
        (DNA, {"mode": "lcs", "tie_break": "left,up,diag", "no_prune": True}),
        (DNA, {"gap_open": (1, 4), "gap_extend": (3, 0.5), "ambiguous": "iupac"}),
        (DNA, {"preset": "genome", "ambiguous": 1}),
        (DNA, {"alphabet": "protein"}),
        (DNA, {"circular": True, "strand": "both"}),
        (PROTEIN, {"preset": "needle"}),
        (PROTEIN, {"mode": "overlap", "matrix": "PAM250", "alphabet": "auto"}),
    ],
)
def test_pairs(run, units, settings):
    queries = records(relatives(units, 4, 90), "q")
    targets = records(relatives(units, 8, 90)[4:], "t")
    if "strand" in settings:
        queries[1].seq = queries[1].seq.reverse_complement()
    if "circular" in settings:
        queries[2].seq = queries[2].seq[30:] + queries[2].seq[:30]
    aligner = strandline.Aligner(**settings)
    found = aligner.align_many(queries, targets)
    printed = run("pair", queries, targets, format="json", **settings)
    for alignment, fields, query, target in zip(found, printed, queries, targets, strict=True):
        assert_same_fields(alignment.to_dict(), fields)
        assert alignment == strandline.align(query, target, **settings)
        assert aligner.score(query, target) == fields["score"]
    assert "\n\n".join(map(str, found)) + "\n" == run("pair", queries, targets, **settings)
    assert pd.DataFrame(found.to_dict()).to_dict("records") == printed


@pytest.mark.parametrize("format", ["tsv", "fasta", "paf", "blast6"])
def test_formats(run, format):
    query, target = records(relatives(DNA, 2, 70))
    found = strandline.align(query, target).format(format)
    assert found == run("pair", [query], [target], format=format)


def test_neutral_columns_are_left_out_of_the_counts():
    found = strandline.align("ACGGATCCNNNNAATGCA", "ACGGATCCTTTTAATGCA", ambiguous=0)
    assert (found.cigar, found.matches, found.mismatches, found.identity) == ("8=4X6=", 14, 0, 1)


def test_dna_as_it_is():
    genome = relatives(DNA, 1, 300)[0]
    turned = genome[100:] + genome[:100]
    for _ in range(2):
        with pytest.warns(strandline.StrandlineWarning, match="`circular`"):
            strandline.align(turned, genome)
    found = strandline.align(turned, genome, circular=True)
    assert (found.query_rotation, found.rows) == (len(genome) - 100, (genome, genome))
    assert strandline.align("ACG?T", "ACGAT").rows == ("ACG?T", "ACGAT")


def test_all_optimal(run):
    query, target = records(["AAAACTTT", "AACT"])
    found = strandline.Aligner().all_optimal(query, target, 3)
    printed = run("pair", [query], [target], all_optimal=3, format="json")
    assert [alignment.to_dict() for alignment in found] == printed and len(printed) > 1


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"top": "all", "max_evalue": 1e-5},
        {"top": 3, "identity": "shorter"},
        {"preset": "blastp"},
        {"hits_per_record": 3, "mask": "low-complexity", "evalues": "blast"},
        {"mode": "global", "min_score": -20.5, "gap_extend": 0.5},
    ],
)
def test_search(run, settings):
    family = relatives(PROTEIN, 14, 60)
    queries = records(family[:2], "q")
    database = records(relatives(PROTEIN, 5, 80, seed=2) + family[2:], "t")
    hits = strandline.search(queries, database, **settings)
    printed = run("scan", queries, database, format="json", **settings)
    assert len(hits) > 2
    for hit, fields in zip(hits, printed, strict=True):
        found = hit.to_dict()
        assert queries[found.pop("query_index")].id == hit.query
        assert database[found.pop("target_index")].id == hit.target
        assert_same_fields(found, fields)
    assert str(hits[0]) in run("scan", queries, database, **settings)


def test_translated_search(run, tmp_path):
    genes = records(relatives(CODONS, 3, 40), "t")
    queries = records([str(genes[0].seq.translate())], "q")
    genes[1].seq = "AC" + genes[1].seq.reverse_complement() + "G"
    settings = {"translate": "database", "genetic_code": 4, "identity": "shorter"}
    hits = strandline.search(queries, genes, **settings)
    printed = run("scan", queries, genes, format="json", output="run.h5", **settings)
    for hit, fields in zip(hits, printed, strict=True):
        found = hit.to_dict()
        del found["query_index"], found["target_index"]
        assert_same_fields(found, fields)
        assert str(hit) in run("scan", queries, genes, **settings)
        assert hit.rows[0].replace("-", "") == str(queries[0].seq[hit.query_start : hit.query_end])
    frames = [hit.target_frame for hit in hits]
    assert sorted(frames) == [-2, 1, 1]
    assert list(strandline.read(tmp_path / "run.h5").alignments["target_frame"]) == frames


def test_identities_and_their_result_file(run, tmp_path):
    family = records(relatives(DNA, 5, 60))
    settings = {"mode": "global", "format": "matrix", "identity": "ungapped", "output": "run.h5"}
    run("scan", family, family, **settings)
    found = strandline.Aligner().identities(family, identity="ungapped")
    assert found.min() < 1 and np.array_equal(found, strandline.read(tmp_path / "run.h5").identity)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"genetic_code": 11, "transition": 3, "transversion": 5, "whole_codon_gaps": True},
        {"dna_open": 1, "dna_extend": 2, "protein_open": 30, "protein_extend": 9, "stop_cost": 7},
        {"frame": (2, 1), "trim": True, "matrix": "BLOSUM45", "protein_open": 40},
    ],
)
def test_codons(run, settings):
    genes = relatives(CODONS, 2, 40)
    query, target = records(["A" + genes[0] + "C", genes[1]] if "frame" in settings else genes)
    found = strandline.align_codons(query, target, **settings)
    (printed,) = run("codon", [query], [target], format="json", **settings)
    assert_same_fields(found.to_dict(), printed)
    assert f"{found}\n" == run("codon", [query], [target], **settings)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"method": "consistency", "gap_extend": 0.5},
        {"method": "itm", "mesh": "2x1", "iterations": 3, "seed": 2**63},
    ],
)
def test_families(run, settings):
    family = records(relatives(PROTEIN, 6, 50))
    found = strandline.msa(family, **settings)
    (printed,) = run("msa", family, format="json", **settings)
    assert {field: getattr(found, field) for field in printed} == printed == found.to_dict()
    assert found.format("clustal") == run("msa", family, format="clustal", **settings)


@pytest.mark.parametrize("format", ["vcf", "reference", "sam", "paf-cs", "tsv"])
def test_many_queries_against_a_reference(run, format):
    reference, *genomes = records(relatives(DNA, 5, 90))
    printed = run("pair", genomes, [reference], format=format, preset="genome")
    assert strandline.Aligner(preset="genome").format_many(genomes, reference, format) == printed


def test_adding_turned_genes_to_an_alignment(run, tmp_path):
    gene = "ATGGCTAAAGGTCTGACCGATTTCCGTGAACCGATCAGCGTTCAGAACTACCACTGCTGG"
    turned = (gene[:30] + "TGGTGG" + gene[30:])[::-1].translate(str.maketrans("ACGT", "TGCA"))
    given = strandline.msa([gene, gene[:21] + gene[27:]], codons=True, matrix="BLOSUM80")
    (tmp_path / "given.afa").write_text(given.format("fasta"))
    settings = {"codons": True, "keep_length": True, "strand": "both", "gap_open": 9}
    with pytest.warns(strandline.StrandlineWarning, match="6 inserted letter"):
        found = strandline.msa(records([turned]), add=given, **settings)
    assert (found.rows, found.reversed, found.given_rows) == ([*given.rows, gene], [2], 2)
    (printed,) = run("msa", records([turned]), add="given.afa", format="json", **settings)
    assert printed == found.to_dict()
    assert strandline.msa([gene], add=given.rows, **settings).names == ["0", "1", "2"]
    with pytest.raises(ValueError, match=r"rows\[1\]"):
        strandline.msa([gene], add=["AC-T", "ACT"])


def test_the_manual_reads_a_family_into_pandas(run, tmp_path, monkeypatch):
    family = records(["ACGTTGCAAGGCTA", "TGCAAGGCTA", "ACGTTGCAAG"])
    (tmp_path / "family.tsv").write_text(run("msa", family, format="tsv"))
    monkeypatch.chdir(tmp_path)
    page, names = (CHECKOUT / "docs" / "msa.md").read_text(), {}
    exec(page.split("```python")[1].split("```")[0], names)
    assert list(names["table"]["row"]) == strandline.msa(family).rows
    assert names["table"]["row"][1].startswith("-")
