"""Repeats the papers' experiments, and writes a table for each.

A time is the mean of the repeats, for the whole process and its launcher. A run with more workers
than cores only has its answer checked.
"""

import argparse
import csv
import os
import sys
import tempfile
from pathlib import Path

from .. import options, report
from ..measure import BenchmarkError
from .experiments import EXPERIMENTS
from .lab import Lab, Row


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benches.papers", description=__doc__)
    options.add_common(parser, repeats=5)
    cores = len(os.sched_getaffinity(0))
    add = parser.add_argument
    add("experiments", nargs="*", default=list(EXPERIMENTS), help="default: all of %(default)s")
    add("--cores", type=int, default=cores, help="of all hosts together; default %(default)s")
    add("--launcher", default="mpirun -n {ranks} --bind-to none", help="default %(default)r")
    arguments = parser.parse_args()
    if unknown := set(arguments.experiments) - set(EXPERIMENTS):
        parser.error(f"no experiment {unknown.pop()}; there are {', '.join(EXPERIMENTS)}")
    return arguments


def to_record(row: Row) -> report.Record:
    def shown(number: float | None, style: str) -> str:
        return "" if number is None else format(number, style)

    return {
        "case": row.case,
        "ranks": str(row.layout.ranks),
        "threads": str(row.layout.threads),
        "answer": f"{row.answer:.15g}",
        "seconds": shown(row.seconds, ".4f"),
        "speed_up": shown(row.speed_up, ".2f"),
        "published_seconds": shown(row.published, "g"),
        "note": row.note,
    }


def run_experiments(arguments: argparse.Namespace, scratch: Path) -> None:
    bench = options.bench(arguments, scratch)
    host_cores = min(arguments.cores, len(os.sched_getaffinity(0)))
    lab = Lab(bench, arguments.cores, arguments.launcher, host_cores)
    setting = report.describe_setting(bench) | {"cores": str(lab.cores)}
    for name in arguments.experiments:
        records = list(map(to_record, EXPERIMENTS[name](lab)))
        print(f"\n{name}\n{report.table(records, list(records[0]))}", flush=True)
        if not arguments.smoke:
            with (arguments.results / f"papers-{name}.csv").open("w", newline="") as file:
                writer = csv.DictWriter(file, [*records[0], *setting], lineterminator="\n")
                writer.writeheader()
                writer.writerows(record | setting for record in records)


def main() -> None:
    arguments = parse_arguments()
    try:
        # Ranks on other hosts must see the working directory, as they do the results.
        arguments.results.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".scratch-", dir=arguments.results) as scratch:
            run_experiments(arguments, Path(scratch).resolve())
    except (BenchmarkError, OSError) as error:
        sys.exit(f"error: {error}")


main()
