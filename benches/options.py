"""The flags that the benchmarks and the papers' experiments share."""

import argparse
import os
from pathlib import Path

from .bench import Bench
from .inputs import Inputs

SMOKE_SCALE = 0.01


def _count(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def add_common(parser: argparse.ArgumentParser, repeats: int) -> None:
    add = parser.add_argument
    add(
        "--data",
        type=Path,
        default=os.environ.get("STRANDLINE_DATA") or None,
        help="the folder of real sequences; default $STRANDLINE_DATA, else they are generated",
    )
    add("--bin", type=Path, default="target/release", help="the programs; default %(default)s")
    add("--isa", default="auto", help="force an instruction set")
    add("--repeats", type=_count, default=repeats, help="default %(default)s")
    add("--results", type=Path, default="results", help="where tables go; default %(default)s")
    add("--smoke", action="store_true", help="check the harness on tiny input, and save nothing")


def bench(arguments: argparse.Namespace, scratch: Path) -> Bench:
    data = arguments.data.resolve() if arguments.data and not arguments.smoke else None
    inputs = Inputs(data, scratch, SMOKE_SCALE if arguments.smoke else 1)
    return Bench(arguments.bin.resolve(), inputs, arguments.isa, arguments.repeats)
