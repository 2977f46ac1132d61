"""Reads result files into pandas, prints their alignments, and plots them with matplotlib.

    python results/read_results.py RUN.h5... figure.png

docs/result-file.md describes every field.
"""

import sys
from pathlib import Path

import h5py
import matplotlib.pyplot as plt
import pandas as pd


def table(group: h5py.Group) -> pd.DataFrame:
    """A group whose datasets are the columns of one table, such as /alignments or /queries."""
    return pd.DataFrame(
        {
            name: column.asstr()[:] if h5py.check_string_dtype(column.dtype) else column[:]
            for name, column in group.items()
        }
    )


def phases(run: h5py.File) -> pd.DataFrame:
    """The seconds that each rank spent in each phase."""
    timings = run["timings"]
    seconds = pd.DataFrame(timings["seconds"][:], columns=timings["phase"].asstr()[:])
    return seconds.rename_axis("rank")


def path(alignment: pd.Series) -> pd.DataFrame:
    """The corners of an alignment's path, as positions on the forward strands."""
    runs = pd.Series([alignment.cigar]).str.extractall(r"(?P<length>\d+)(?P<op>[=XID])")
    length = runs.length.astype(int)
    steps = {"query": length.where(runs.op != "D", 0), "target": length.where(runs.op != "I", 0)}
    corners = pd.DataFrame({side: [0, *step.cumsum()] for side, step in steps.items()})
    if alignment.strand == "-":
        return corners.mul([-1, 1]).add([alignment.query_end, alignment.target_start])
    return corners.add([alignment.query_start, alignment.target_start])


def main(files: list[str], picture: str) -> None:
    figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4.5), layout="constrained")
    means = {}
    for file in files:
        with h5py.File(file, "r") as run:
            means[Path(file).name] = phases(run).mean()
            if "alignments" not in run:  # A multiple alignment has /msa instead.
                print(table(run["queries"]).assign(row=run["msa/rows"].asstr()[:])[["name", "row"]])
                continue
            alignments = table(run["alignments"])
        print(alignments.filter(["query", "target", "score", "cost", "identity", "evalue"]))
        if "cigar" in alignments and not alignments.empty:
            corners = path(alignments.iloc[0])
            left.plot(corners["target"], corners["query"], label=Path(file).name)

    left.set(title="First alignment of each run", xlabel="Target", ylabel="Query")
    left.invert_yaxis()
    if left.lines:
        left.legend()
    pd.DataFrame(means).T.plot.barh(ax=right, stacked=True, title="Time by phase", xlabel="Seconds")
    figure.savefig(picture)


if __name__ == "__main__":
    if len(sys.argv) < 3 or sys.argv[-1].endswith(".h5"):
        sys.exit(__doc__)
    main(sys.argv[1:-1], sys.argv[-1])
