"""Reading a file ten times as large: the time and the memory must grow no faster."""

import gzip
import random
from collections.abc import Callable
from functools import cache, partial

from ..bench import Bench, Suite
from ..inputs import DNA, Pair
from ..measure import Result, Target

LINES = 250_000
"""Lines of 80 letters in the smaller file."""
FIRST_LETTERS = "--query-id first --query-range 1-80"
WITHIN_NOISE = 11

_rng = random.Random(0)
BLOCK = ["".join(_rng.choices(DNA, k=80)) for _ in range(100)]


def lines(template: str, count: int) -> bytes:
    return "".join(map(template.format, BLOCK)).encode() * (count // len(BLOCK))


def one_record(count: int) -> bytes:
    return b">first\n" + lines("{}\n", count)


def one_line(count: int) -> bytes:
    return b">first\n" + lines("{}", count)


def many_reads(count: int) -> bytes:
    read = "@{}\n{}\n+\n" + "I" * 80 + "\n"
    return read.format("first", BLOCK[0]).encode() + lines(read.format("other", "{}"), count)


def compressed(count: int) -> bytes:
    return gzip.compress(one_record(count), compresslevel=1)


Maker = Callable[[int], bytes]
MAKERS: dict[str, Maker] = {
    "one record": one_record,
    "one line": one_line,
    "many reads": many_reads,
    "gzip": compressed,
}


@cache
def file_of(make: Maker, factor: int, bench: Bench) -> Pair:
    count = round(factor * LINES * bench.inputs.scale)
    large, small = (bench.inputs.scratch / name for name in (f"{make.__name__}{factor}", "line.fa"))
    large.write_bytes(make(count))
    small.write_text(f">line\n{BLOCK[0]}\n")
    return Pair(f"{count * 80:,} letters against a tenth of that", (large, small), DNA)


def time_growth(make: Maker, bench: Bench) -> Result:
    large, small = file_of(make, 10, bench), file_of(make, 1, bench)
    runs = [bench.ours(pair, FIRST_LETTERS) for pair in (large, small)]
    return bench.race(large, runs[0], runs[1], Target("time ratio", WITHIN_NOISE))


def memory_growth(make: Maker, bench: Bench) -> Result:
    large, small = (bench.peak_memory(file_of(make, n, bench), FIRST_LETTERS, 0) for n in (10, 1))
    target = Target("memory ratio", WITHIN_NOISE)
    return Result(large.input, target, large.value / small.value, large.ours, small.ours)


ROWS: Suite = {
    f"{name} {quantity}": partial(growth, make)
    for name, make in MAKERS.items()
    for quantity, growth in {"time": time_growth, "memory": memory_growth}.items()
}
