"""Runs Strandline and its peers in turn, checks that their scores agree, and compares their times.

Strandline is timed as a whole process, a peer by its library call alone. Each time is the best of
the repeats; a peer call of over 5 s runs once. A missed target is reported, and is not a failure.
"""

import argparse
import re
import sys
import tempfile
from pathlib import Path

from . import options, report
from .bench import Bench
from .measure import BenchmarkError
from .suites import DEFAULT_SUITES, SUITES


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benches", description=__doc__)
    options.add_common(parser, repeats=3)
    add = parser.add_argument
    add(
        "suites",
        nargs="*",
        default=DEFAULT_SUITES,
        help=f"any of {list(SUITES)}; default: all but the last",
    )
    add("--rows", type=re.compile, default="", metavar="REGEX", help="only rows with such a name")
    add("--list", action="store_true", help="name the rows and stop")
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"no suite {unknown.pop()}; there are {', '.join(SUITES)}")
    if not any(arguments.rows.search(row) for name in arguments.suites for row in SUITES[name]):
        parser.error("--rows matches no row; see --list")
    return arguments


def run_suites(arguments: argparse.Namespace, bench: Bench) -> bool:
    """Whether every chosen row could be measured."""
    setting = report.describe_setting(bench)
    print("; ".join(f"{key}: {value}" for key, value in setting.items()))
    suffix = "" if bench.isa == "auto" else f"-{bench.isa}"
    complete = True
    for name in arguments.suites:
        suite, records = SUITES[name], []
        for row in filter(arguments.rows.search, suite):
            print(f"{name}: {row}", file=sys.stderr)
            try:
                records.append(report.to_record(row, suite[row](bench)) | setting)
            except BenchmarkError as error:
                print(f"error: {error}", file=sys.stderr)
                complete = False
                continue
            if not arguments.smoke:
                report.save(arguments.results / f"{name}{suffix}.csv", records, list(suite))
        if records:
            print(f"\n{name}\n{report.table(records)}\n", flush=True)
    return complete


def main() -> None:
    arguments = parse_arguments()
    if arguments.list:
        print("\n".join(f"{name}: {row}" for name, suite in SUITES.items() for row in suite))
        return
    with tempfile.TemporaryDirectory(prefix="strandline-bench-") as scratch:
        bench = options.bench(arguments, Path(scratch))
        try:
            sys.exit(0 if run_suites(arguments, bench) else 1)
        except (BenchmarkError, OSError) as error:
            sys.exit(f"error: {error}")


main()
