"""Running one job on several layouts of ranks and threads."""

import json
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from statistics import fmean

from ..bench import Bench
from ..fasta import parse_fasta, write_fasta
from ..measure import BenchmarkError


@dataclass(frozen=True)
class Layout:
    ranks: int = 1
    threads: int = 1

    @property
    def workers(self) -> int:
        return self.ranks * self.threads


SERIAL = Layout()


@dataclass(frozen=True)
class Row:
    """One job on one layout. With more workers than cores, it has an answer and no time."""

    case: str
    layout: Layout
    answer: float
    seconds: float | None
    speed_up: float | None = None
    published: float | None = None
    """The paper's seconds on as many workers, unless `note` says otherwise."""
    note: str = ""


@dataclass(frozen=True)
class Job:
    """A command whose first line of JSON holds the answer, and the paper's seconds by layout."""

    case: str
    program: str
    arguments: str
    published: Mapping[Layout, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Lab:
    bench: Bench
    cores: int
    launcher: str
    """A command with the fields {ranks} and {threads}."""
    host_cores: int
    """The most threads that one rank can use."""

    def size(self, full: int, unit: int = 1) -> int:
        """A length or a count of the paper, which a smoke run shrinks."""
        return max(2, round(full * self.bench.inputs.scale / unit)) * unit

    def generate(self, file: str, arguments: str, lengths: Iterable[int] = ()) -> str:
        """Writes what `strandline generate` prints, with the records cut to `lengths` if given."""
        text = self.bench.output(
            [self.bench.programs / "strandline", "generate", *arguments.split()]
        )
        records = list(parse_fasta(text).items())
        for index, length in enumerate(lengths):
            records[index] = (records[index][0], records[index][1][:length])
        write_fasta(self.bench.inputs.scratch / file, records)
        return file

    def doublings(self, most: int | None = None) -> list[int]:
        """2, 4, 8 and so on, and the number of cores."""
        most = most or self.cores
        return sorted({most, *(1 << power for power in range(most.bit_length()))} - {1})

    def fits(self, layout: Layout) -> bool:
        return layout.workers <= self.cores and layout.threads <= self.host_cores

    def measure(self, job: Job, layout: Layout) -> tuple[float, float | None]:
        """The answer, and the mean seconds of the whole process and its launcher."""
        command = [str(self.bench.programs / job.program), *job.arguments.split(), "-q"]
        command += ["--format", "json", "--threads", str(layout.threads), "--isa", self.bench.isa]
        if layout.ranks > 1:
            command[:0] = self.launcher.format(ranks=layout.ranks, threads=layout.threads).split()
        seconds = []
        for _ in range(self.bench.repeats if self.fits(layout) else 1):
            start = time.perf_counter()
            printed = self.bench.output(command)
            seconds.append(time.perf_counter() - start)
        first = json.loads(printed.splitlines()[0])
        return first.get("score", first.get("cost")), fmean(seconds) if self.fits(layout) else None

    def sweep(self, job: Job, layouts: Iterable[Layout]) -> Iterator[Row]:
        """The serial run and then each layout, which must all give one answer."""
        expected, serial = self.measure(job, SERIAL)
        yield Row(job.case, SERIAL, expected, serial, None, job.published.get(SERIAL))
        for layout in sorted(set(layouts) - {SERIAL}, key=lambda at: (at.workers, at.ranks)):
            answer, seconds = self.measure(job, layout)
            if answer != expected:
                raise BenchmarkError(f"{job.case} gives {answer} on {layout}, not {expected}")
            speed_up = serial / seconds if serial and seconds else None
            yield Row(job.case, layout, answer, seconds, speed_up, job.published.get(layout))
