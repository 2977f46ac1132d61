"""Results as CSV files and as a table on the terminal."""

import csv
import datetime
import platform
import re
from pathlib import Path

import h5py

from .bench import Bench
from .inputs import PairSpec
from .measure import Result, Sample, best_seconds

Record = dict[str, str]

SHOWN = ["row", "ours_seconds", "other_seconds", "quantity", "value", "target", "met", "other"]


def describe_setting(bench: Bench) -> Record:
    """The CPU, and the version and instruction set that the program itself reports."""
    bench.ours(bench.inputs.pair(PairSpec(1000, 0.1)), "-o probe.h5").run()
    with h5py.File(bench.inputs.scratch / "probe.h5") as probe:
        isa, version = probe["timings/isa"].asstr()[0], probe.attrs["version"]
    model = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return {
        "cpu": model[1] if model else platform.machine(),
        "isa": isa,
        "strandline": f"{version} {bench.programs.name}",
        "date": datetime.date.today().isoformat(),
    }


def to_record(row: str, result: Result) -> Record:
    """The columns of one result."""
    return {
        "row": row,
        "input": result.input,
        "score": f"{result.ours[0].score:.15g}" if result.ours else "",
        **_side("ours", result.ours),
        **_side("other", result.other),
        "quantity": result.target.quantity,
        "value": f"{result.value:.3f}",
        "target": str(result.target),
        "met": result.target.verdict(result.value),
    }


def _side(name: str, samples: list[Sample]) -> Record:
    return {
        name: samples[0].label if samples else "",
        f"{name}_seconds": f"{best_seconds(samples):.4f}" if samples else "",
        f"{name}_best_of": str(len(samples) or ""),
    }


def save(path: Path, records: list[Record], rows: list[str]) -> None:
    """Writes a suite's table in the order of `rows`, keeping saved rows that were not rerun."""
    earlier = list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []
    by_row = {record["row"]: record for record in earlier + records}
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(records[0]), extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        writer.writerows(by_row[row] for row in rows if row in by_row)


def table(records: list[Record], shown: list[str] = SHOWN) -> str:
    """Some of the columns, aligned."""
    lines = [shown, *([record[column] for column in shown] for record in records)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
