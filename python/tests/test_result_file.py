"""`strandline.read`, and the example that plots with it."""

import json
import runpy
import shutil

import h5py
import pandas as pd
import pytest
import strandline
from support import CHECKOUT, DNA, FIXTURES, records, relatives


def printed(program):
    return list(map(json.loads, (FIXTURES / f"{program}.json").read_text().splitlines()))


@pytest.mark.parametrize("program", ["pair", "scan", "codon"])
def test_released_alignments(program):
    result, expected = strandline.read(FIXTURES / f"{program}.h5"), printed(program)
    table = pd.DataFrame(result.alignments)
    assert table[list(expected[0])].to_dict("records") == expected
    assert list(table)[:2] == ["query", "target"]
    assert list(result.targets["name"][table.target_index]) == list(table.target)
    assert list(map(len, result.queries["sequence"])) == list(result.queries["length"])
    assert (result.program, result.parameters["ranks"]) == (f"strandline-{program}", 2)
    assert len(pd.DataFrame(result.timings).compute_seconds) == 2
    assert "time_start" in pd.DataFrame(result.timeline)
    assert result.msa is result.rows is result.identity is None


def test_released_scores():
    result = strandline.read(FIXTURES / "scan.h5")
    hits = result.alignments
    columns = result.targets["database_index"][hits["target_index"]]
    assert list(result.scores[hits["query_index"], columns]) == list(hits["score"])
    assert list(result.database["name"][columns]) == list(hits["target"])


def test_released_family():
    result, (expected,) = strandline.read(FIXTURES / "msa.h5"), printed("msa")
    assert result.rows == expected["rows"] and result.alignments is None
    assert all(result.msa[field] == expected[field] for field in ("score", "guide_tree", "method"))


def test_a_saved_matrix(run, tmp_path):
    run("pair", records(["ACGA"]), records(["ACTGA"]), save_matrix=1, output="run.h5")
    matrix = strandline.read(tmp_path / "run.h5").matrix
    assert (matrix["scores"].shape, matrix["scores"][-1, -1], matrix["stride"]) == ((5, 6), 2, 1)


def test_other_files_are_refused(tmp_path):
    path = tmp_path / "run.h5"

    def assert_refused(error, words):
        with pytest.raises(error, match=rf"(?=.*run\.h5).*{words}"):
            strandline.read(path)

    assert_refused(FileNotFoundError, "No such file")
    path.write_text(">a\nACGT\n")
    assert_refused(ValueError, "not a Strandline result")
    path.write_bytes((FIXTURES / "pair.h5").read_bytes()[:2000])
    assert_refused(OSError, "truncated")
    h5py.File(path, "w").close()
    assert_refused(ValueError, "not a Strandline result")
    with h5py.File(path, "w") as file:
        file.attrs.update(format="strandline", format_version=2)
    assert_refused(ValueError, "upgrade")


def test_two_runs_are_never_mixed(tmp_path):
    result = strandline.read(shutil.copy(FIXTURES / "pair.h5", tmp_path / "run.h5"))
    shutil.copy(FIXTURES / "scan.h5", tmp_path / "run.h5")
    with pytest.raises(OSError, match="has changed"):
        _ = result.alignments


def test_the_example_prints_and_plots_every_kind_of_run(run, tmp_path, capsys):
    example = runpy.run_path(CHECKOUT / "results/read_results.py")
    example["main"](sorted(map(str, FIXTURES.glob("*.h5"))), tmp_path / "figure.svg")
    tables, figure = capsys.readouterr().out, (tmp_path / "figure.svg").read_text()
    assert all(word in tables for word in ("score", "evalue", "cost", "row"))
    assert "traceback" in figure and figure.count("codon.h5") == 2

    query, target = records(relatives(DNA, 2, 80))
    query.seq = query.seq.reverse_complement()
    run("pair", [query], [target], strand="both", mode="local", output="run.h5")
    pair = pd.DataFrame(strandline.read(tmp_path / "run.h5").alignments).iloc[0]
    ends = example["path"](pair).iloc[[0, -1]].to_numpy().tolist()
    assert ends == [[pair.query_end, pair.target_start], [pair.query_start, pair.target_end]]
