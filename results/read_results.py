"""Prints the alignments of result files, and plots their paths and timings with matplotlib.

    python results/read_results.py RUN.h5... figure.png

docs/python.md describes `strandline.read`, and docs/result-file.md every field.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import strandline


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
        run = strandline.read(file)
        seconds = pd.DataFrame(run.timings).filter(like="_seconds")
        means[Path(file).name] = seconds.mean().rename(lambda name: name.removesuffix("_seconds"))
        if run.rows is not None:
            print(pd.DataFrame(run.queries).assign(row=run.rows)[["name", "row"]])
        if run.alignments is None:
            continue
        alignments = pd.DataFrame(run.alignments)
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
