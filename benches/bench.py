"""What a suite works with: the inputs, Strandline's programs, and the kinds of measurement."""

import json
import os
import subprocess
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from .inputs import Inputs, Pair
from .measure import BenchmarkError, Contender, Result, Sample, Target, race

# Open MPI otherwise refuses root, and more ranks than it counts cores.
MPI_SETTINGS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}
# A child's ru_maxrss starts at its parent's, so the small `time` has to be the parent.
UNDER_TIME = "time -f %M -o peak"


@dataclass(frozen=True)
class Bench:
    """The settings of one benchmark run."""

    programs: Path
    inputs: Inputs
    isa: str
    repeats: int
    program: str = "strandline-pair"
    """The aligner of pairs that is measured."""

    def output(self, command: Sequence[str | Path], into: IO[bytes] | None = None) -> str:
        """Runs a command in the scratch folder. Its output goes `into` a file, or is returned."""
        run = subprocess.run(
            command,
            cwd=self.inputs.scratch,
            env=MPI_SETTINGS | dict(os.environ),
            stdin=subprocess.DEVNULL,
            stdout=into or subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        if run.returncode:
            line = " ".join(map(str, command))
            raise BenchmarkError(f"{line} ended with status {run.returncode}:\n{run.stderr}")
        return run.stdout or ""

    def ours(self, pair: Pair, flags: str = "", *, threads: int = 1, under: str = "") -> Contender:
        """A whole process of the program, started by the command `under` if there is one."""
        command = [*under.split(), str(self.programs / self.program), *map(str, pair.files)]
        command += ["--format", "json", "--threads", str(threads), *flags.split()]
        if "--isa" not in command:
            command += ["--isa", self.isa]
        label = " ".join(f"{under} {self.program} -t {threads} {flags}".split())

        def run() -> Sample:
            start = time.perf_counter()
            printed = self.output(command)
            seconds = time.perf_counter() - start
            fields = json.loads(printed)
            return Sample(label, seconds, fields["cost" if "cost" in fields else "score"])

        return Contender(run)

    def race(self, pair: Pair, ours: Contender, other: Contender, target: Target) -> Result:
        """Times the two side by side, after checking that their scores agree."""
        return race(pair.description, ours, other, target, self.repeats)

    def peak_memory(self, pair: Pair, flags: str, limit_mb: float) -> Result:
        """The peak resident memory of one run, in millions of bytes."""
        measured = self.ours(pair, flags, under=UNDER_TIME)
        sample = measured.called(f"{self.program} -t 1 {flags}").run()
        return Result(pair.description, Target("peak MB", limit_mb), self.last_peak(), [sample], [])

    def last_peak(self) -> float:
        """The millions of bytes of the last command that ran `UNDER_TIME`."""
        return int((self.inputs.scratch / "peak").read_text()) * 1024 / 1e6


Suite = dict[str, Callable[[Bench], Result]]
"""The rows of one table, by name."""


def two_at_once(single: Contender) -> Contender:
    """Two independent runs side by side, timed as the seconds per job of their joint throughput."""

    def run() -> Sample:
        with ThreadPoolExecutor(2) as pool:
            first, second = pool.map(lambda _: single.run(), range(2))
        per_job = 1 / (1 / first.seconds + 1 / second.seconds)
        return Sample("two independent runs, per job", per_job, first.score)

    return Contender(run)
