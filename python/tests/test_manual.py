"""The Python of the manual runs, and gives the values that its comments and tables claim."""

import ast
import re
import shutil

import pytest
import strandline
from Bio import SeqIO
from support import CHECKOUT, CODONS, DNA, FIXTURES, PROTEIN, records, relatives

PAGE = (CHECKOUT / "docs/python.md").read_text()
PEER_ROWS = re.findall(r"^\| (parasail|edlib|pywfa|Biopython) \| `(.+)` \| `(.+)` \|$", PAGE, re.M)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/result-file.md"])
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(FIXTURES / "pair.h5", "run.h5")
    proteins = records(relatives(PROTEIN, 8, 80))
    files = {"queries.faa": proteins[:2], "database.faa": proteins, "family.faa": proteins}
    files["a.fa"], files["b.fa"] = zip(records(relatives(DNA, 2, 300)))
    files["gene1.fa"], files["gene2.fa"] = zip(records(relatives(CODONS, 2, 50)))
    for name, contents in files.items():
        SeqIO.write(contents, name, "fasta")

    source = "".join(re.findall(r"```python\n(.*?)```", (CHECKOUT / page).read_text(), re.S))
    assert source or page == "README.md"
    names = {}
    for statement in ast.parse(source).body:
        code = ast.unparse(statement)
        comment = source.splitlines()[statement.end_lineno - 1].partition("  # ")[2]
        try:
            claimed = ast.literal_eval(comment)
        except (SyntaxError, ValueError):
            exec(code, names)
        else:
            assert eval(code, {**names, "print": lambda value: value}) == claimed, code


def test_the_table_has_each_peer():
    assert {row[0] for row in PEER_ROWS} == {"parasail", "edlib", "pywfa", "Biopython"}


@pytest.mark.parametrize(("peer", "theirs", "ours"), PEER_ROWS)
def test_a_peer_gives_what_the_table_says(peer, theirs, ours):
    module = pytest.importorskip("Bio.Align" if peer == "Biopython" else peer)
    units = PROTEIN if "blosum" in ours.lower() else DNA
    for seed in range(10):
        query, target = relatives(units, 2, 100, seed)
        pair = {"q": query[10:80], "t": target}
        assert eval(theirs, vars(module) | pair) == eval(ours, vars(strandline) | pair)
