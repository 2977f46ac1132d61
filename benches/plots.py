"""Draws the tables of a results folder as SVG."""

import argparse
import csv
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

Record = dict[str, str]

PEER_SUITES = [
    *("pairwise", "genomes", "chromosomes", "real_pairs", "two_pieces", "many_pairs"),
    *("scan", "search", "codon", "msa", "families"),
]
MET, MISSED = "#2a6fb0", "#c9552b"


def read(file: Path) -> list[Record]:
    return list(csv.DictReader(file.read_text().splitlines())) if file.exists() else []


def setting(record: Record) -> str:
    return ", ".join(record[key] for key in ("cpu", "isa", "strandline", "date"))


def speed_ups(folder: Path) -> Figure | None:
    """Every race against another program, with its target."""
    races = [
        record | {"label": f"{suite}: {record['row']} ({record['other'].split()[0]})"}
        for suite in PEER_SUITES
        for record in read(folder / f"{suite}.csv")
        if record["quantity"] == "speed-up"
        and record["other"]
        and not record["other"].startswith(("strandline", "mpirun", "two independent"))
    ]
    if not races:
        return None
    figure = Figure((9, 1.2 + 0.24 * len(races)), layout="constrained")
    axes = figure.subplots()
    places, values = range(len(races)), [float(race["value"]) for race in races]
    colours = [MISSED if race["met"] == "no" else MET for race in races]
    bars = axes.barh(places, [value - 1 for value in values], left=1, color=colours)
    axes.bar_label(bars, [f"{value:.3g}" for value in values], padding=4, fontsize=8)
    targets = [float(race["target"].removeprefix(">=") or "nan") for race in races]
    axes.plot(targets, places, "k|", label="target")
    axes.set_yticks(places, [race["label"] for race in races], fontsize=8)
    axes.set_xscale("log")
    axes.set(xlabel="times as fast as the peer, on one thread", ylim=(len(races), -1))
    axes.set_xlim(min(0.5, *values) * 0.8, max(values) * 1.6)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_title(setting(races[0]), fontsize=9)
    axes.legend(loc="lower right")
    return figure


def lengths(folder: Path) -> Figure | None:
    """Time against length for NW and LCS, ours and as published."""
    records = read(folder / "papers-lengths.csv")
    if not records:
        return None
    figure = Figure((9, 4), layout="constrained")
    for method, axes in zip(("NW", "LCS"), figure.subplots(1, 2, sharey=True), strict=True):
        curves: dict[tuple[str, str], list[tuple[int, float]]] = {}
        for record in records:
            name, length = record["case"].split()
            layout = f"{record['ranks']} rank(s) of {record['threads']} thread(s)"
            for column in ("seconds", "published_seconds"):
                if name == method and record[column]:
                    point = int(length), float(record[column])
                    curves.setdefault((column, layout), []).append(point)
        for (column, layout), points in sorted(curves.items()):
            style, source = ("o-", "ours") if column == "seconds" else ("x:", "published")
            axes.loglog(*zip(*points, strict=True), style, label=f"{source}, {layout}")
        axes.set(title=method, xlabel="letters", ylabel="seconds")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right center", fontsize=8)
    figure.suptitle(f"{setting(records[0])}; the published runs had other hardware", fontsize=9)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benches.plots", description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("results"))
    folder = parser.parse_args().folder
    # Text stays text, and an unchanged table gives an unchanged file.
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "strandline"}):
        for name, figure in {"speed-ups": speed_ups(folder), "lengths": lengths(folder)}.items():
            if figure:
                figure.savefig(folder / f"{name}.svg", metadata={"Date": None})


main()
